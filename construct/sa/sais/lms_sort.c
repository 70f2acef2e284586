/* Sorts LMS substrings directly: into buckets by their first bits, then each bucket by 64-bit keys
 * of further symbols. Unlike induction, this needs no order between threads. Keys may look past the
 * end of a substring, which only tells more suffixes apart. */
#include "construct/sa/sais/lms_keys.h"
#include "lib/bits/pack.h"

/* A slice's cursors then take 512 KiB, which the second cache level holds. */
#define BUCKET_BITS 16u
#define LIST_WORDS 32u
/* Rows whose keys are fetched together, and stay in the cache for deeper rounds. */
#define SPAN_ROWS 2048u
/* Groups whose next keys are on their way at once. Most have two or three members. */
#define WAITING_GROUPS 48u

/* A worker owns its pairs, and the rows of its buckets. Neighbours share words of `starts`. */
struct sorter {
    const struct level *level;
    const uint64_t *lms;
    uint64_t *starts;
    struct keys keys;
    unsigned bucket_symbols, bucket_shift;
    uint64_t buckets;
    uint64_t
        *cursors; /* per slice and bucket; at the end, the last slice's are the buckets' ends */
    const uint64_t *ends;
    bool scattering;
    struct pair *pairs;
    uint64_t capacity; /* of each worker's pairs */
};

/* Suffixes that are not yet told apart. */
struct group {
    struct pair *pairs;
    size_t count;
    struct prefix prefix;
};

static void prefetch_group(const struct keys *keys, const struct group *group)
{
    for (size_t k = 0; k < min64(group->count, AHEAD); k++)
        prefetch_key(keys, group->pairs[k].value + group->prefix.depth);
}

/* Reads on in a sorted group from `*first`, and lists the subgroups that need another key. The
 * others are done: their keys become 1 for the first member and 0 for the rest. */
static size_t list_subgroups(const struct keys *keys, const struct group *group, size_t *first,
                             struct group subgroups[WAITING_GROUPS])
{
    size_t listed = 0;
    size_t at = *first;
    while (at < group->count && listed < WAITING_GROUPS) {
        const size_t end = end_of_equal_keys(group->pairs, at, group->count);
        struct group tied = {group->pairs + at, end - at, group->prefix};
        at = end;
        if (tied.count == 1 || extend(keys, &tied.prefix, tied.pairs->key)) {
            for (size_t k = 0; k < tied.count; k++)
                tied.pairs[k].key = k == 0;
        } else {
            prefetch_group(keys, &tied);
            subgroups[listed++] = tied;
        }
    }
    *first = at;
    return listed;
}

/* Sorts a group whose keys are fetched. Afterwards a key is 1 where a name starts, and else 0. The
 * largest subgroup is taken by the loop, which keeps the recursion shallow. */
static void refine(const struct keys *keys, struct group group)
{
    while (group.count > 0) {
        ck_sort_pairs_on(keys->cpu, group.pairs, group.count);
        struct group large = {0};
        for (size_t first = 0; first < group.count;) {
            struct group subgroups[WAITING_GROUPS];
            const size_t listed = list_subgroups(keys, &group, &first, subgroups);
            for (const struct group *tied = subgroups; tied < subgroups + listed; tied++) {
                ck_fetch_keys(keys, tied->pairs, tied->count, tied->prefix.depth);
                if (2 * tied->count <= group.count)
                    refine(keys, *tied);
                else
                    large = *tied;
            }
        }
        group = large;
    }
}

static void load_rows(const struct sorter *sorter, uint64_t first, struct group group)
{
    ASSERT(group.count <= sorter->capacity);
    for (size_t k = 0; k < group.count; k++)
        group.pairs[k].value = get(sorter->level->sa, first + k);
    prefetch_group(&sorter->keys, &group);
    ck_fetch_keys(&sorter->keys, group.pairs, group.count, group.prefix.depth);
}

