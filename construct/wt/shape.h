/* The shape of a Huffman wavelet tree, with sdsl's ties and numbering: breadth first from the root,
 * node 0, and the bits of the inner nodes one after another in that order. */
#ifndef CK_WT_SHAPE_H
#define CK_WT_SHAPE_H

#include "lib/job/job.h"

struct shape_node {
    uint64_t weight;    /* symbols of the text below it */
    uint64_t first_bit; /* a leaf has that of the next inner node */
    uint32_t left;      /* 0 for a leaf; the right child is the next node */
    /* A leaf's symbol. For an inner node, the leaves of the tree that lie left of its right child.
     */
    uint32_t label;
};

struct shape {
    struct shape_node *nodes;
    uint64_t node_count;
    uint64_t bits;
    unsigned depth;
    uint32_t *leaf_rank; /* per symbol, from the left */
};

/* What ck_shape_build() needs at most, per code below sigma. */
#define SHAPE_BYTES_PER_CODE 104u

/* At least one count is not 0. */
bool ck_shape_build(struct job *job, const uint64_t *counts, uint64_t sigma, struct shape *shape);

#endif
