/* A run's BWT, laid out for backward search: a Huffman-shaped wavelet tree of degree 16, so that a
 * frequent symbol costs one cache line and any byte seldom more than two. The nodes' digits stand
 * one after another in a single sequence, the root's first. */
#ifndef CK_LF_TABLE_H
#define CK_LF_TABLE_H

#include "construct/sa/blocks/steps.h"

#define DEGREE 16u
/* Digits that a line's 16-bit counts reach back over. */
#define PAGE_DIGITS 65536u

/* 64 digits in one cache line. */
struct line {
    uint64_t planes[4];      /* bit k of plane b is bit b of digit k */
    uint16_t before[DEGREE]; /* in the page */
};

/* One edge on a code's path. From place p of the sequence it leads to `base` + the times that its
 * digit occurs before p: a place in the child, or after the last edge a row. */
struct edge {
    uint64_t base;
    uint64_t link; /* DEGREE * the number of the path's next edge, or of none: 0; plus the digit */
};

struct lf_table {
    struct line *lines;
    uint64_t *pages; /* DEGREE counts before each page */
    /* Code c's path starts at edge c. Code 0, which no tail holds, stands for `last` where the
     * suffix after it is greater than the one after the run. */
    struct edge *edges;
    uint32_t last; /* the run's last code */
};

bool ck_lf_table_build(const struct block_sorter *sorter, const struct run *run,
                       struct lf_table *table);
/* The most that it takes, whatever the frequencies. */
uint64_t ck_lf_table_memory(const struct corpus *corpus, uint64_t rows);

/* The places in a line that hold `digit`. */
INLINE uint64_t places_of(const struct line *line, uint64_t digit)
{
#define FLIP(d, b) ((d) >> (b)&1 ? 0 : UINT64_MAX)
#define FLIPS(d)                                       \
    {                                                  \
        FLIP(d, 0), FLIP(d, 1), FLIP(d, 2), FLIP(d, 3) \
    }
#define FOUR_FLIPS(d) FLIPS(d), FLIPS((d) + 1), FLIPS((d) + 2), FLIPS((d) + 3)
    static const uint64_t flips[DEGREE][4] = {FOUR_FLIPS(0), FOUR_FLIPS(4), FOUR_FLIPS(8),
                                              FOUR_FLIPS(12)};
    const uint64_t *flip = flips[digit];
    return (line->planes[0] ^ flip[0]) & (line->planes[1] ^ flip[1]) & (line->planes[2] ^ flip[2]) &
           (line->planes[3] ^ flip[3]);
}

/* `place` may be the sequence's length. */
INLINE uint64_t digits_before(const struct lf_table *table, uint64_t digit, uint64_t place)
{
    const struct line *line = &table->lines[place / 64];
    return table->pages[place / PAGE_DIGITS * DEGREE + digit] + line->before[digit] +
           count_ones(places_of(line, digit) & ((UINT64_C(1) << place % 64) - 1));
}

/* ---- The shape (lf_shape.c) ---- */

/* The longest path. Every code weighs at least 1, and weights grow fourfold with each level. */
#define DEEPEST 24u

struct lf_shape {
    uint64_t nodes;      /* the root is node 0 */
    struct edge *edges;  /* each `base` is the node that the edge leaves */
    uint64_t edge_count; /* DEEPEST more are allocated */
};

bool ck_lf_shape(struct job *job, const uint64_t *counts, uint64_t sigma, struct lf_shape *shape);

#endif