static void store_rows(const struct sorter *sorter, const struct pair *pairs, uint64_t first,
                       size_t count)
{
    const struct level_array sa = sorter->level->sa;
    for (size_t done = 0; done < count; done += 64) {
        const size_t part = min64(64, count - done);
        uint64_t starts = 0;
        for (size_t k = 0; k < part; k++) {
            put(sa, first + done + k, pairs[done + k].value);
            starts |= pairs[done + k].key << k;
        }
        ck_bits_merge(sorter->starts, first + done, &starts, part);
    }
}

/* Splits rows that outnumber the pairs three ways by one key, in place, until the parts fit. */
static bool sort_large(const struct sorter *sorter, struct pair *pairs, uint64_t first,
                       uint64_t end, struct prefix prefix)
{
    const struct level_array sa = sorter->level->sa;
    while (end - first > sorter->capacity) {
        TRY(ck_progress(sorter->level->job, 0, 1));
        const uint64_t chosen = first + ((end - first) * (mix64(first ^ end << 20) >> 48) >> 16);
        const uint64_t pivot = key_at(&sorter->keys, get(sa, chosen) + prefix.depth);
        uint64_t low = first;
        uint64_t high = end;
        for (uint64_t row = first; row < high;) {
            const uint64_t position = get(sa, row);
            const uint64_t key = key_at(&sorter->keys, position + prefix.depth);
            const uint64_t target = key < pivot ? low++ : key > pivot ? --high : row;
            put(sa, row, get(sa, target));
            put(sa, target, position);
            row += key <= pivot;
        }
        TRY(sort_large(sorter, pairs, first, low, prefix) &&
            sort_large(sorter, pairs, high, end, prefix));
        first = low;
        end = high;
        if (extend(&sorter->keys, &prefix, pivot)) {
            set_shared_bit(sorter->starts, first);
            return true;
        }
    }
    const struct group group = {pairs, end - first, prefix};
    load_rows(sorter, first, group);
    refine(&sorter->keys, group);
    store_rows(sorter, pairs, first, end - first);
    return true;
}

static bool sort_buckets(void *context, const struct block *block)
{
    const struct sorter *sorter = context;
    const uint64_t *ends = sorter->ends;
    struct pair *pairs = sorter->pairs + block->worker * sorter->capacity;
    const uint64_t span = min64(SPAN_ROWS, sorter->capacity);
    const struct prefix start = {.depth = sorter->keys.first_depth};
    for (uint64_t bucket = block->first, stop = bucket + block->count; bucket < stop;) {
        const uint64_t first = bucket ? ends[bucket - 1] : 0;
        if (ends[bucket] - first > span) {
            TRY(sort_large(sorter, pairs, first, ends[bucket++], start));
            continue;
        }
        uint64_t after = bucket;
        while (after < stop && ends[after] - first <= span)
            after++;
        load_rows(sorter, first, (struct group){pairs, ends[after - 1] - first, start});
        for (uint64_t row = first; bucket < after; row = ends[bucket++])
            refine(&sorter->keys, (struct group){pairs + (row - first), ends[bucket] - row, start});
        store_rows(sorter, pairs, first, ends[after - 1] - first);
    }
    return true;
}

INLINE void find_buckets(const struct sorter *sorter, const uint64_t *positions, size_t count,
                         const uint64_t *cursors, uint64_t *restrict buckets, unsigned text_shift)
{
    struct keys keys = sorter->keys;
    keys.text.shift = text_shift;
    const unsigned symbols = sorter->bucket_symbols;
    const unsigned shift = sorter->bucket_shift;
    for (size_t k = 0; k < count; k++) {
        /* The processor's own prefetcher rests while the last batch is scattered. */
        __builtin_prefetch(address(keys.text, positions[k] + LIST_WORDS * UINT64_C(64)));
        buckets[k] = (symbols == 1 ? get(keys.text, positions[k])
                                   : pack_symbols(&keys, positions[k], symbols)) >>
                     shift;
        __builtin_prefetch(cursors + buckets[k], 1);
    }
}

