/* Arrays of 64-bit items that take memory only where items wait. A pass fills an array at many
 * places and reads it once from one end, so pages are mapped before the first write and go back to
 * a pool behind the reader. One thread at a time may map or drop; any may use a mapped page. */
#ifndef CK_SAIS_PAGES_H
#define CK_SAIS_PAGES_H

#include "construct/sa/sais/level.h"

struct pool {
    unsigned shift;     /* a page holds 1 << shift items */
    uint64_t *freed;    /* the page given back last, whose first item leads to the one before */
    struct space fresh; /* used from its end */
    struct space reserve;
};

struct paged {
    struct pool *pool;
    uint64_t **pages;
    uint64_t low, high; /* no page outside these numbers is mapped */
};

/* A pool that holds as many items as fit `fresh`, in up to 256 queues and a stack. Its reserve for
 * their partly filled pages takes at most a quarter of the level's length in bytes, or 33 KiB. */
bool ck_pool_begin(const struct level *level, struct space fresh, struct pool *pool);
/* Gives the pool the whole pages at the front of `*space`, which shrinks by them. */
void ck_pool_add(struct pool *pool, struct space *space);

bool ck_paged_begin(struct job *job, struct pool *pool, uint64_t length, struct paged *array);
/* Makes sure of the pages for the items [first, end). */
void ck_paged_map(struct paged *array, uint64_t first, uint64_t end);
/* These give back the pages that lie wholly before `index`, or wholly from it on. */
void ck_paged_drop_before(struct paged *array, uint64_t index);
void ck_paged_drop_from(struct paged *array, uint64_t index);

void ck_paged_read(const struct paged *array, uint64_t first, size_t count, uint64_t *items);
void ck_paged_write(const struct paged *array, uint64_t first, size_t count, const uint64_t *items);

/* How many of `count` items from `index` on share its page. */
INLINE size_t within_page(const struct paged *array, uint64_t index, size_t count)
{
    return min64(count, (~index & low_bits(array->pool->shift)) + 1);
}

INLINE uint64_t *paged_item(uint64_t *const *pages, unsigned shift, uint64_t index)
{
    ASSERT(pages[index >> shift]);
    return pages[index >> shift] + (index & ((UINT64_C(1) << shift) - 1));
}

#endif
