/* Lays out the buckets, seeds them with the sorted LMS suffixes, and runs the two passes. */
#include "construct/sa/sais/level.h"
#include "lib/bits/histogram.h"

#define SEED_ROWS 8192u
/* Most seeds lie in a few large buckets. Looking at one in so many finds those. */
#define SEED_STRIDE 8u

struct buckets {
    const struct level *level;
    uint64_t lms_count;
    struct level_array cursors;
    struct level_array
        counts; /* the same array when memory is short: then they are counted each time */
    uint64_t last_symbol,
        last_planted; /* of the seeds so far: the last one's, and how many have it */
};

static bool count_byte_block(void *context, const struct block *block)
{
    const struct buckets *buckets = context;
    memset(block->scratch, 0, 256 * sizeof(uint64_t));
    ck_count_bytes(buckets->level->job->cpu, buckets->level->text.bytes + block->first,
                   block->count, block->scratch);
    return true;
}

static bool add_byte_counts(void *context, const struct block *block)
{
    const struct buckets *buckets = context;
    const uint64_t *counts = block->scratch;
    for (uint64_t symbol = 0; symbol < buckets->level->sigma; symbol++)
        put(buckets->counts, symbol, get(buckets->counts, symbol) + counts[symbol]);
    return true;
}

INLINE void count_range(struct level_array text, uint64_t first, uint64_t end,
                        struct level_array counts)
{
    for (uint64_t at = first; at < end; at++) {
        __builtin_prefetch(address(counts, get(text, min64(at + AHEAD, end - 1))), 1);
        put(counts, get(text, at), get(counts, get(text, at)) + 1);
    }
}

/* Each half of the text is counted into one of the two arrays. */
static bool count_half(void *context, const struct block *block)
{
    const struct buckets *buckets = context;
    const struct level_array text = buckets->level->text;
    const struct level_array counts = block->index ? buckets->cursors : buckets->counts;
    memset(counts.bytes, 0, buckets->level->sigma << counts.shift);
    for (uint64_t done = 0; done < block->count; done += 16 * MIB) {
        const uint64_t first = block->first + done;
        const uint64_t end = first + min64(16 * MIB, block->count - done);
        TRY(ck_progress(buckets->level->job, 0, 1));
        if (text.shift == 2 && counts.shift == 2)
            count_range((struct level_array){text.bytes, 2}, first, end,
                        (struct level_array){counts.bytes, 2});
        else if (text.shift == 1 && counts.shift == 2)
            count_range((struct level_array){text.bytes, 1}, first, end,
                        (struct level_array){counts.bytes, 2});
        else
            count_range(text, first, end, counts);
    }
    return true;
}

bool ck_count_text_bytes(const struct level *level, struct level_array counts)
{
    struct buckets buckets = {.level = level, .counts = counts};
    memset(counts.bytes, 0, level->sigma << counts.shift);
    return ck_parallel(level->job, (struct loop){.items = level->length,
                                                 .block_size = MIB,
                                                 .scratch_size = 256 * sizeof(uint64_t),
                                                 .work = count_byte_block,
                                                 .commit = add_byte_counts,
                                                 .context = &buckets});
}

static bool count_symbols(struct buckets *buckets)
{
    const struct level *level = buckets->level;
    const uint64_t length = level->length;
    if (level->text.shift == 0)
        return ck_count_text_bytes(level, buckets->counts);
    const bool halves =
        buckets->counts.bytes != buckets->cursors.bytes && length > block_rows(level->job, 1 << 18);
    TRY(ck_parallel(level->job, (struct loop){.items = length,
                                              .block_size = halves ? div_up(length, 2) : length,
                                              .work = count_half,
                                              .context = buckets}));
    for (uint64_t symbol = 0; halves && symbol < level->sigma; symbol++)
        put(buckets->counts, symbol, get(buckets->counts, symbol) + get(buckets->cursors, symbol));
    return true;
}

static bool set_cursors(struct buckets *buckets, bool at_ends)
{
    const struct level_array cursors = buckets->cursors;
    const struct level_array counts = buckets->counts;
    TRY(counts.bytes != cursors.bytes || count_symbols(buckets));
    for (uint64_t symbol = 0, row = 0, sigma = buckets->level->sigma; symbol < sigma; symbol++) {
        const uint64_t count = get(counts, symbol);
        put(cursors, symbol, at_ends ? row + count : row);
        row += count;
    }
    return true;
}

static bool clear_block(void *context, const struct block *block)
{
    const struct buckets *buckets = context;
    const struct level_array sa = buckets->level->sa;
    memset(address(sa, buckets->lms_count + block->first), 0, block->count << sa.shift);
    return true;
}

struct seeds {
    uint64_t positions[SEED_ROWS];
    uint64_t symbols[SEED_ROWS];
    uint32_t wanted[SEED_ROWS + SEED_STRIDE];
    uint64_t last_run; /* seeds that have the last one's symbol */
    uint64_t planted;  /* seeds of earlier blocks that have the first one's */
};

static void fetch_wanted(struct level_array text, struct seeds *seeds, size_t count)
{
    for (size_t k = 0; k < min64(AHEAD, count); k++)
        __builtin_prefetch(address(text, seeds->positions[seeds->wanted[k]]));
    for (size_t k = 0; k < count; k++) {
        const uint32_t later = seeds->wanted[min64(k + AHEAD, count - 1)];
        __builtin_prefetch(address(text, seeds->positions[later]));
        seeds->symbols[seeds->wanted[k]] = get(text, seeds->positions[seeds->wanted[k]]);
    }
}

