/* Checks of finished arrays, by equations that only the right ones satisfy. For the rows i with
 * BWT symbol c, in order, LF[i] counts up from the start of c's rows, and
 *
 *     SA[LF[i]]  = SA[i] - 1, with T[SA[i] - 1] = c
 *     LCP[LF[i]] = 1 + the least LCP since c's last row, or 0 at its first. */
#ifndef CK_CHECK_H
#define CK_CHECK_H

#include "construct/text.h"

/* Exact, in O(n log sigma) time, with O(sigma) memory beside its blocks. `bwt` and `lcp` may be
 * NULL. `failure` is the status of a mismatch. */
bool ck_check_against_text(struct job *job, const struct text *text, const struct vector *sa,
                           const struct vector *bwt, const struct vector *lcp,
                           cstkit_status failure);
/* The same for a text in a file. If it does not fit the memory, each segment that does costs a pass
 * over the SA, and a BWT that is not given is made in a scratch file. */
bool ck_check_against_file(struct job *job, const struct corpus *corpus, const struct vector *codes,
                           const struct vector *sa, const struct vector *bwt,
                           const struct vector *lcp, cstkit_status failure);

#endif
