/* The parentheses of one block of LCP values, as far as they do not depend on earlier blocks.
 *
 * A row below all before it in the block is a "cut": only there can older rows close. The cuts
 * themselves are left out, and the bits of the rows between them are final. */
#ifndef CK_BP_SCAN_H
#define CK_BP_SCAN_H

#include "lib/base.h"
#include "lib/cpu.h"

/* A block's arrays, about 200 KB in use, stay in the second-level cache. */
#define SCAN_ROWS 16384u
#define TINY_SCAN_ROWS 192u
/* Rows that the vector forms take at a time, and the entries of the stack that they may read. */
#define SCAN_CHUNK 16u
#define SCAN_SIGHT 32u

struct cut {
    uint32_t row;
    uint32_t bp_start, first_child_start; /* of the bits that follow it */
};

struct bp_scan {
    uint64_t values[SCAN_ROWS]; /* in */

    size_t cut_count;
    struct cut cuts[SCAN_ROWS + 1]; /* and one for the end */
    uint64_t bp[2 * SCAN_ROWS / 64 + 2];
    uint64_t first_child[SCAN_ROWS / 64 + 2];
    size_t open_count; /* rows that stay open after the last cut */

    /* The last cut's value SCAN_SIGHT times, then those of the open rows after it, oldest first. */
    int32_t stack[SCAN_SIGHT + SCAN_ROWS + SCAN_CHUNK];
    int32_t narrow[SCAN_ROWS]; /* the values again */
};

INLINE uint64_t open_value(const struct bp_scan *scan, size_t number)
{
    return (uint64_t)scan->stack[SCAN_SIGHT + number];
}

/* Scans the first `count` values, 1 to SCAN_ROWS, and leaves them as they are. It reads and writes
 * nothing outside `scan`, which is the calling thread's own and needs no clearing. */
void ck_bp_scan(enum cpu_level cpu, struct bp_scan *scan, size_t count);

#endif
