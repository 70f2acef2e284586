/* The last two passes over a byte text, when its rows go to files: see stream.c. */
#ifndef CK_SAIS_STREAM_H
#define CK_SAIS_STREAM_H

#include "construct/bwt.h"
#include "construct/sa/sais/items.h"
#include "construct/sa/sais/pages.h"
#include "construct/sa/sais/scatter.h"

/* Rows that fill whole bytes of the packed SA at any width. */
#define GROUP_ROWS 8u

/* A worker's block. The arrays hold `block_rows` entries and their slack. */
struct hand {
    uint64_t *items;
    uint64_t *values; /* numbers of spent items; then rows of the SA; then the scatter's spare */
    uint8_t *symbols;
    uint64_t first; /* the block's first row, or place on the stack or among the seeds */
    size_t count;
    uint64_t counts[256];  /* of the items, by first symbol */
    uint64_t cursors[256]; /* after the commit, where their predecessors go */
    uint64_t stack_place;
};

struct induced_stream {
    const struct level *level;
    const struct rows_out *out;
    struct item_format format;
    size_t block_rows;
    struct hand *hands;

    struct pool pool;
    struct paged rows;
    struct paged stack; /* L suffixes with an S predecessor, in order */
    uint64_t stack_size;
    struct space old_seeds; /* read, and not yet given to the pool */

    bool s_pass;
    unsigned bucket;       /* the one being read */
    uint64_t cursors[256]; /* where each is filled next; in the S pass, from its end */
    uint64_t induced;      /* suffixes so far, for the progress */
};

enum source { FROM_SEEDS, FROM_ROWS, FROM_STACK };

/* Induces from the items [first, end) of a source, on all threads. They must all be there, and
 * start with `stream->bucket`. Rows are also written out. */
bool ck_induce_round(struct induced_stream *stream, enum source source, uint64_t first,
                     uint64_t end);
/* Reads the bucket's rows one by one, from the border `row` until none is left. */
bool ck_induce_singly(struct induced_stream *stream, uint64_t row);
/* Writes `count` <= block_rows filled items out as the rows from `first`. Two threads may write at
 * once if they share no group of rows. */
bool ck_write_items(const struct induced_stream *stream, struct hand *hand, const uint64_t *items,
                    uint64_t first, size_t count);

#endif