/* Counts a slice's LMS suffixes per bucket, or moves them there. */
static bool distribute_slice(void *context, const struct block *block)
{
    const struct sorter *sorter = context;
    const struct level_array sa = sorter->level->sa;
    uint64_t *cursors = sorter->cursors + block->index * sorter->buckets;
    uint64_t positions[LIST_WORDS * 64 + LIST_SLACK] = {0};
    uint64_t rows[LIST_WORDS * 64];
    for (size_t done = 0; done < block->count; done += LIST_WORDS) {
        const size_t count = ck_list_ones(sorter->level->job->cpu, sorter->lms, block->first + done,
                                          min64(LIST_WORDS, block->count - done), positions);
        if (sorter->keys.text.shift == 2)
            find_buckets(sorter, positions, count, cursors, rows, 2);
        else
            find_buckets(sorter, positions, count, cursors, rows, sorter->keys.text.shift);
        for (size_t k = 0; k < count; k++)
            rows[k] = cursors[rows[k]]++;
        if (sorter->scattering)
            put_scattered(sa, rows, positions, count);
        if (done % 65536 == 0)
            TRY(ck_progress(sorter->level->job, 0, 1));
    }
    return true;
}

static bool distribute(struct sorter *sorter)
{
    struct job *job = sorter->level->job;
    const uint64_t words = div_up(sorter->level->length, 64);
    const uint64_t slice_words = max64(block_rows(job, 1 << 17) / 64, div_up(words, job->threads));
    const uint64_t slices = div_up(words, slice_words);
    const struct loop loop = {
        .items = words, .block_size = slice_words, .work = distribute_slice, .context = sorter};
    TRY(sorter->cursors = ck_alloc(job, slices * sorter->buckets, sizeof(uint64_t)));
    TRY(ck_parallel(job, loop));
    slice_counts_to_starts(sorter->cursors, slices, sorter->buckets);
    sorter->ends = sorter->cursors + (slices - 1) * sorter->buckets;
    sorter->scattering = true;
    return ck_parallel(job, loop);
}

bool ck_sort_lms_substrings(const struct level *level, const uint64_t *lms, uint64_t count,
                            uint64_t *starts)
{
    struct job *job = level->job;
    const uint64_t mark = ck_mark(job);
    const unsigned symbol_bits = bit_width(level->sigma - 1);
    const unsigned bucket_bits = (unsigned)min64(BUCKET_BITS, bit_width(count / 8));
    const unsigned bucket_symbols = (unsigned)div_up(bucket_bits, symbol_bits);
    /* The level fills its own entries anyway, but spare pages that it leaves alone take no memory.
     */
    const struct space own = own_space(level, count, level->length);
    const struct space space = own.size >= level->spare.size / 8 ? own : level->spare;
    struct sorter sorter = {
        .level = level,
        .lms = lms,
        .starts = starts,
        .keys = ck_lms_keys(level, bucket_bits),
        .bucket_symbols = bucket_symbols,
        .bucket_shift = bucket_symbols * symbol_bits - bucket_bits,
        .buckets = UINT64_C(1) << bucket_bits,
        .pairs = (void *)space.bytes,
        .capacity = space.size / sizeof(struct pair) / job->threads,
    };
    const uint64_t least_capacity = job->tiny ? 4 : SPAN_ROWS;
    if (sorter.capacity < least_capacity) {
        sorter.capacity = least_capacity;
        TRY(sorter.pairs = ck_alloc(job, least_capacity * job->threads, sizeof(struct pair)));
    }
    const size_t block = job->tiny ? 2 : count > 65536 ? 32 : sorter.buckets;
    TRY(distribute(&sorter) && ck_parallel(job, (struct loop){.items = sorter.buckets,
                                                              .block_size = block,
                                                              .work = sort_buckets,
                                                              .context = &sorter}));
    ck_release(job, mark);
    return true;
}
