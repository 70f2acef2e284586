/* Kernels that compare 64 neighbouring places of a text with one pattern. */
#ifndef CK_BLOCKS_COMPARE_H
#define CK_BLOCKS_COMPARE_H

#include "lib/base.h"
#include "lib/cpu.h"

/* Bit k is for the string that starts at code k. */
struct comparison {
    uint64_t greater, equal;
};

/* Compares `depth` codes of 1 << `shift` bytes. Reads up to 63 + `depth` codes of `text`. */
typedef struct comparison (*compare_fn)(const uint8_t *text, const uint8_t *pattern, unsigned depth,
                                        unsigned shift);

compare_fn ck_compare_kernel(enum cpu_level cpu, unsigned shift);

#endif
