/* The two tables of sdsl's bp_support_sada: the least and greatest excess of opening parentheses in
 * each small block, and in each node of a heap over the medium blocks. sdsl fills them a bit at a
 * time on one thread, which would be the slowest step after suffix sorting. */
#ifndef CK_EXCESS_H
#define CK_EXCESS_H

#include "lib/job/job.h"

#define SMALL_BLOCK_BITS 256u
#define SMALL_PER_MEDIUM 32u
#define SMALL_WIDTH 9u

struct excess_tables {
    uint64_t small_blocks, medium_blocks, inner_nodes;
    /* Packed. Per block, 1 - least and 1 + greatest, relative to its start. */
    uint64_t *small;
    /* Packed. Per node, size - least and size + greatest. */
    uint64_t *medium;
    unsigned medium_width;
};

bool ck_excess_tables(struct job *job, const uint64_t *bp, uint64_t size,
                      struct excess_tables *tables);

#endif
