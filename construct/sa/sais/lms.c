/* Finds the LMS positions, 64 at a time. */
#include "construct/sa/sais/level.h"

#define LIST_WORDS 64u

/* The LMS bits of `count` positions from `first`, none of them the sentinel. `*next_is_s` is the
 * type after them, and becomes the type of the first. */
INLINE uint64_t lms_word(struct level_array text, uint64_t first, unsigned count, bool *next_is_s)
{
    uint8_t less[64] = {0};
    uint8_t equal[64] = {0};
    for (unsigned k = 0; k < count; k++) {
        less[k] = get(text, first + k) < get(text, first + k + 1);
        equal[k] = get(text, first + k) == get(text, first + k + 1);
    }
    uint64_t is_s = gather_bits(less);
    uint64_t passes_on = gather_bits(equal);
    const uint64_t after_greater =
        ~(is_s | passes_on) << 1 | (first > 0 && get(text, first - 1) > get(text, first));
    /* Within a run of one symbol, each position has the type of the run's last. */
    is_s |= passes_on & (uint64_t)*next_is_s << 63;
    for (unsigned distance = 1; distance < 64; distance *= 2) {
        is_s |= passes_on & is_s >> distance;
        passes_on &= passes_on >> distance;
    }
    *next_is_s = is_s & 1;
    return is_s & after_greater;
}

struct search {
    const struct level *level;
    uint64_t *lms;
    _Atomic uint64_t count;
};

INLINE bool find_in_words(struct search *search, const struct block *block, unsigned shift)
{
    const struct level_array text = {search->level->text.bytes, shift};
    const uint64_t last = search->level->length - 1;
    const uint64_t end = (block->first + block->count) * 64;
    uint64_t run_end = min64(end, last);
    while (run_end < last && get(text, run_end) == get(text, run_end + 1))
        run_end++;
    bool next_is_s = run_end < last && get(text, run_end) < get(text, run_end + 1);
    uint64_t count = 0;
    for (uint64_t word = block->first + block->count; word-- > block->first;) {
        const uint64_t left = last - word * 64;
        search->lms[word] = left >= 64 ? lms_word(text, word * 64, 64, &next_is_s)
                                       : lms_word(text, word * 64, (unsigned)left, &next_is_s);
        count += count_ones(search->lms[word]);
    }
    search->count += count;
    return true;
}

static bool find_in_block(void *context, const struct block *block)
{
    struct search *search = context;
    switch (search->level->text.shift) {
    case 0:
        return find_in_words(search, block, 0);
    case 1:
        return find_in_words(search, block, 1);
    case 2:
        return find_in_words(search, block, 2);
    default:
        return find_in_words(search, block, search->level->text.shift);
    }
}

uint64_t *ck_find_lms(const struct level *level, uint64_t *count)
{
    struct job *job = level->job;
    struct search search = {level, bitmap_allocate(job, level->length), 1};
    const uint64_t words = div_up(level->length - 1, 64);
    /* Few blocks, as each may have to look through a long run for the type at its end. */
    const size_t block = max64(block_rows(job, 1 << 20) / 64, words / 16 / job->threads);
    if (!search.lms || !ck_parallel(job, (struct loop){.items = words,
                                                       .block_size = block,
                                                       .work = find_in_block,
                                                       .context = &search}))
        return NULL;
    set_bit(search.lms, level->length - 1);
    *count = search.count;
    return search.lms;
}

struct listing {
    enum cpu_level cpu;
    const uint64_t *bitmap;
    struct level_array list;
    uint64_t *starts; /* per block */
};

static bool list_block(void *context, const struct block *block)
{
    const struct listing *listing = context;
    const struct level_array list = listing->list;
    uint64_t positions[LIST_WORDS * 64 + LIST_SLACK] = {0};
    uint64_t at = listing->starts[block->index];
    for (size_t done = 0; done < block->count; done += LIST_WORDS) {
        const size_t count = ck_list_ones(listing->cpu, listing->bitmap, block->first + done,
                                          min64(LIST_WORDS, block->count - done), positions);
        for (size_t k = 0; k < count; k++)
            put(list, at + k, positions[k]);
        at += count;
    }
    return true;
}

bool ck_list_positions(const struct level *level, const uint64_t *bitmap, struct level_array list)
{
    const uint64_t words = div_up(level->length, 64);
    const size_t block = block_rows(level->job, 1 << 22) / 64;
    struct listing listing = {.cpu = level->job->cpu,
                              .bitmap = bitmap,
                              .list = list,
                              .starts = ck_ones_before_blocks(level->job, bitmap, words, block)};
    TRY(listing.starts && ck_parallel(level->job, (struct loop){.items = words,
                                                                .block_size = block,
                                                                .work = list_block,
                                                                .context = &listing}));
    ck_free(level->job, listing.starts);
    return true;
}
