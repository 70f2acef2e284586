/* Suffix sorting by induction, after Nong, Zhang and Chan. See docs/suffix-sorting.md. */
#ifndef CK_SAIS_H
#define CK_SAIS_H

#include "construct/bwt.h"

/* `sa` has text->length entries of 1 << `entry_shift` bytes: 4, for fewer than 2^32, or 8. `bwt`
 * is NULL, or receives the BWT of a text of bytes. */
bool ck_sais(struct job *job, const struct text *text, void *sa, unsigned entry_shift,
             const struct vector *bwt);
/* Sorts `out->text`, which has bytes and more than its sentinel, straight into the vectors of
 * `out`. It allocates the room of an SA, of which ordinary texts touch two thirds. Rows are written
 * in no order, and a few are read back. */
bool ck_sais_rows(struct job *job, const struct rows_out *out, unsigned entry_shift);
/* What either allocates besides, on all but contrived texts. */
uint64_t ck_sais_memory(uint64_t length, uint64_t sigma, unsigned entry_shift);

#endif
