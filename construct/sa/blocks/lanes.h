/* Backward searches that one thread takes through a table side by side, so that their cache misses
 * overlap. */
#ifndef CK_BLOCKS_LANES_H
#define CK_BLOCKS_LANES_H

#include "construct/sa/blocks/lf_table.h"

/* Before each lane's codes: it is read, and keeps the lanes in different cache sets. */
#define LANE_PADDING 64u
/* Entries past the rows that it finds which ck_advance_lanes() may overwrite. */
#define ADVANCE_SLACK 8u

struct lane {
    uint64_t place;             /* in the table's sequence; between codes, the row */
    const struct lf_edge *edge; /* the next to take */
    const uint8_t *at; /* the code whose path that is on; before `codes` when they are used up */
    uint8_t *codes;
    uint64_t first, end; /* of the stretch's part that is not read yet */
};

struct advance {
    const struct lf_table *table;
    struct lane *lanes;
    size_t lane_count; /* at most LANES */
    unsigned shift;    /* of the codes */
};

/* Takes `rounds` edges in each lane, which must have as many codes left. Appends the rows that it
 * reaches to `rows`, in any order, and returns their end. */
uint64_t *ck_advance_lanes(enum cpu_level cpu, struct advance advance, uint64_t rounds,
                           uint64_t *rows);

#endif
