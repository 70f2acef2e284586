/* The topology of the tree, from the LCP array. */
#ifndef CK_BP_H
#define CK_BP_H

#include "construct/lcp/pass.h"

/* cst_sct3's form. Each row opens a parenthesis, after closing those of the greater values before
 * it. Each closing one has a first-child bit, set for the oldest of equal values. `bp` has 2n bits
 * and `first_child` n, all zero.
 * The client writes them in a pass over `lcp`, in bounded memory. Collective. */
bool ck_bp_client(struct job *job, const struct lcp_source *lcp, const struct vector *bp,
                  const struct vector *first_child, struct lcp_client *client);
/* The whole pass, into two zeroed arrays. */
bool ck_bp_build(struct job *job, const struct vector *lcp, uint64_t *bp, uint64_t *first_child);
/* Compares those two vectors with the LCP array, a row at a time (bp_check.c). */
bool ck_bp_check(struct job *job, const struct vector *lcp, const struct vector *bp,
                 const struct vector *first_child);

/* Appends cst_sada's form to `file` as the vector `bp`: a pair of parentheses per node, in
 * depth-first order. Collective, and in bounded memory (dfs_bp.c). */
bool ck_dfs_bp_append(struct job *job, const struct vector *lcp, struct file *file,
                      struct vector *bp);

/* The bp file holds the two vectors of cst_sct3. */
INLINE bool bp_file_open(struct job *job, struct file *file, struct vector *bp,
                         struct vector *first_child)
{
    return ck_vector_open(job, file, 0, 1, bp) &&
           ck_vector_open(job, file, vector_end(bp), 1, first_child);
}

#endif
