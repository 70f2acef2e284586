/* Suffix sorting by induction, after Nong, Zhang and Chan. See docs/suffix-sorting.md. */
#ifndef CK_SAIS_H
#define CK_SAIS_H

#include "construct/text.h"

/* `sa` has text->length entries of 1 << `entry_shift` bytes: 4, for fewer than 2^32, or 8. `bwt`
 * is NULL, or receives the BWT of a text of bytes. */
bool ck_sais(struct job *job, const struct text *text, void *sa, unsigned entry_shift,
             const struct vector *bwt);
/* What it allocates besides, on all but contrived texts. */
uint64_t ck_sais_memory(uint64_t length, uint64_t sigma, unsigned entry_shift);

#endif
