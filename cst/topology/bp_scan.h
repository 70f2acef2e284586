/* The parentheses of one block of LCP values, as far as they do not depend on earlier blocks.
 *
 * A row below all before it in the block is a "cut": only there can older rows close. The cuts
 * themselves are left out, and the bits of the rows between them are final. */
#ifndef CK_BP_SCAN_H
#define CK_BP_SCAN_H

#include "construct/lcp/pass.h"

/* Rows that the vector forms take at a time, and the entries of the stack that they may read. */
#define SCAN_CHUNK 16u
#define SCAN_SIGHT 32u

struct cut {
    uint32_t row;
    uint32_t bp_start, first_child_start; /* of the bits that follow it */
};

struct bp_scan {
    size_t cut_count;
    struct cut cuts[PASS_ROWS + 1]; /* and one for the end */
    uint64_t bp[2 * PASS_ROWS / 64 + 2];
    uint64_t first_child[PASS_ROWS / 64 + 2];
    size_t open_count; /* rows that stay open after the last cut */

    /* The last cut's value SCAN_SIGHT times, then those of the open rows after it, oldest first. */
    int32_t stack[SCAN_SIGHT + PASS_ROWS + SCAN_CHUNK];
    int32_t narrow[PASS_ROWS]; /* the values in 32 bits */
};

INLINE uint64_t open_value(const struct bp_scan *scan, size_t number)
{
    return (uint64_t)scan->stack[SCAN_SIGHT + number];
}

/* Scans 1 to PASS_ROWS values. It writes nothing outside `scan`, which is the calling thread's own
 * and needs no clearing. */
void ck_bp_scan(enum cpu_level cpu, struct bp_scan *scan, const uint64_t *values, size_t count);

#endif
