/* Turns an array of integers into a text whose codes are their ranks. */
#ifndef CK_INTEGERS_H
#define CK_INTEGERS_H

#include "construct/text.h"

struct integers {
    const void *values; /* need not be aligned */
    uint64_t count;
    unsigned size; /* 1, 2, 4 or 8 */
    bool is_signed;
};

/* Fills `length`, `sigma` and `integer` of `corpus`. If another thread changes the values
 * meanwhile, the text is arbitrary, but still a text. */
bool ck_text_from_integers(struct job *job, const struct integers *integers, struct corpus *corpus,
                           struct text *text);

#endif
