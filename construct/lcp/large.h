/* The large LCP values, by text position: what phase 2 finds.
 *
 * A reducible value is one less than that of the position before, so both common prefixes end at
 * the same place in the text. Hence only the irreducible large values are stored, each as a mark at
 * its position and the end of its prefix. Any large value reaches to the end that belongs to the
 * nearest mark at or before it:
 *
 *     position   20  21  22  23  24  25  26
 *     PLCP      300 299 298 410 409 408 407
 *     mark        1   0   0   1   0   0   0
 *     end       320         433                    PLCP[25] = 433 - 25 */
#ifndef CK_LCP_LARGE_H
#define CK_LCP_LARGE_H

#include "lib/bits/bitmap.h"

struct large_values {
    uint64_t first, count; /* the positions that this covers */
    uint64_t *marks;       /* a bitmap, from `first` */
    struct ranked ranked;
    struct positions ends; /* of the last mark before `first`, and then of each mark here */
    uint64_t greatest;     /* value of the whole text, or 0 if none is large */
};

/* With no marks. */
bool ck_large_begin(struct job *job, uint64_t first, uint64_t count, struct large_values *large);
/* Once all marks are set: ranks them, and makes room for their ends in a text of `length`. */
bool ck_large_rank(struct job *job, uint64_t length, struct large_values *large);
uint64_t ck_large_memory(const struct job *job, uint64_t length, uint64_t count, uint64_t marks);
/* The most marks that a text can have. */
uint64_t ck_large_most_marks(uint64_t length, unsigned cap);

/* The index into `ends` for a covered position. */
INLINE uint64_t large_index(const struct large_values *large, uint64_t position)
{
    ASSERT(position - large->first < large->count);
    return rank_at(&large->ranked, position - large->first + 1);
}

/* Replaces each position by its value. All must be covered, and have large values. */
void ck_large_look_up(const struct large_values *large, uint64_t *positions, size_t count);

/* For a maximum that several threads raise. */
INLINE void raise_shared(_Atomic uint64_t *greatest, uint64_t value)
{
    uint64_t seen = *greatest;
    while (seen < value && !atomic_compare_exchange_weak(greatest, &seen, value))
        continue;
}

/* Lists the indexes at which `small` holds the cap, and returns their number. Reads nothing past
 * `count`; `rows` needs 8 spare entries. */
size_t ck_list_capped(const uint8_t *small, size_t count, uint8_t cap, uint32_t *rows);

#endif
