/* A run's BWT, laid out for backward search: a Huffman-shaped wavelet tree of degree 64, so that
 * nearly every symbol of a text of bytes takes one edge. What an edge costs is the page that it
 * touches; a few more cache lines there are nearly free. The nodes' digits stand one after another
 * in a single sequence, the root's first. */
#ifndef CK_LF_TABLE_H
#define CK_LF_TABLE_H

#include "construct/sa/blocks/steps.h"

#define PLANES 6u
#define DEGREE (1u << PLANES)
#define CELL_DIGITS 256u
/* Digits that a cell's 16-bit counts reach back over. */
#define SHEET_DIGITS 65536u

/* 128 digits. Bit k of plane b is bit b of digit k. */
struct half {
    uint64_t planes[PLANES][2];
};

/* Five cache lines, of which a look-up reads three. */
struct cell {
    struct half low;
    uint16_t before_high[DEGREE]; /* in the sheet */
    struct half high;
};

struct masks {
    struct half flips[DEGREE];          /* turn a digit's places into ones in every plane */
    uint64_t to_middle[CELL_DIGITS][2]; /* the places between one and the middle of its cell */
};

/* One edge on a code's path. From place p of the sequence it leads to `base` + the times that its
 * digit occurs before p: a place in the child, or after the last edge a row. */
struct lf_edge {
    uint64_t base;
    uint64_t link; /* DEGREE * the number of the path's next edge, or of none: 0; plus the digit */
};

struct lf_table {
    struct cell *cells;
    uint64_t *sheets; /* DEGREE counts before each */
    const struct masks *masks;
    /* Code c's path starts at edge c. Code 0, which no tail holds, stands for `last` where the
     * suffix after it is greater than the one after the run. */
    struct lf_edge *edges;
    uint32_t last; /* the run's last code */
};

bool ck_lf_table_build(const struct block_sorter *sorter, const struct sorted_run *run,
                       struct lf_table *table);
/* The most digits of `rows` symbols, whatever their frequencies. */
uint64_t ck_lf_most_digits(const struct corpus *corpus, uint64_t rows);
uint64_t ck_lf_table_memory(const struct corpus *corpus, uint64_t digits);

/* A place holds the digit of `flips` if it is set in matches[0 .. 1] and in matches[2 .. 3]. */
INLINE void match_digit(const struct half *half, const struct half *flips, uint64_t matches[4])
{
    typedef uint64_t two_planes __attribute__((vector_size(32), aligned(8), may_alias));
    const two_planes *own = (const void *)half;
    const two_planes *wanted = (const void *)flips;
    *(two_planes *)matches = (own[0] ^ wanted[0]) & (own[1] ^ wanted[1]) & (own[2] ^ wanted[2]);
}

/* How many of the places in `mask` hold `digit`. */
INLINE uint64_t count_digit(const struct half *half, const struct masks *masks, uint64_t digit,
                            const uint64_t mask[2])
{
    typedef uint64_t one_plane __attribute__((vector_size(16), aligned(8), may_alias));
    uint64_t matches[4];
    match_digit(half, &masks->flips[digit], matches);
    const one_plane places = (one_plane){matches[0], matches[1]} &
                             (one_plane){matches[2], matches[3]} & *(const one_plane *)mask;
    return count_ones(places[0]) + count_ones(places[1]);
}

INLINE const struct half *half_of(const struct lf_table *table, uint64_t place)
{
    const uint8_t *cell = (const uint8_t *)&table->cells[place / CELL_DIGITS];
    return (const void *)(cell + place / (CELL_DIGITS / 2) % 2 * offsetof(struct cell, high));
}

/* `place` may be the sequence's length. */
INLINE uint64_t digits_before(const struct lf_table *table, uint64_t digit, uint64_t place)
{
    const uint64_t between = count_digit(half_of(table, place), table->masks, digit,
                                         table->masks->to_middle[place % CELL_DIGITS]);
    const uint64_t negate = place / (CELL_DIGITS / 2) % 2 - 1;
    return table->sheets[place / SHEET_DIGITS * DEGREE + digit] +
           table->cells[place / CELL_DIGITS].before_high[digit] + ((between ^ negate) - negate);
}

/* The cell is read once, and need not push anything out of the caches. */
INLINE void prefetch_digits(const struct lf_table *table, uint64_t digit, uint64_t place)
{
    const struct half *half = half_of(table, place);
    __builtin_prefetch(half, 0, 0);
    __builtin_prefetch(half->planes[PLANES - 1], 0, 0);
    __builtin_prefetch(&table->cells[place / CELL_DIGITS].before_high[digit], 0, 0);
    __builtin_prefetch(&table->sheets[place / SHEET_DIGITS * DEGREE + digit]);
}

/* ---- The shape (lf_shape.c) ---- */

/* The longest path. Every code weighs at least 1, and weights grow eightfold with each level. */
#define DEEPEST 16u

struct lf_shape {
    uint64_t nodes;        /* the root is node 0 */
    struct lf_edge *edges; /* each `base` is the node that the edge leaves */
    uint64_t edge_count;   /* DEEPEST more are allocated */
};

bool ck_lf_shape(struct job *job, const uint64_t *counts, uint64_t sigma, struct lf_shape *shape);

#endif
