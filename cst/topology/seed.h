/* The stack that a scan of the LCP array has at some row, found without scanning up to there, so
 * that threads and ranks can each start in the middle.
 *
 * The scan pops all that is greater than a row's value, and pushes that. So a row is on the stack
 * if no later one is less. Given each block's least value, only blocks that hold a new minimum, as
 * seen from the far end, must be read: a few in a real text, and all of them in a^n. */
#ifndef CK_SEED_H
#define CK_SEED_H

#include "cst/topology/rising_stack.h"
#include "lib/bits/vector.h"

struct block_minimum {
    uint64_t value, copies;
};

struct lcp_minima {
    const struct vector *lcp;
    size_t block_rows;
    uint64_t blocks;
    struct block_minimum *of_block;
};

/* Of the first `rows` rows, in blocks of `block_rows`. Collective. */
bool ck_lcp_minima(struct job *job, const struct vector *lcp, uint64_t rows, size_t block_rows,
                   struct lcp_minima *minima);
/* Fills the empty `stack` as a scan leaves it that has come to the start of block `boundary`, from
 * the first row or `backward` from the last. `*height` becomes the number of its values. Safe from
 * any thread. */
bool ck_stack_seed(const struct lcp_minima *minima, uint64_t boundary, bool backward,
                   struct rising_stack *stack, uint64_t *height);

#endif
