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
 *     end       320         433                    PLCP[25] = 433 - 25
 *
 * Real texts have a mark in thousands of positions. So the bitmap keeps only its words that are not
 * zero, and a second one tells which those are. Then all of it stays in the processor's cache. */
#ifndef CK_LCP_LARGE_H
#define CK_LCP_LARGE_H

#include "lib/bits/bitmap.h"

struct large_values {
    uint64_t first, count; /* the positions that this covers */
    uint64_t *used;        /* a bit for every 64 of them: whether they have a mark */
    uint64_t *marks;       /* a word for each such bit */
    struct ranked used_ranks, mark_ranks;
    struct positions ends; /* of the last mark before `first`, and then of each mark here */
    uint64_t greatest;     /* value of the whole text, or 0 if none is large */
};

struct mark {
    uint64_t position, end;
};

/* Builds `large`, in which `first` and `count` are set, for a text of `length`. It calls `feed`
 * three times, which must pass all marks to ck_large_take() each time, in any order. */
bool ck_large_build(struct job *job, uint64_t length, struct large_values *large,
                    bool (*feed)(void *context), void *context);
/* Safe from any thread. Ignores marks that are not covered. */
void ck_large_take(const struct large_values *large, const struct mark *marks, size_t count);
void ck_large_free(struct job *job, const struct large_values *large);

/* Lists the positions of the marks in `words` words of `used`, and returns their number. `*index`
 * becomes the first one's place in `ends`. */
size_t ck_large_list(const struct large_values *large, uint64_t first_word, size_t words,
                     uint64_t *positions, uint64_t *index);
/* Replaces each position by its value. All must be covered, and have large values. */
void ck_large_look_up(const struct large_values *large, uint64_t *positions, size_t count);

/* At most, for `count` positions. */
uint64_t ck_large_memory(const struct job *job, uint64_t length, uint64_t count, uint64_t marks);

/* The irreducible values sum to about n log n at most (Karkkainen, Manzini and Puglisi). */
INLINE uint64_t most_marks(uint64_t length, unsigned cap)
{
    return min64(length, length * bit_width(length) / cap);
}

/* To plan with: ten times what genomes, XML and source code have at the default threshold. */
INLINE uint64_t usual_marks(uint64_t length, unsigned cap)
{
    return most_marks(length, cap) / 32;
}

/* For a maximum that several threads raise. */
INLINE void raise_shared(_Atomic uint64_t *greatest, uint64_t value)
{
    uint64_t seen = *greatest;
    while (seen < value && !atomic_compare_exchange_weak(greatest, &seen, value))
        continue;
}

#endif
