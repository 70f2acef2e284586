/* Bounds the LCP values of a text in one pass and little memory, to plan the disk with.
 *
 * The LCP array holds the same values as the array of each position's longest match with an earlier
 * one. No such match can cover a window that is the first of its kind. So one window in 64 is
 * chosen, by its content, and looked up among those before. Whatever is mistaken for a repeat only
 * loosens the bounds. */
#ifndef CK_FORECAST_H
#define CK_FORECAST_H

#include "lib/bits/vector.h"
#include "lib/cache/corpus.h"

struct forecast {
    unsigned shift; /* a symbol takes 1 << shift bytes */
    uint64_t gears[256];
    uint64_t hash; /* of the last window */
    uint64_t *seen;
    unsigned seen_width; /* `seen` has 1 << seen_width bits */
    uint64_t size;       /* in bytes, so far */
    uint64_t settled;    /* the symbols whose matches are in `bounds` */
    struct lcp_bounds bounds;
};

/* The text has at least `size` bytes. */
bool ck_forecast_begin(struct job *job, unsigned shift, uint64_t size, struct forecast *forecast);
void ck_forecast_add(struct forecast *forecast, const void *symbols, size_t count);
/* The sentinel need not have been added. */
struct lcp_bounds ck_forecast_end(struct job *job, struct forecast *forecast);

/* All three, for a text that has been written. */
bool ck_forecast_text(struct job *job, const struct vector *codes, struct corpus *corpus);

#endif
