/* The topology of the tree, from the LCP array. */
#ifndef CK_BP_H
#define CK_BP_H

#include "lib/bits/vector.h"

/* cst_sct3's form. Each row opens a parenthesis, after closing those of the greater values before
 * it. Each closing one has a first-child bit, set for the oldest of equal values. `bp` gets 2n bits
 * and `first_child` n; both need a spare word. */
bool ck_bp_build(struct job *job, const struct vector *lcp, uint64_t *bp, uint64_t *first_child);
/* Compares those two vectors with the LCP array, a row at a time (bp_check.c). */
bool ck_bp_check(struct job *job, const struct vector *lcp, const struct vector *bp,
                 const struct vector *first_child);

/* cst_sada's form, a pair of parentheses per node in depth-first order: at most 4n bits, in memory
 * that the job holds (dfs_bp.c). */
uint64_t *ck_dfs_bp_build(struct job *job, const struct vector *lcp, uint64_t *size);

/* The bp file holds the two vectors of cst_sct3. */
INLINE bool bp_file_open(struct job *job, struct file *file, struct vector *bp,
                         struct vector *first_child)
{
    return ck_vector_open(job, file, 0, 1, bp) &&
           ck_vector_open(job, file, vector_end(bp), 1, first_child);
}

#endif
