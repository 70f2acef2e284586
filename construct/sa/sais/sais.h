/* Suffix sorting by induction, after Nong, Zhang and Chan. See docs/suffix-sorting.md. */
#ifndef CK_SAIS_H
#define CK_SAIS_H

#include "construct/bwt.h"

/* Both sorters need a text that ends with its only 0 and has its padding.
 *
 * `sa` has text->length entries of 1 << `entry_shift` bytes: 4, for fewer than 2^32, or 8. It need
 * not be zero, and is the only large memory that the sort works in. */
bool ck_sais_array(struct job *job, const struct text *text, void *sa, unsigned entry_shift);
#define ck_sais(job, text, sa, entry_shift, no_bwt) ck_sais_array(job, text, sa, entry_shift)
/* Sorts `out->text`, which has bytes and more than its sentinel, straight into the vectors of
 * `out`. It allocates the room of an SA, of which ordinary texts touch two thirds. Rows are written
 * in no order, and a few are read back. */
bool ck_sais_rows(struct job *job, const struct rows_out *out, unsigned entry_shift);
/* What either allocates besides, on all but contrived texts. */
uint64_t ck_sais_memory(uint64_t length, uint64_t sigma, unsigned entry_shift);

#endif