/* The seeds are sorted, so those between two with one first symbol have it too. */
static void find_symbols(struct level_array text, struct seeds *seeds, size_t count)
{
    size_t wanted = 0;
    for (uint32_t first = 0; first < count; first += SEED_STRIDE)
        seeds->wanted[wanted++] = first;
    fetch_wanted(text, seeds, wanted);
    wanted = 0;
    for (uint32_t first = 0; first < count; first += SEED_STRIDE) {
        const uint64_t symbol = seeds->symbols[first];
        const bool known =
            first + SEED_STRIDE < count && seeds->symbols[first + SEED_STRIDE] == symbol;
        for (uint32_t k = 1; k < SEED_STRIDE; k++) {
            seeds->symbols[first + k] = symbol;
            seeds->wanted[wanted + k - 1] = first + k;
        }
        wanted += known ? 0 : min64(SEED_STRIDE, count - first) - 1;
    }
    fetch_wanted(text, seeds, wanted);
}

/* Takes a block of LMS suffixes out of the SA, from the back, with their first symbols. */
static bool lift_seeds(void *context, const struct block *block)
{
    const struct buckets *buckets = context;
    const struct level_array sa = buckets->level->sa;
    const struct level_array text = buckets->level->text;
    struct seeds *seeds = block->scratch;
    const size_t count = block->count;
    const uint64_t end = buckets->lms_count - block->first;
    for (size_t k = 0; k < count; k++)
        seeds->positions[k] = get(sa, end - 1 - k);
    memset(address(sa, end - count), 0, count << sa.shift);
    const uint64_t first_symbol = get(text, seeds->positions[0]);
    if (first_symbol == get(text, seeds->positions[count - 1])) {
        for (size_t k = 0; k < count; k++)
            seeds->symbols[k] = first_symbol;
        seeds->last_run = count;
        return true;
    }
    find_symbols(text, seeds, count);
    for (seeds->last_run = 1;
         seeds->symbols[count - 1 - seeds->last_run] == seeds->symbols[count - 1];)
        seeds->last_run++;
    return true;
}

/* Only a bucket that spans two blocks ties them together. */
static bool link_seeds(void *context, const struct block *block)
{
    struct buckets *buckets = context;
    struct seeds *seeds = block->scratch;
    seeds->planted = seeds->symbols[0] == buckets->last_symbol ? buckets->last_planted : 0;
    buckets->last_symbol = seeds->symbols[block->count - 1];
    buckets->last_planted =
        seeds->last_run + (seeds->last_run == block->count ? seeds->planted : 0);
    return true;
}

/* A suffix only moves towards the back, so never into a block that is yet to be lifted. */
static bool plant_seeds(void *context, const struct block *block)
{
    const struct buckets *buckets = context;
    const struct level_array sa = buckets->level->sa;
    const struct level_array ends = buckets->cursors;
    const struct seeds *seeds = block->scratch;
    uint64_t planted = seeds->planted;
    for (size_t k = 0, count = block->count, symbol = seeds->symbols[0]; k < count; k++) {
        planted = (planted & -(uint64_t)(seeds->symbols[k] == symbol)) + 1;
        symbol = seeds->symbols[k];
        ASSERT(get(ends, symbol) - planted >= buckets->lms_count - 1 - block->first - k);
        put(sa, get(ends, symbol) - planted, seeds->positions[k]);
    }
    return true;
}

static bool allocate_buckets(struct buckets *buckets)
{
    const struct level *level = buckets->level;
    const unsigned shift = level->sa.shift;
    const uint64_t size = level->sigma << shift;
    uint8_t *memory = level->spare.bytes;
    bool both = 2 * size <= level->spare.size;
    if (!both && (size <= MIB || size > level->spare.size)) {
        both = size <= max64(MIB, level->length / 16);
        TRY(memory = ck_alloc(level->job, size, both ? 2 : 1));
    }
    buckets->cursors = (struct level_array){memory, shift};
    buckets->counts = (struct level_array){both ? memory + size : memory, shift};
    return !both || count_symbols(buckets);
}

bool ck_induce(const struct level *level, uint64_t lms_count)
{
    struct job *job = level->job;
    struct buckets buckets = {.level = level, .lms_count = lms_count};
    TRY(allocate_buckets(&buckets) && set_cursors(&buckets, true));
    TRY(ck_parallel(job, (struct loop){.items = level->length - lms_count,
                                       .block_size = MIB,
                                       .work = clear_block,
                                       .context = &buckets}));
    TRY(ck_parallel_then(job,
                         (struct loop){.items = lms_count,
                                       .block_size = block_rows(job, SEED_ROWS),
                                       .scratch_size = sizeof(struct seeds),
                                       .work = lift_seeds,
                                       .commit = link_seeds,
                                       .context = &buckets},
                         plant_seeds));

    struct level_array l_ends = {NULL, level->sa.shift};
    ck_span(job, level->progress[2]);
    TRY(set_cursors(&buckets, false) && ck_induce_pass(level, false, buckets.cursors, l_ends));
    if (!entry_flag(level)) {
        TRY(l_ends.bytes = ck_alloc(job, level->sigma, (size_t)1 << l_ends.shift));
        memcpy(l_ends.bytes, buckets.cursors.bytes, level->sigma << l_ends.shift);
    }
    ck_span(job, level->progress[3]);
    return set_cursors(&buckets, true) && ck_induce_pass(level, true, buckets.cursors, l_ends);
}
