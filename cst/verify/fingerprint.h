/* Compares two arrays whose entries come in different orders, without keeping either.
 *
 * The fingerprint of an array is the sum of each value times a weight of its row, modulo the prime
 * p = 2^61 - 1. The weight is the product of three random numbers, each picked by 13 bits of the
 * row. For arrays that differ, the difference of the sums is a polynomial of degree 3 in those
 * numbers that is not zero, so it vanishes with a chance below 2^-58 (Schwartz and Zippel). The
 * numbers are drawn anew for each comparison, so this holds for any input. */
#ifndef CK_FINGERPRINT_H
#define CK_FINGERPRINT_H

#include "lib/job/job.h"

#define FINGERPRINT_PRIME ((UINT64_C(1) << 61) - 1)
#define WEIGHT_BITS 13u

struct weights {
    uint64_t of_digit[3][1u << WEIGHT_BITS];
};

/* For rows below `length`. */
struct weights *ck_weights_draw(struct job *job, uint64_t length);
/* Of `count` values below 2^41, which are those of the rows from `first` on. */
uint64_t ck_fingerprint(const struct weights *weights, uint64_t first, const uint64_t *values,
                        size_t count);

INLINE uint64_t fingerprint_sum(uint64_t one, uint64_t other)
{
    return one + other - (one + other >= FINGERPRINT_PRIME ? FINGERPRINT_PRIME : 0);
}

#endif
