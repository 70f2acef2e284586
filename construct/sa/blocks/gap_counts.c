#include "construct/sa/blocks/gap_counts.h"

#include "construct/text.h"

/* Counters that the loops prefetch ahead. */
#define AHEAD 48u
#define TALLIES 512u
/* A tally is a row, shifted by this, plus its count. */
#define COUNT_BITS 16u

bool ck_gaps_begin(struct job *job, uint64_t rows, uint64_t total, struct gap_counts *gaps)
{
    *gaps = (struct gap_counts){.rows = rows, .shared = job->threads > 1};
    return (gaps->low = ck_alloc(job, rows + 1, 1)) &&
           positions_allocate(job, total / 256, rows, &gaps->carries);
}

static void carry(struct gap_counts *gaps, uint64_t row, uint64_t times)
{
    const uint64_t first =
        atomic_fetch_add_explicit(&gaps->carry_count, times, memory_order_relaxed);
    for (uint64_t k = 0; k < times; k++)
        set_position(gaps->carries, first + k, row);
}

/* Sums up rows that recur. In a repetitive text most do, and the threads would all wait for the
 * same counters. */
static size_t tally_rows(uint64_t *rows, size_t count)
{
    _Static_assert(GAP_BATCH < 1u << COUNT_BITS && TALLIES + AHEAD <= GAP_SLACK, "tallies fit");
    uint64_t tallies[TALLIES] = {0};
    size_t done = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t row = rows[k];
        const uint64_t old = tallies[row % TALLIES];
        const uint64_t same = old >> COUNT_BITS == row;
        rows[done] = old;
        done += (old != 0) & !same;
        tallies[row % TALLIES] = ((old & -same) | row << COUNT_BITS) + 1;
    }
    for (size_t k = 0; k < TALLIES; k++) {
        rows[done] = tallies[k];
        done += tallies[k] != 0;
    }
    return done;
}

void ck_gaps_count(struct gap_counts *gaps, uint64_t *rows, size_t count)
{
    uint8_t *low = gaps->low;
    ASSERT(count <= GAP_BATCH);
    if (gaps->shared)
        count = tally_rows(rows, count);
    memset(rows + count, 0, AHEAD * sizeof *rows);
    if (!gaps->shared) {
        for (size_t k = 0; k < count; k++) {
            __builtin_prefetch(low + rows[k + AHEAD], 1);
            if (++low[rows[k]] == 0)
                carry(gaps, rows[k], 1);
        }
        return;
    }
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(low + (rows[k + AHEAD] >> COUNT_BITS), 1);
        const uint64_t row = rows[k] >> COUNT_BITS;
        const uint64_t added = rows[k] & low_bits(COUNT_BITS);
        const uint64_t sum =
            added + __atomic_fetch_add(low + row, (uint8_t)added, __ATOMIC_RELAXED);
        if (sum >= 256)
            carry(gaps, row, sum / 256);
    }
}

struct storing {
    const struct gap_counts *gaps;
    struct piece *piece;
    struct positions carries; /* by unit */
    uint64_t *carry_ends;     /* per unit */
    uint64_t *totals;         /* of the units' gaps; in the end, of those before each */
};

static bool sort_carries(struct job *job, uint64_t unit, uint64_t units, struct storing *storing)
{
    const struct gap_counts *gaps = storing->gaps;
    const uint64_t count = gaps->carry_count;
    const unsigned shift = lowest_one(unit);
    uint64_t *ends = storing->carry_ends = ck_alloc(job, units + 1, sizeof *ends);
    TRY(ends && positions_allocate(job, count, gaps->rows, &storing->carries));
    for (uint64_t k = 0; k < count; k++)
        ends[position_at(gaps->carries, k) >> shift]++;
    counts_to_starts(ends, units + 1);
    for (uint64_t k = 0; k < count; k++) {
        const uint64_t row = position_at(gaps->carries, k);
        set_position(storing->carries, ends[row >> shift]++, row);
    }
    return true;
}

static bool store_unit(void *context, const struct block *block)
{
    const struct storing *storing = context;
    const uint8_t *low = storing->gaps->low + block->first;
    const size_t count = block->count;
    uint32_t *high = block->scratch; /* zero between units */
    uint8_t *bytes = (uint8_t *)(high + count);
    for (uint64_t k = block->index ? storing->carry_ends[block->index - 1] : 0;
         k < storing->carry_ends[block->index]; k++)
        high[position_at(storing->carries, k) - block->first]++;
    uint64_t total = 0;
    size_t size = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t gap = (uint64_t)high[k] << 8 | low[k];
        total += gap;
        if (gap < LONG_GAP) {
            bytes[size++] = (uint8_t)gap;
        } else {
            store64(bytes + size, gap << 8 | LONG_GAP);
            size += LONG_GAP_SIZE;
            high[k] = 0;
        }
    }
    storing->totals[block->index] = total;
    return ck_piece_put(storing->piece, chunk_key(GAP_SIZES, block->index), bytes, size);
}

bool ck_gaps_store(const struct block_sorter *sorter, const struct gap_counts *gaps,
                   struct piece *piece)
{
    struct job *job = sorter->job;
    const uint64_t unit = sorter->layout.unit;
    const uint64_t units = gaps->rows / unit;
    ASSERT(gaps->rows % unit == 0);
    struct storing storing = {.gaps = gaps, .piece = piece};
    TRY((storing.totals = ck_alloc(job, units, sizeof *storing.totals)) &&
        sort_carries(job, unit, units, &storing) &&
        ck_parallel(job, (struct loop){gaps->rows, unit, (4 + LONG_GAP_SIZE) * unit + 8, store_unit,
                                       NULL, &storing}));
    counts_to_starts(storing.totals, units);
    return ck_piece_put(piece, chunk_key(GAP_TOTALS, 0), storing.totals,
                        units * sizeof *storing.totals) &&
           ck_piece_seal(piece);
}
