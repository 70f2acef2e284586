/* A run's gaps while they are counted: a byte for each, and a list of the rows whose byte has
 * wrapped around, once for each time. All threads count at once. */
#ifndef CK_GAP_COUNTS_H
#define CK_GAP_COUNTS_H

#include "construct/sa/blocks/steps.h"
#include "lib/bits/positions.h"

/* The most rows for one call of ck_gaps_count(). */
#define GAP_BATCH 4096u
/* Entries after them that it may overwrite. */
#define GAP_SLACK 640u

struct gap_counts {
    uint64_t rows; /* of the run; the gap after the last is counted too, but not stored */
    bool shared;
    uint8_t *low;
    struct positions carries;
    _Atomic uint64_t carry_count;
};

/* For a tail of `total` suffixes. */
bool ck_gaps_begin(struct job *job, uint64_t rows, uint64_t total, struct gap_counts *gaps);
/* Counts a suffix before each of `rows`, which it destroys. */
void ck_gaps_count(struct gap_counts *gaps, uint64_t *rows, size_t count);
/* Fills and seals the draft `piece`. */
bool ck_gaps_store(const struct block_sorter *sorter, const struct gap_counts *gaps,
                   struct piece *piece);

#endif
