/* The texts that the construction is held to. */
#ifndef CK_TEST_TEXTS_H
#define CK_TEST_TEXTS_H

#include "tests/support/naive.h"

#ifdef __cplusplus
extern "C" {
#endif

struct sample {
    uint8_t *bytes; /* the caller frees them; none is 0 */
    size_t length;
    const char *kind;
};

/* Empty and one-byte texts; then random over 1, 2, 4 and 255 symbols, periodic, Fibonacci,
 * repetitive and made of runs, at each length around the boundaries of tiny blocks. */
#define SAMPLE_COUNT 218u
struct sample sample_text(unsigned number);
/* Random, with one repeat of each length from m - 1 to m + 2. */
struct sample threshold_text(unsigned m);

#ifdef __cplusplus
}
#endif
#endif
