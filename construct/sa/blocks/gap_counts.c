#include "construct/sa/blocks/gap_counts.h"

#include "construct/text.h"

bool ck_gaps_begin(struct job *job, uint64_t rows, uint64_t total, struct gap_counts *gaps)
{
    *gaps = (struct gap_counts){.rows = rows,
                                .region_shift = bit_width(rows / MOST_REGIONS),
                                .queue_rows = (uint32_t)block_rows(job, QUEUE_ROWS)};
    ASSERT(gaps->region_shift <= 32 && rows >> gaps->region_shift < MOST_REGIONS);
    for (unsigned region = 0; region < MOST_REGIONS; region++)
        gaps->locks[region] = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return (gaps->low = ck_alloc(job, rows + 1, 1)) &&
           positions_allocate(job, total / 256, rows, &gaps->carries);
}

static void drain(struct gap_counts *gaps, struct gap_queues *queues, uint64_t region)
{
    const uint64_t first = region << gaps->region_shift;
    uint32_t *rows = queues->rows + region * (gaps->queue_rows + QUEUE_SLACK);
    uint8_t *low = gaps->low + first;
    size_t wrapped = 0;
    pthread_mutex_lock(&gaps->locks[region]);
    for (size_t k = 0, count = queues->counts[region]; k < count; k++) {
        __builtin_prefetch(low + rows[k + QUEUE_SLACK], 1);
        if (__builtin_expect(++low[rows[k]] == 0, 0))
            rows[wrapped++] = rows[k];
    }
    pthread_mutex_unlock(&gaps->locks[region]);
    queues->counts[region] = 0;
    const uint64_t at =
        atomic_fetch_add_explicit(&gaps->carry_count, wrapped, memory_order_relaxed);
    for (size_t k = 0; k < wrapped; k++)
        set_position(gaps->carries, at + k, first + rows[k]);
}

void ck_gaps_count(struct gap_counts *gaps, struct gap_queues *queues, const uint64_t *rows,
                   size_t count)
{
    const unsigned shift = gaps->region_shift;
    const uint32_t full = gaps->queue_rows;
    uint32_t *queued = queues->rows;
    for (size_t k = 0; k < count; k++) {
        const uint64_t region = rows[k] >> shift;
        const uint32_t at = queues->counts[region]++;
        uint32_t *entry = queued + region * (full + QUEUE_SLACK) + at;
        __builtin_prefetch(entry + 16, 1);
        *entry = (uint32_t)(rows[k] - (region << shift));
        if (at + 1 == full)
            drain(gaps, queues, region);
    }
}

void ck_gaps_flush(struct gap_counts *gaps, struct gap_queues *queues)
{
    for (uint64_t region = 0; region <= gaps->rows >> gaps->region_shift; region++)
        drain(gaps, queues, region);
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

/* Gaps that are copied at once if none is long, as most are not. A unit has a multiple of them. */
#define GROUP_GAPS 32u

/* Appends a group's gaps at `bytes`, and returns their end. Clears `high`. */
static uint8_t *encode_group(const uint8_t *low, uint32_t *high, uint8_t *bytes, uint64_t *total)
{
    uint32_t any_long = 0;
    uint32_t sum = 0;
    for (size_t k = 0; k < GROUP_GAPS; k++) {
        any_long |= high[k] | (low[k] == LONG_GAP);
        sum += low[k];
    }
    *total += sum;
    if (!any_long)
        return (uint8_t *)memcpy(bytes, low, GROUP_GAPS) + GROUP_GAPS;
    for (size_t k = 0; k < GROUP_GAPS; k++) {
        const uint64_t gap = (uint64_t)high[k] << 8 | low[k];
        *total += gap - low[k];
        store64(bytes, gap < LONG_GAP ? gap : gap << 8 | LONG_GAP);
        bytes += gap < LONG_GAP ? 1 : LONG_GAP_SIZE;
        high[k] = 0;
    }
    return bytes;
}

static bool store_unit(void *context, const struct block *block)
{
    const struct storing *storing = context;
    const uint8_t *low = storing->gaps->low + block->first;
    const size_t count = block->count;
    ASSERT(count % GROUP_GAPS == 0);
    uint32_t *high = block->scratch; /* zero between units */
    uint8_t *bytes = (uint8_t *)(high + count);
    for (uint64_t k = block->index ? storing->carry_ends[block->index - 1] : 0;
         k < storing->carry_ends[block->index]; k++)
        high[position_at(storing->carries, k) - block->first]++;
    uint64_t total = 0;
    uint8_t *end = bytes;
    for (size_t k = 0; k < count; k += GROUP_GAPS)
        end = encode_group(low + k, high + k, end, &total);
    storing->totals[block->index] = total;
    return ck_piece_put(storing->piece, chunk_key(GAP_SIZES, block->index), bytes,
                        (size_t)(end - bytes));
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
        ck_parallel(job, (struct loop){.items = gaps->rows,
                                       .block_size = unit,
                                       .scratch_size = (4 + LONG_GAP_SIZE) * unit + 8,
                                       .work = store_unit,
                                       .context = &storing}));
    counts_to_starts(storing.totals, units);
    return ck_piece_put(piece, chunk_key(GAP_TOTALS, 0), storing.totals,
                        units * sizeof *storing.totals) &&
           ck_piece_seal(piece);
}
