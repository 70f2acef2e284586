/* Deals a block of items out to their buckets, in order.
 *
 * Neighbours often share a bucket, and then each would wait for its cursor. So the block is cut
 * into parts that count side by side, and counting notes each item's rank in its part and bucket.
 * After that no item depends on another. */
#ifndef CK_SAIS_SCATTER_H
#define CK_SAIS_SCATTER_H

#include "construct/sa/sais/pages.h"

#define TALLY_ITEMS 32768u
/* Enough to hide a counter's way through memory and back. */
#define TALLY_PARTS 4u

struct bucket_tally {
    size_t count;
    uint32_t counts[TALLY_PARTS][256];
    uint16_t ranks[TALLY_ITEMS];
};

/* Of `count` <= TALLY_ITEMS items, given their buckets. */
void ck_tally_buckets(const uint8_t *buckets, size_t count, struct bucket_tally *tally);

INLINE uint64_t bucket_total(const struct bucket_tally *tally, unsigned bucket)
{
    uint64_t total = 0;
    for (unsigned part = 0; part < TALLY_PARTS; part++)
        total += tally->counts[part][bucket];
    return total;
}

/* Stores each bucket's items in `rows` from its cursor on. Those pages must be mapped. */
void ck_scatter_items(const struct bucket_tally *tally, const uint8_t *buckets,
                      const uint64_t *items, const uint64_t cursors[256], const struct paged *rows);

#endif
