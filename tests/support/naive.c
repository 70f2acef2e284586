#include "tests/support/naive.h"

#include <stdlib.h>
#include <string.h>

uint64_t random_next(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    const uint64_t folded = (*state ^ *state >> 31) * UINT64_C(0xd6e8feb86659fd93);
    return folded ^ folded >> 32;
}

uint64_t random_below(uint64_t *state, uint64_t bound)
{
    return random_next(state) % bound;
}

void *test_alloc(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        abort();
    return memory;
}

void random_text(uint64_t *state, unsigned sigma, uint8_t *text, size_t length)
{
    for (size_t k = 0; k < length; k++)
        text[k] = (uint8_t)(1 + random_below(state, sigma));
}

void fibonacci_text(uint8_t *text, size_t length)
{
    for (size_t k = 0; k < length && k < 2; k++)
        text[k] = (uint8_t)('a' + k);
    for (size_t before = 1, have = 2; have < length;) {
        memcpy(text + have, text, before < length - have ? before : length - have);
        have += before;
        before = have - before;
    }
}

void repetitive_text(uint64_t *state, unsigned sigma, size_t longest, uint8_t *text, size_t length)
{
    random_text(state, sigma, text, length);
    for (size_t at = 1; at < length; at += 1 + random_below(state, 8)) {
        size_t from = random_below(state, at);
        for (size_t left = random_below(state, longest + 1); left > 0 && at < length; left--)
            text[at++] = text[from++];
    }
}

struct plain_text {
    const uint8_t *bytes;
    size_t length;
    unsigned symbol_size;
};

/* The sentinel is -1. */
static int64_t plain_symbol(const struct plain_text *text, uint64_t position)
{
    uint32_t symbol = 0;
    if (position == text->length)
        return -1;
    if (text->symbol_size == 1)
        return text->bytes[position];
    memcpy(&symbol, text->bytes + position * text->symbol_size, text->symbol_size);
    return symbol;
}

static uint64_t plain_common(const struct plain_text *text, uint64_t first, uint64_t second)
{
    uint64_t common = 0;
    while (first != second &&
           plain_symbol(text, first + common) == plain_symbol(text, second + common))
        common++;
    return common;
}

static int compare_suffixes(const void *left, const void *right, void *text)
{
    const uint64_t first = *(const uint64_t *)left;
    const uint64_t second = *(const uint64_t *)right;
    const uint64_t common = plain_common(text, first, second);
    const int64_t difference =
        plain_symbol(text, first + common) - plain_symbol(text, second + common);
    return (difference > 0) - (difference < 0);
}

uint64_t *naive_sa(const void *text, size_t length, unsigned symbol_size)
{
    struct plain_text plain = {text, length, symbol_size};
    uint64_t *sa = test_alloc(length + 1, sizeof *sa);
    for (size_t k = 0; k <= length; k++)
        sa[k] = k;
    qsort_r(sa, length + 1, sizeof *sa, compare_suffixes, &plain);
    return sa;
}

uint64_t *naive_lcp(const void *text, size_t length, unsigned symbol_size, const uint64_t *sa)
{
    const struct plain_text plain = {text, length, symbol_size};
    uint64_t *lcp = test_alloc(length + 1, sizeof *lcp);
    for (size_t row = 1; row <= length; row++)
        lcp[row] = plain_common(&plain, sa[row - 1], sa[row]);
    return lcp;
}

void naive_bp(const uint64_t *lcp, size_t count, uint8_t *bp, uint8_t *first_child)
{
    uint64_t *open = test_alloc(count, sizeof *open);
    size_t height = 0;
    for (size_t row = 0; row <= count; row++) {
        while (height > 0 && (row == count || open[height - 1] > lcp[row])) {
            height--;
            *bp++ = 0;
            *first_child++ = height == 0 || open[height - 1] != open[height];
        }
        if (row < count) {
            open[height++] = lcp[row];
            *bp++ = 1;
        }
    }
    free(open);
}
