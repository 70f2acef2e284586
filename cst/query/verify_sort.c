/* A stable distribution by the top bits of the keys. LF keeps the order of the rows that share a
 * symbol, so only the buckets where two symbols meet are left to sort. */
#include "cst/query/verify.h"
#include "lib/parallel.h"

#define MOST_BUCKET_BITS 13u
#define PAIRS_PER_THREAD 16384u

struct sorter {
    const struct pair *from;
    struct pair *to;
    uint64_t count;
    unsigned shift;
    uint64_t buckets;
    uint64_t *cursors; /* per worker, per bucket */
};

static void counts_to_starts(const struct sorter *sorter, unsigned workers)
{
    uint64_t start = 0;
    for (uint64_t bucket = 0; bucket < sorter->buckets; bucket++) {
        for (unsigned worker = 0; worker < workers; worker++) {
            uint64_t *cursor = &sorter->cursors[worker * sorter->buckets + bucket];
            start += *cursor;
            *cursor = start - *cursor;
        }
    }
}

static void finish_bucket(struct pair *pairs, uint64_t count)
{
    uint64_t sorted = 1;
    while (sorted < count && pairs[sorted - 1].key <= pairs[sorted].key)
        sorted++;
    if (sorted < count)
        ck_sort_pairs(pairs, count);
}

static void sort_share(void *context, struct team *team, unsigned worker)
{
    const struct sorter sorter = *(const struct sorter *)context;
    const unsigned workers = team->size;
    const uint64_t first = share_start(sorter.count, worker, workers);
    const uint64_t end = share_start(sorter.count, worker + 1, workers);
    uint64_t *cursors = sorter.cursors + worker * sorter.buckets;
    for (uint64_t k = first; k < end; k++)
        cursors[sorter.from[k].key >> sorter.shift]++;
    ck_barrier(team);
    if (worker == 0)
        counts_to_starts(&sorter, workers);
    ck_barrier(team);
    for (uint64_t k = first; k < end; k++)
        sorter.to[cursors[sorter.from[k].key >> sorter.shift]++] = sorter.from[k];
    ck_barrier(team);
    const uint64_t *ends = sorter.cursors + (workers - 1) * sorter.buckets;
    for (uint64_t bucket = worker; bucket < sorter.buckets; bucket += workers) {
        const uint64_t start = bucket == 0 ? 0 : ends[bucket - 1];
        finish_bucket(sorter.to + start, ends[bucket] - start);
    }
}

bool ck_sort_walkers(struct job *job, const struct pair *from, struct pair *to, uint64_t count,
                     uint64_t key_limit)
{
    const unsigned bucket_bits = (unsigned)min64(MOST_BUCKET_BITS, bit_width(count / 16));
    const uint64_t threads = min64(job->threads, div_up(count, block_rows(job, PAIRS_PER_THREAD)));
    struct sorter sorter = {.from = from,
                            .to = to,
                            .count = count,
                            .shift = bit_width(key_limit) - bucket_bits,
                            .buckets = UINT64_C(1) << bucket_bits};
    sorter.cursors = ck_alloc(job, threads * sorter.buckets, sizeof *sorter.cursors);
    TRY(sorter.cursors && ck_team(job, threads, sort_share, &sorter));
    ck_free(job, sorter.cursors);
    return true;
}
