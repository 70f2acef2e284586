/* The three passes of phase 1, over one block of rows. `cap` is the threshold + 1. */
#ifndef CK_LCP_KERNELS_H
#define CK_LCP_KERNELS_H

#include "construct/text.h"

/* Settles the reducible rows, and lists the others with a lower bound in `values`. from[c] walks
 * over LCP[LF[row]] for the rows of symbol c, or over zeros where that is not known. bwt[-1] is
 * read. Returns the length of the list. */
size_t ck_lcp_classify(const uint8_t *bwt, size_t count, const uint8_t *from[256], unsigned cap,
                       uint8_t *values, uint32_t *list);

/* For each listed row, raises values[row] to the LCP of sa[row - 1] and sa[row], or to the cap. */
void ck_lcp_compare(enum cpu_level cpu, const struct text *text, const uint64_t *sa,
                    const uint32_t *list, size_t count, unsigned cap, uint8_t *values);

struct inducer {
    /* Per lane, the least capped LCP + 1 since its symbol was last seen; 0 before the first time.
     */
    _Alignas(64) uint8_t minima[256];
    uint8_t lane_of[256];
    unsigned lanes;
};

/* Appends LCP[LF[row]] at to[BWT[row]] for each row. That may be a later entry of `values`. */
void ck_lcp_induce(enum cpu_level cpu, struct inducer *inducer, const uint8_t *bwt,
                   const uint8_t *values, size_t count, unsigned cap, uint8_t *to[256]);

#endif
