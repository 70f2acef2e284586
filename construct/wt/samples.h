/* The samples of the suffix array and of its inverse. */
#ifndef CK_WT_SAMPLES_H
#define CK_WT_SAMPLES_H

#include "lib/bits/vector.h"

/* Appends the two vectors in one pass over `sa`, which must be a permutation. Collective. Each rank
 * holds all samples of the inverse, less than n/12 bytes. */
bool ck_wt_samples(struct job *job, const struct vector *sa, struct file *file);

#endif
