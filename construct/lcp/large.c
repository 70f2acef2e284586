#include "construct/lcp/large.h"

/* Lookups between a prefetch and its use; 8 to 32 measure alike on genomes. */
#define AHEAD 16u

bool ck_large_begin(struct job *job, uint64_t first, uint64_t count, struct large_values *large)
{
    *large = (struct large_values){.first = first, .count = count};
    large->marks = bitmap_allocate(job, count);
    return large->marks != NULL;
}

bool ck_large_rank(struct job *job, uint64_t length, struct large_values *large)
{
    return rank_bitmap(job, large->marks, large->count, &large->ranked) &&
           positions_allocate(job, large->ranked.ones + 1, length, &large->ends);
}

uint64_t ck_large_memory(const struct job *job, uint64_t length, uint64_t count, uint64_t marks)
{
    return count / 8 + (count / 64 + marks) * position_size(job, length);
}

/* The irreducible values sum to about n log n at most (Karkkainen, Manzini and Puglisi). */
uint64_t ck_large_most_marks(uint64_t length, unsigned cap)
{
    return min64(length, length * bit_width(length) / cap);
}

/* A lookup misses the cache twice in a row, so three are under way at different steps:
 *
 *     k:              prefetch its word of marks and that word's rank
 *     k - AHEAD:      rank it, and prefetch its end
 *     k - 2 * AHEAD:  read the end */
void ck_large_look_up(const struct large_values *large, uint64_t *positions, size_t count)
{
    const struct large_values own = *large; /* cannot alias `positions` */
    uint64_t indexes[AHEAD] = {0};
    for (size_t k = 0; k < count + 2 * (size_t)AHEAD; k++) {
        uint64_t *index = &indexes[k % AHEAD];
        if (k >= 2 * (size_t)AHEAD) {
            uint64_t *position = &positions[k - 2 * (size_t)AHEAD];
            ASSERT(position_at(own.ends, *index) > *position);
            *position = position_at(own.ends, *index) - *position;
        }
        if (k - AHEAD < count) {
            *index = large_index(&own, positions[k - AHEAD]);
            __builtin_prefetch(position_address(own.ends, *index));
        }
        if (k < count)
            prefetch_rank(&own.ranked, positions[k] - own.first);
    }
}

size_t ck_list_capped(const uint8_t *small, size_t count, uint8_t cap, uint32_t *rows)
{
    size_t listed = 0;
    uint32_t first = 0;
    for (; first + 64 <= count; first += 64) {
        uint8_t flags[64];
        for (size_t k = 0; k < 64; k++)
            flags[k] = small[first + k] == cap;
        uint64_t word = gather_bits(flags);
        const size_t end = listed + count_ones(word);
        /* Eight at a time, right or not: a loop over single ones would end unpredictably. */
        for (; listed < end; listed += 8) {
#pragma GCC unroll 8
            for (unsigned k = 0; k < 8; k++, word &= word - 1)
                rows[listed + k] = first + lowest_one(word | UINT64_C(1) << 63);
        }
        listed = end;
    }
    for (; first < count; first++) {
        rows[listed] = first;
        listed += small[first] == cap;
    }
    return listed;
}
