/* Collects the suffixes of some ranges in one scan of the text, and sorts each range. */
#include "construct/sa/ranges/ranges.h"
#include "lib/job/parallel.h"

#define SCAN_BLOCK 262144u
#define CHUNK 2048u
/* Suffixes that a worker gathers for a range before it takes room there. */
#define STAGED 15u
#define PAGE 4096u

struct staging {
    uint64_t count;
    uint64_t positions[STAGED];
};

struct scan {
    const struct ranges *ranges;
    uint64_t first, count;     /* of ranges */
    struct positions suffixes; /* `capacity` per range */
    _Atomic uint64_t *sizes;
    struct staging *stagings; /* per worker and range */
    range_fn take;
    void *context;
};

static bool unstage(const struct scan *scan, uint64_t range, struct staging *staging)
{
    const uint64_t capacity = scan->ranges->capacity;
    const uint64_t at = atomic_fetch_add(&scan->sizes[range], staging->count);
    if (at + staging->count > capacity)
        return ck_fail(scan->ranges->job, CSTKIT_ERR_MEMORY,
                       "a range of suffixes outgrew its room; use sais");
    for (uint64_t k = 0; k < staging->count; k++)
        set_position(scan->suffixes, range * capacity + at + k, staging->positions[k]);
    staging->count = 0;
    return true;
}

/* How many of the splitters [low, high) have a key below `key`. */
INLINE uint64_t count_below(const struct pair *splitters, uint64_t low, uint64_t high, uint64_t key)
{
    const struct pair *base = splitters + low;
    uint64_t count = high - low;
    for (; count > 1; count -= count / 2)
        base += base[count / 2 - 1].key < key ? count / 2 : 0;
    return (uint64_t)(base - splitters) - low + (count == 1 && base->key < key);
}

/* The range of a suffix, clamped to one before `first` and one after the last. */
INLINE uint64_t range_of(const struct ranges *ranges, uint64_t first, uint64_t end,
                         struct pair suffix)
{
    const struct pair *splitters = ranges->splitters;
    uint64_t low = max64(first, 1);
    uint64_t high = min64(end + 1, ranges->count);
    low += count_below(splitters, low, high, suffix.key);
    if (low == high || splitters[low].key != suffix.key)
        return low - 1;
    if (suffix.key != UINT64_MAX)
        high = low + count_below(splitters, low, high, suffix.key + 1);
    while (low < high) {
        const uint64_t middle = (low + high) / 2;
        if (suffix.value != splitters[middle].value &&
            ck_suffix_less(&ranges->order, suffix.value, splitters[middle].value,
                           8u >> ranges->order.text->shift))
            high = middle;
        else
            low = middle + 1;
    }
    return low - 1;
}

INLINE size_t select_by_key(struct text text, uint64_t first, uint64_t end, uint64_t least,
                            uint64_t greatest, struct pair *selected)
{
    size_t count = 0;
    for (uint64_t position = first; position < end; position++) {
        const uint64_t key = suffix_key(&text, position);
        selected[count] = (struct pair){key, position};
        count += key - least <= greatest - least;
    }
    return count;
}

static bool scan_block(void *context, const struct block *block)
{
    const struct scan *scan = context;
    const struct ranges *ranges = scan->ranges;
    const struct text *text = ranges->order.text;
    const uint64_t end = scan->first + scan->count;
    const uint64_t least = scan->first > 0 ? ranges->splitters[scan->first].key : 0;
    const uint64_t greatest = end < ranges->count ? ranges->splitters[end].key : UINT64_MAX;
    struct staging *stagings = scan->stagings + block->worker * scan->count;
    struct pair selected[CHUNK];
    for (uint64_t at = block->first, stop = at + block->count; at < stop; at += CHUNK) {
        const uint64_t until = min64(stop, at + CHUNK);
        const size_t count = text->shift == 0
                                 ? select_by_key((struct text){.bytes = text->bytes}, at, until,
                                                 least, greatest, selected)
                                 : select_by_key(*text, at, until, least, greatest, selected);
        for (size_t k = 0; k < count; k++)
            selected[k].key = range_of(ranges, scan->first, end, selected[k]) - scan->first;
        for (size_t k = 0; k < count; k++) {
            const uint64_t range = selected[k].key;
            if (range >= scan->count)
                continue;
            stagings[range].positions[stagings[range].count++] = selected[k].value;
            TRY(stagings[range].count < STAGED || unstage(scan, range, &stagings[range]));
        }
    }
    return true;
}

