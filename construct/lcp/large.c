#include "construct/lcp/large.h"

/* Lookups that take each step together, so that their cache misses overlap if marks are many. */
#define BATCH 256u

/* The bit of `marks` that is the last at or before a position, + 1. */
INLINE uint64_t bits_up_to(const struct large_values *large, uint64_t position)
{
    const uint64_t place = position - large->first;
    ASSERT(place < large->count);
    return 64 * rank_at(&large->used_ranks, place / 64) +
           ((place % 64 + 1) & -(uint64_t)bit_at(large->used, place / 64));
}

/* Each feed fills the newest array. */
void ck_large_take(const struct large_values *large, const struct mark *marks, size_t count)
{
    for (const struct mark *mark = marks; mark < marks + count; mark++) {
        if (mark->position - large->first >= large->count)
            continue;
        if (large->ends.bytes)
            set_position(large->ends,
                         rank_at(&large->mark_ranks, bits_up_to(large, mark->position)), mark->end);
        else if (large->marks)
            set_shared_bit(large->marks, bits_up_to(large, mark->position) - 1);
        else
            set_shared_bit(large->used, (mark->position - large->first) / 64);
    }
}

bool ck_large_build(struct job *job, uint64_t length, struct large_values *large,
                    bool (*feed)(void *context), void *context)
{
    ASSERT(!large->marks && !large->ends.bytes);
    const uint64_t words = div_up(large->count, 64);
    TRY((large->used = bitmap_allocate(job, words)) && feed(context) &&
        ck_rank_bitmap(job, large->used, words, &large->used_ranks));
    const uint64_t bits = 64 * large->used_ranks.ones;
    TRY((large->marks = bitmap_allocate(job, bits)) && feed(context) &&
        ck_rank_bitmap(job, large->marks, bits, &large->mark_ranks));
    return positions_allocate(job, 1 + large->mark_ranks.ones, length, &large->ends) &&
           feed(context);
}

void ck_large_free(struct job *job, const struct large_values *large)
{
    ck_free(job, large->used);
    ck_free(job, large->used_ranks.before.bytes);
    ck_free(job, large->marks);
    ck_free(job, large->mark_ranks.before.bytes);
    ck_free(job, large->ends.bytes);
}

size_t ck_large_list(const struct large_values *large, uint64_t first_word, size_t words,
                     uint64_t *positions, uint64_t *index)
{
    uint64_t word = rank_at(&large->used_ranks, 64 * first_word);
    *index = 1 + rank_at(&large->mark_ranks, 64 * word);
    size_t count = 0;
    for (uint64_t at = first_word; at < first_word + words; at++) {
        for (uint64_t used = large->used[at]; used; used &= used - 1) {
            const uint64_t start = large->first + 64 * (64 * at + lowest_one(used));
            for (uint64_t marks = large->marks[word++]; marks; marks &= marks - 1)
                positions[count++] = start + lowest_one(marks);
        }
    }
    return count;
}

void ck_large_look_up(const struct large_values *large, uint64_t *positions, size_t count)
{
    const struct large_values own = *large; /* cannot alias `positions` */
    uint64_t indexes[BATCH];
    for (size_t done = 0; done < count; done += BATCH) {
        const size_t part = min64(BATCH, count - done);
        for (size_t k = 0; k < part; k++)
            prefetch_rank(&own.used_ranks, (positions[done + k] - own.first) / 64);
        for (size_t k = 0; k < part; k++) {
            indexes[k] = bits_up_to(&own, positions[done + k]);
            prefetch_rank(&own.mark_ranks, indexes[k]);
        }
        for (size_t k = 0; k < part; k++) {
            indexes[k] = rank_at(&own.mark_ranks, indexes[k]);
            __builtin_prefetch(position_address(own.ends, indexes[k]));
        }
        for (size_t k = 0; k < part; k++) {
            ASSERT(position_at(own.ends, indexes[k]) > positions[done + k]);
            positions[done + k] = position_at(own.ends, indexes[k]) - positions[done + k];
        }
    }
}

uint64_t ck_large_memory(const struct job *job, uint64_t length, uint64_t count, uint64_t marks)
{
    const uint64_t entry = position_size(job, length);
    const uint64_t words = div_up(count, 64 * UINT64_C(64)) + min64(marks, div_up(count, 64));
    return words * (sizeof(uint64_t) + entry) + marks * entry;
}
