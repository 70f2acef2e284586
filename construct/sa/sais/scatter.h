/* Deals a block of items out to the buckets of their predecessors, in order.
 *
 * Neighbouring rows share their context, so a block has few frequent symbols. Splitting it in two
 * again and again, a vector at a time, then takes three or four passes within the cache. That is
 * less work than a cursor for each item. */
#ifndef CK_SAIS_SCATTER_H
#define CK_SAIS_SCATTER_H

#include "construct/sa/sais/items.h"
#include "construct/sa/sais/pages.h"

struct scatter {
    enum cpu_level cpu;
    struct item_format format;
    const uint64_t *counts; /* of the items, by first symbol */
    /* Items whose symbol is from `least` > 0 to `greatest` induce their predecessors, which go to
     * `rows` from the cursor of that symbol on. */
    uint8_t least, greatest;
    const uint64_t *cursors;
    const struct paged *rows;
    /* Those with a lesser symbol go here unchanged, unless it is NULL. The rest are dropped. */
    const struct paged *stack;
    uint64_t stack_place;
};

/* All pages must be mapped. Destroys `items` and `spare`, which have ITEM_SLACK entries more than
 * there are items. */
void ck_scatter_items(const struct scatter *scatter, uint64_t *items, uint64_t *spare);

#endif
