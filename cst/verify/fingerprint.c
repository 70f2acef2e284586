#include "cst/verify/fingerprint.h"

#include <errno.h>
#include <sys/random.h>

#define DIGITS (UINT64_C(1) << WEIGHT_BITS)

_Static_assert(MAX_LENGTH <= DIGITS * DIGITS * DIGITS, "three digits make a row");

__extension__ typedef unsigned __int128 wide_number;

struct weights *ck_weights_draw(struct job *job, uint64_t length)
{
    struct weights *weights = ck_alloc(job, 1, sizeof *weights);
    for (unsigned digit = 0; weights && digit < 3; digit++) {
        uint64_t *numbers = weights->of_digit[digit];
        const size_t count = min64(DIGITS, (length >> (digit * WEIGHT_BITS)) + 1);
        for (size_t done = 0; done < count * sizeof *numbers;) {
            const ssize_t got =
                getrandom((uint8_t *)numbers + done, count * sizeof *numbers - done, 0);
            if (got < 0 && errno != EINTR) {
                ck_fail_errno(job, "draw", "random numbers");
                return NULL;
            }
            done += got > 0 ? (size_t)got : 0;
        }
        for (size_t k = 0; k < count; k++)
            numbers[k] &= FINGERPRINT_PRIME;
    }
    return weights;
}

/* `number` is below 2^122. */
static uint64_t reduce(wide_number number)
{
    const uint64_t folded = ((uint64_t)number & FINGERPRINT_PRIME) + (uint64_t)(number >> 61);
    return fingerprint_sum(folded & FINGERPRINT_PRIME, folded >> 61);
}

uint64_t ck_fingerprint(const struct weights *weights, uint64_t first, const uint64_t *values,
                        size_t count)
{
    uint64_t total = 0;
    for (uint64_t row = first, part = 0; row < first + count; row += part, values += part) {
        const uint64_t *lowest = weights->of_digit[0] + row % DIGITS;
        part = min64(first + count - row, DIGITS - row % DIGITS);
        wide_number sum = 0;
        for (size_t k = 0; k < part; k++)
            sum += (wide_number)values[k] * lowest[k];
        const uint64_t higher = reduce((wide_number)weights->of_digit[1][row / DIGITS % DIGITS] *
                                       weights->of_digit[2][row / DIGITS / DIGITS]);
        total = fingerprint_sum(total, reduce((wide_number)reduce(sum) * higher));
    }
    return total;
}
