/* A stable distribution by the top bits of the keys. LF keeps the order of the rows that share a
 * symbol, so only the buckets where two symbols meet are left to sort. */
#include "cst/verify/verify.h"
#include "lib/job/parallel.h"

#define MOST_BUCKET_BITS 13u
#define PAIRS_PER_THREAD 16384u

struct sorter {
    const struct pair *from;
    struct pair *to;
    unsigned shift;
    uint64_t buckets, slices;
    uint64_t *cursors; /* per slice, per bucket */
};

static void finish_bucket(struct pair *pairs, uint64_t count)
{
    uint64_t sorted = 1;
    while (sorted < count && pairs[sorted - 1].key <= pairs[sorted].key)
        sorted++;
    if (sorted < count)
        ck_sort_pairs(pairs, count);
}

static bool count_slice(void *context, const struct block *block)
{
    const struct sorter sorter = *(const struct sorter *)context;
    uint64_t *cursors = sorter.cursors + block->index * sorter.buckets;
    for (uint64_t k = block->first, end = k + block->count; k < end; k++)
        cursors[sorter.from[k].key >> sorter.shift]++;
    return true;
}

static bool move_slice(void *context, const struct block *block)
{
    const struct sorter sorter = *(const struct sorter *)context;
    uint64_t *cursors = sorter.cursors + block->index * sorter.buckets;
    for (uint64_t k = block->first, end = k + block->count; k < end; k++)
        sorter.to[cursors[sorter.from[k].key >> sorter.shift]++] = sorter.from[k];
    return true;
}

static bool finish_buckets(void *context, const struct block *block)
{
    const struct sorter *sorter = context;
    const uint64_t *ends = sorter->cursors + (sorter->slices - 1) * sorter->buckets;
    for (uint64_t bucket = block->first; bucket < block->first + block->count; bucket++) {
        const uint64_t start = bucket == 0 ? 0 : ends[bucket - 1];
        finish_bucket(sorter->to + start, ends[bucket] - start);
    }
    return true;
}

bool ck_sort_walkers(struct job *job, const struct pair *from, struct pair *to, uint64_t count,
                     uint64_t key_limit)
{
    if (count == 0)
        return true;
    const unsigned bucket_bits = (unsigned)min64(MOST_BUCKET_BITS, bit_width(count / 16));
    const uint64_t threads = min64(job->threads, div_up(count, block_rows(job, PAIRS_PER_THREAD)));
    struct sorter sorter = {.from = from,
                            .to = to,
                            .shift = bit_width(key_limit) - bucket_bits,
                            .buckets = UINT64_C(1) << bucket_bits};
    struct loop loop = {count, div_up(count, threads), 0, count_slice, NULL, &sorter};
    sorter.slices = div_up(count, loop.block_size);
    sorter.cursors = ck_alloc(job, sorter.slices * sorter.buckets, sizeof *sorter.cursors);
    TRY(sorter.cursors && ck_parallel(job, loop));
    slice_counts_to_starts(sorter.cursors, sorter.slices, sorter.buckets);
    loop.work = move_slice;
    TRY(ck_parallel(job, loop) &&
        ck_parallel(job, (struct loop){sorter.buckets, div_up(sorter.buckets, threads), 0,
                                       finish_buckets, NULL, &sorter}));
    ck_free(job, sorter.cursors);
    return true;
}
