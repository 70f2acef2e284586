/* Checks of finished arrays, by equations that only the right ones satisfy. For the rows i with
 * BWT symbol c, in order, LF[i] counts up from the start of c's rows, and
 *
 *     SA[LF[i]]  = SA[i] - 1, with T[SA[i] - 1] = c
 *     LCP[LF[i]] = 1 + the least LCP since c's last row, or 0 at its first. */
#ifndef CK_CHECK_H
#define CK_CHECK_H

#include "lib/bits/vector.h"

/* An array to check. `read` may be called from any thread; NULL means that there is no array. */
struct column {
    bool (*read)(struct job *job, const void *context, uint64_t first, size_t count,
                 uint64_t *values);
    const void *context;
    const char *name; /* for messages */
};

struct text;

struct check {
    uint64_t length;
    uint64_t sigma;
    const uint64_t *counts;  /* how often each code below sigma occurs in the text */
    const struct text *text; /* with `sa`; or both absent, when `bwt` is known to be right */
    struct column sa, bwt, lcp;
    cstkit_status failure; /* the status of a mismatch */
};

struct column ck_column_of(const struct vector *vector);
/* Exact, in O(n log sigma) time, with O(sigma) memory beside its blocks. */
bool ck_check_arrays(struct job *job, const struct check *check);
/* The same for vectors, of which `bwt` and `lcp` may be NULL. */
bool ck_check_against_text(struct job *job, const struct text *text, const struct vector *sa,
                           const struct vector *bwt, const struct vector *lcp,
                           cstkit_status failure);

#endif