static bool sort_range(void *context, const struct block *block)
{
    const struct scan *scan = context;
    const struct ranges *ranges = scan->ranges;
    for (unsigned worker = 0; worker < ranges->job->threads; worker++)
        TRY(unstage(scan, block->index, &scan->stagings[worker * scan->count + block->index]));
    const size_t count = scan->sizes[block->index];
    struct pair *pairs = block->scratch;
    for (size_t k = 0; k < count; k++)
        pairs[k].value = position_at(scan->suffixes, block->index * ranges->capacity + k);
    ck_sort_suffix_pairs(&ranges->order, pairs, count, 0);
    uint64_t *positions = block->scratch;
    for (size_t k = 0; k < count; k++)
        positions[k] = positions[2 * k + 1];
    return true;
}

static bool hand_over(void *context, const struct block *block)
{
    const struct scan *scan = context;
    return scan->take(scan->context, scan->first + block->index, block->scratch,
                      scan->sizes[block->index]);
}

/* Only the pages that a range fills take memory, and many ranges average out. */
static uint64_t range_memory(const struct ranges *ranges)
{
    const struct job *job = ranges->job;
    const uint64_t size = min64(ranges->capacity, ranges->usual_size + ranges->usual_size / 16);
    return size * position_size(job, ranges->order.text->length) + 2 * PAGE +
           job->threads * sizeof(struct staging);
}

static bool sort_some(struct scan *scan, double scanned, double sorted)
{
    const struct ranges *ranges = scan->ranges;
    struct job *job = ranges->job;
    const uint64_t length = ranges->order.text->length;
    scan->suffixes.size = position_size(job, length);
    TRY((scan->sizes = ck_alloc(job, scan->count, sizeof *scan->sizes)) &&
        (scan->stagings = ck_alloc(job, scan->count * job->threads, sizeof *scan->stagings)) &&
        (scan->suffixes.bytes =
             ck_alloc_sparse(job, scan->count * ranges->capacity * scan->suffixes.size,
                             scan->count * range_memory(ranges))));
    ck_span(job, scanned);
    TRY(ck_parallel(job,
                    (struct loop){length, block_rows(job, SCAN_BLOCK), 0, scan_block, NULL, scan}));
    ck_span(job, sorted);
    TRY(ck_parallel(job, (struct loop){scan->count, 1, ranges->capacity * sizeof(struct pair),
                                       sort_range, hand_over, scan}));
    /* Not by a mark: the taker may hold a file across scans. */
    ck_free(job, scan->suffixes.bytes);
    ck_free(job, scan->stagings);
    ck_free(job, (const void *)scan->sizes);
    return true;
}

bool ck_ranges_sort(const struct ranges *ranges, uint64_t first, uint64_t end, range_fn take,
                    void *context)
{
    struct job *job = ranges->job;
    const uint64_t reserved = job->threads * ranges->capacity * sizeof(struct pair) + THREAD_MEMORY;
    const uint64_t room = ck_memory_left(job) - min64(ck_memory_left(job), reserved);
    /* Under an address-space limit the untouched pages count too. Past 2n, scans cost little. */
    const uint64_t usable =
        min64(job->options.memory ? room : room / 3 * 2, 2 * ranges->order.text->length);
    const uint64_t most =
        job->tiny
            ? 5 + ranges->count / 8
            : max64(1, usable / (range_memory(ranges) + job->threads * sizeof(struct staging)));
    const uint64_t scans = div_up(end - first, most);
    const double start = job->span_start;
    const double width = (job->span_end - start) / (double)max64(scans, 1);
    job->span_end = start;
    for (uint64_t k = 0; k < scans; k++) {
        const uint64_t from = share_start(end - first, k, scans);
        struct scan scan = {ranges, first + from, share_start(end - first, k + 1, scans) - from,
                            .take = take, .context = context};
        TRY(sort_some(&scan, start + width * ((double)k + 0.25), start + width * (double)(k + 1)));
    }
    return true;
}
