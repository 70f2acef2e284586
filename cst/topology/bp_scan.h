/* The parentheses of one block of LCP values, as far as they do not depend on earlier blocks.
 *
 * A row below all before it in the block is a "cut": only there can older rows close. The cuts
 * themselves are left out, and the bits of the rows between them are final. */
#ifndef CK_BP_SCAN_H
#define CK_BP_SCAN_H

#include "lib/base.h"
#include "lib/cpu.h"

/* A block's arrays, about 400 KB, stay in the second-level cache, and a height fits 16 bits. */
#define SCAN_ROWS 16384u
#define TINY_SCAN_ROWS 192u
/* Rows that one vector search looks back. */
#define SCAN_WINDOW 32u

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
    size_t open_count;
    uint32_t open_rows[SCAN_ROWS]; /* that stay open after the last cut, oldest first */

    /* Per row. The stack just after a row is that after `previous`, and the row itself. */
    int32_t narrow[SCAN_WINDOW + SCAN_ROWS];
    uint32_t previous[SCAN_ROWS]; /* the nearest row before it that is not greater */
    /* The height above the cut in the low 16 bits, then the first-child bits from the top down. */
    uint64_t stacks[SCAN_ROWS];
};

/* Scans the first `count` values, 1 to SCAN_ROWS, and leaves them as they are. It reads and writes
 * nothing outside `scan`, which is the calling thread's own and needs no clearing. */
void ck_bp_scan(enum cpu_level cpu, struct bp_scan *scan, size_t count);

#endif
