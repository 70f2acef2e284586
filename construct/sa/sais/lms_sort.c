/* Sorts LMS substrings directly: into buckets by their first bits, then each bucket by 64-bit keys
 * of further symbols. Unlike induction, this needs no order between threads. Keys may look past the
 * end of a substring, which only tells more suffixes apart. */
#include "construct/sa/sais/level.h"
#include "lib/bits/key_sort.h"
#include "lib/bits/pack.h"

#define BUCKET_BITS 16u
#define LIST_WORDS 32u
/* Rows whose keys are fetched together, and stay in the cache for deeper rounds. */
#define SPAN_ROWS 2048u

struct sorter {
    const struct level *level;
    const uint64_t *lms;
    uint64_t *starts;
    unsigned symbol_bits, key_symbols;
    unsigned bucket_symbols, bucket_shift;
    uint64_t buckets;
    uint64_t
        *cursors; /* per slice and bucket; at the end, the last slice's are the buckets' ends */
    const uint64_t *ends;
    bool scattering;
    struct pair *pairs;
    uint64_t capacity; /* of each worker's pairs */
};

/* What the members of a group have in common: their first `depth` symbols. */
struct prefix {
    uint64_t depth;
    uint64_t last_symbol;
    bool descended;
};

INLINE uint64_t pack_symbols(const struct sorter *sorter, uint64_t position, unsigned count)
{
    const struct level *level = sorter->level;
    uint64_t key = 0;
    if (level->text.shift == 2 && position + count <= level->length) {
        for (unsigned k = 0; k < count; k++)
            key = key << sorter->symbol_bits | symbol_at(level->text.bytes, 2, position + k);
        return key;
    }
    for (unsigned k = 0; k < count; k++)
        key = key << sorter->symbol_bits | get(level->text, min64(position + k, level->length - 1));
    return key;
}

INLINE uint64_t key_at(const struct sorter *sorter, uint64_t position)
{
    return pack_symbols(sorter, position, sorter->key_symbols);
}

/* Appends a key. Returns true once the prefix holds a whole LMS substring: a rise after a fall
 * shows where the next LMS position is. */
INLINE bool extend(const struct sorter *sorter, struct prefix *prefix, uint64_t key)
{
    bool whole = false;
    for (unsigned k = sorter->key_symbols; k-- > 0;) {
        const uint64_t symbol = key >> (k * sorter->symbol_bits) & low_bits(sorter->symbol_bits);
        whole |= prefix->descended & (symbol > prefix->last_symbol);
        prefix->descended |= symbol < prefix->last_symbol;
        prefix->last_symbol = symbol;
    }
    prefix->depth += sorter->key_symbols;
    return whole;
}

/* A key may straddle two cache lines, and the next round's mostly lies in the second. */
INLINE void prefetch_key(struct array text, uint64_t position)
{
    __builtin_prefetch(address(text, position));
    __builtin_prefetch(address(text, position + 5));
}

/* For names of 4 bytes, `symbols` to a key. */
INLINE void fetch_name_keys(const struct sorter *sorter, struct pair *pairs, size_t count,
                            uint64_t depth, unsigned symbols)
{
    const struct array text = {sorter->level->text.bytes, 2};
    const uint64_t length = sorter->level->length;
    const unsigned bits = sorter->symbol_bits;
    for (size_t k = 0; k < count; k++) {
        if (k + AHEAD < count)
            prefetch_key(text, pairs[k + AHEAD].value + depth);
        const uint64_t position = pairs[k].value + depth;
        uint64_t key = 0;
        if (__builtin_expect(position + symbols > length, 0))
            key = key_at(sorter, position);
        else
            for (unsigned symbol = 0; symbol < symbols; symbol++)
                key = key << bits | get(text, position + symbol);
        pairs[k].key = key;
    }
}

static void fetch_keys(const struct sorter *sorter, struct pair *pairs, size_t count,
                       uint64_t depth)
{
    const struct array text = sorter->level->text;
    switch (text.shift == 2 ? sorter->key_symbols : 0) {
    case 2:
        fetch_name_keys(sorter, pairs, count, depth, 2);
        return;
    case 3:
        fetch_name_keys(sorter, pairs, count, depth, 3);
        return;
    case 4:
        fetch_name_keys(sorter, pairs, count, depth, 4);
        return;
    default:
        for (size_t k = 0; k < count; k++) {
            if (k + AHEAD < count)
                prefetch_key(text, pairs[k + AHEAD].value + depth);
            pairs[k].key = key_at(sorter, pairs[k].value + depth);
        }
    }
}

/* Sorts a group whose keys are fetched. Afterwards a key is 1 where a name starts, and else 0. The
 * largest subgroup is taken by the loop, which keeps the recursion shallow. */
static void refine(const struct sorter *sorter, struct pair *pairs, size_t count,
                   struct prefix prefix)
{
    while (count > 0) {
        ck_sort_pairs(pairs, count);
        struct pair *large = NULL;
        size_t large_count = 0;
        struct prefix large_prefix = prefix;
        size_t ahead = count > SPAN_ROWS ? 0 : count;
        for (size_t first = 0, end; first < count; first = end) {
            end = end_of_equal_keys(pairs, first, count);
            for (ahead = max64(ahead, first); ahead < min64(first + AHEAD, count); ahead++)
                prefetch_key(sorter->level->text,
                             pairs[ahead].value + prefix.depth + sorter->key_symbols);
            struct prefix longer = prefix;
            if (end - first == 1 || extend(sorter, &longer, pairs[first].key)) {
                for (size_t k = first; k < end; k++)
                    pairs[k].key = k == first;
                continue;
            }
            fetch_keys(sorter, pairs + first, end - first, longer.depth);
            if (2 * (end - first) <= count) {
                refine(sorter, pairs + first, end - first, longer);
                continue;
            }
            large = pairs + first;
            large_count = end - first;
            large_prefix = longer;
        }
        pairs = large;
        count = large_count;
        prefix = large_prefix;
    }
}

