/* For each symbol, the least LCP value since it last stood in the BWT: the paper's stack of rising
 * minima, searched by bisection and pruned to O(sigma) entries. */
#ifndef CK_MINIMA_H
#define CK_MINIMA_H

#include "lib/job/job.h"

struct minimum {
    uint64_t row, value;
};

struct minima {
    uint64_t *since; /* per symbol: the row after its last one, or 0 */
    struct minimum *stack;
    uint64_t sigma, height, capacity;
};

bool ck_minima_begin(struct job *job, uint64_t sigma, struct minima *minima);
/* Takes the next row, and returns LCP[LF[row]]. */
uint64_t ck_minima_next(struct minima *minima, uint64_t row, uint64_t lcp, uint64_t symbol);

INLINE uint64_t minima_memory(uint64_t sigma)
{
    return sigma * sizeof(uint64_t) + (2 * sigma + 64) * sizeof(struct minimum);
}

#endif
