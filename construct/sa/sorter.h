/* Suffix sorting in memory. */
#ifndef CK_SORTER_H
#define CK_SORTER_H

#include "construct/bwt.h"

/* The algorithm that the options call for, sais in place of those that need a cache, and its memory
 * with the text's. */
cstkit_sa_algorithm ck_sorter_choose(const struct job *job, const struct corpus *corpus,
                                     uint64_t *memory);
/* Sorts the suffixes of out->text with that algorithm. */
bool ck_sort_suffixes(struct job *job, cstkit_sa_algorithm algorithm, const struct rows_out *out);

#endif