static void load_rows(const struct sorter *sorter, struct pair *pairs, uint64_t first, size_t count,
                      uint64_t depth)
{
    for (size_t k = 0; k < count; k++)
        pairs[k].value = get(sorter->level->sa, first + k);
    for (size_t k = 0; k < min64(count, AHEAD); k++)
        prefetch_key(sorter->level->text, pairs[k].value + depth);
    fetch_keys(sorter, pairs, count, depth);
}

static void store_rows(const struct sorter *sorter, const struct pair *pairs, uint64_t first,
                       size_t count)
{
    const struct array sa = sorter->level->sa;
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
    const struct array sa = sorter->level->sa;
    while (end - first > sorter->capacity) {
        TRY(ck_progress(sorter->level->job, 0, 1));
        const uint64_t chosen = first + ((end - first) * (mix64(first ^ end << 20) >> 48) >> 16);
        const uint64_t pivot = key_at(sorter, get(sa, chosen) + prefix.depth);
        uint64_t low = first;
        uint64_t high = end;
        for (uint64_t row = first; row < high;) {
            const uint64_t position = get(sa, row);
            const uint64_t key = key_at(sorter, position + prefix.depth);
            const uint64_t target = key < pivot ? low++ : key > pivot ? --high : row;
            put(sa, row, get(sa, target));
            put(sa, target, position);
            row += key <= pivot;
        }
        TRY(sort_large(sorter, pairs, first, low, prefix) &&
            sort_large(sorter, pairs, high, end, prefix));
        first = low;
        end = high;
        if (extend(sorter, &prefix, pivot)) {
            set_shared_bit(sorter->starts, first);
            return true;
        }
    }
    load_rows(sorter, pairs, first, end - first, prefix.depth);
    refine(sorter, pairs, end - first, prefix);
    store_rows(sorter, pairs, first, end - first);
    return true;
}

static bool sort_buckets(void *context, const struct block *block)
{
    const struct sorter *sorter = context;
    const uint64_t *ends = sorter->ends;
    struct pair *pairs = sorter->pairs + block->worker * sorter->capacity;
    const uint64_t span = min64(SPAN_ROWS, sorter->capacity);
    for (uint64_t bucket = block->first, stop = bucket + block->count; bucket < stop;) {
        const uint64_t first = bucket ? ends[bucket - 1] : 0;
        if (ends[bucket] - first > span) {
            TRY(sort_large(sorter, pairs, first, ends[bucket++], (struct prefix){0}));
            continue;
        }
        uint64_t after = bucket;
        while (after < stop && ends[after] - first <= span)
            after++;
        load_rows(sorter, pairs, first, ends[after - 1] - first, 0);
        for (uint64_t row = first; bucket < after; row = ends[bucket++])
            refine(sorter, pairs + (row - first), ends[bucket] - row, (struct prefix){0});
        store_rows(sorter, pairs, first, ends[after - 1] - first);
    }
    return true;
}

static void find_buckets(const struct sorter *sorter, const uint64_t *positions, size_t count,
                         uint64_t *restrict buckets)
{
    const struct array text = sorter->level->text;
    const bool by_one_name = text.shift == 2 && sorter->bucket_symbols == 1;
    for (size_t k = 0; k < count; k++)
        buckets[k] = (by_one_name ? symbol_at(text.bytes, 2, positions[k])
                                  : pack_symbols(sorter, positions[k], sorter->bucket_symbols)) >>
                     sorter->bucket_shift;
}

/* Counts a slice's LMS suffixes per bucket, or moves them there. */
static bool distribute_slice(void *context, const struct block *block)
{
    const struct sorter *sorter = context;
    const struct array sa = sorter->level->sa;
    uint64_t *cursors = sorter->cursors + block->index * sorter->buckets;
    uint64_t positions[LIST_WORDS * 64 + LIST_SLACK] = {0};
    uint64_t rows[LIST_WORDS * 64];
    for (size_t done = 0; done < block->count; done += LIST_WORDS) {
        const size_t count = ck_list_ones(sorter->level->job->cpu, sorter->lms, block->first + done,
                                          min64(LIST_WORDS, block->count - done), positions);
        find_buckets(sorter, positions, count, rows);
        for (size_t k = 0; k < count; k++)
            rows[k] = cursors[rows[k]]++;
        for (size_t k = 0; sorter->scattering && k < count; k++) {
            __builtin_prefetch(address(sa, rows[min64(k + AHEAD, count - 1)]), 1);
            put(sa, rows[k], positions[k]);
        }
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
    const struct loop loop = {words, slice_words, 0, distribute_slice, NULL, sorter};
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
    const struct space space = free_space(level, count, level->length);
    struct sorter sorter = {
        .level = level,
        .lms = lms,
        .starts = starts,
        .symbol_bits = symbol_bits,
        .key_symbols = (unsigned)min64(64 / symbol_bits, max64(8, bucket_symbols)),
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
    TRY(distribute(&sorter) &&
        ck_parallel(job, (struct loop){sorter.buckets, block, 0, sort_buckets, NULL, &sorter}));
    ck_release(job, mark);
    return true;
}
