/* Orders any two suffixes in bounded time, by a difference-cover sample (Burkhardt and Karkkainen):
 * for any two positions, some shift below the period takes both into the sample, whose suffixes are
 * ranked already. */
#ifndef CK_RANGES_ORDER_H
#define CK_RANGES_ORDER_H

#include "construct/text.h"
#include "lib/bits/key_sort.h"
#include "lib/bits/positions.h"

#define MAX_PERIOD 1024u

struct order {
    const struct text *text;
    unsigned period_shift;
    unsigned cover_size;
    uint16_t cover[64];            /* the sample's positions within a period */
    uint16_t place[MAX_PERIOD];    /* of such a position, in `cover` */
    uint16_t lower_of[MAX_PERIOD]; /* per difference d: x such that x and x + d are in the cover */
    struct positions ranks;        /* of the sample, in text order; NULL while they are unknown */
};

/* The memory that the ranks keep, and that ranking takes at its peak. */
uint64_t ck_order_memory(const struct job *job, uint64_t length, bool peak);
bool ck_order_build(struct job *job, const struct text *text, struct order *order);

/* The first 8 bytes of a suffix as a number, its first symbol highest. */
INLINE uint64_t suffix_key(const struct text *text, uint64_t position)
{
    const uint64_t word = load64(text->bytes + (position << text->shift));
    if (text->shift == 0)
        return __builtin_bswap64(word);
    const uint64_t halves = word << 32 | word >> 32;
    const uint64_t low = UINT64_C(0x0000ffff0000ffff);
    return text->shift == 2 ? halves : (halves & low) << 16 | (halves >> 16 & low);
}

/* Whether the first suffix is the smaller. They agree in `known` symbols. */
bool ck_suffix_less(const struct order *order, uint64_t first, uint64_t second, uint64_t known);
/* Sorts the suffixes in `value`, which agree in `known` symbols (sort.c). Without ranks, it sorts
 * by their first period only, and leaves keys of 1 where that changes and else 0. */
void ck_sort_suffix_pairs(const struct order *order, struct pair *pairs, size_t count,
                          uint64_t known);

#endif
