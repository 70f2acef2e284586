#include "construct/minima.h"

#define WANTED (UINT64_C(1) << 63)

bool ck_minima_begin(struct job *job, uint64_t sigma, struct minima *minima)
{
    *minima = (struct minima){.sigma = sigma, .capacity = 2 * sigma + (job->tiny ? 2 : 64)};
    TRY(minima->since = ck_alloc(job, sigma, sizeof *minima->since));
    minima->stack = ck_alloc(job, minima->capacity, sizeof *minima->stack);
    return minima->stack != NULL;
}

/* The lowest entry from `row` on; the top one if there is none. */
static struct minimum *find(const struct minima *minima, uint64_t row)
{
    struct minimum *low = minima->stack;
    for (uint64_t count = minima->height; count > 1;) {
        const uint64_t half = count / 2;
        low += low[half - 1].row < row ? half : 0;
        count -= half;
    }
    return low;
}

/* Keeps the entries that answer for some symbol. */
static void prune(struct minima *minima)
{
    for (uint64_t symbol = 0; symbol < minima->sigma; symbol++)
        find(minima, minima->since[symbol])->value |= WANTED;
    uint64_t kept = 0;
    for (uint64_t k = 0; k < minima->height; k++) {
        const struct minimum entry = minima->stack[k];
        minima->stack[kept] = (struct minimum){entry.row, entry.value & ~WANTED};
        kept += entry.value >= WANTED;
    }
    minima->height = kept;
}

uint64_t ck_minima_next(struct minima *minima, uint64_t row, uint64_t lcp, uint64_t symbol)
{
    if (minima->height == minima->capacity)
        prune(minima);
    while (minima->height > 0 && minima->stack[minima->height - 1].value >= lcp)
        minima->height--;
    minima->stack[minima->height++] = (struct minimum){row, lcp};
    const uint64_t since = minima->since[symbol];
    minima->since[symbol] = row + 1;
    if (since == 0)
        return 0;
    return 1 + (since == row ? lcp : find(minima, since)->value);
}
