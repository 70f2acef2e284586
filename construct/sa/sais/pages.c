#include "construct/sa/sais/pages.h"

/* Each queue may have a partly filled page at either end. The rest are for the stack, and for
 * what rounding takes from the pool's spaces. */
#define RESERVE_PAGES (2 * 256 + 8)
/* Larger pages were no faster, and the reserve grows with them. */
#define MOST_ITEMS 2048u
#define LEAST_ITEMS 8u

static uint64_t page_bytes(const struct pool *pool)
{
    return sizeof(uint64_t) << pool->shift;
}

bool ck_pool_begin(const struct level *level, struct space fresh, struct pool *pool)
{
    const uint64_t affordable = level->length / 4 / RESERVE_PAGES / sizeof(uint64_t);
    const uint64_t items = min64(MOST_ITEMS, max64(LEAST_ITEMS, affordable));
    *pool = (struct pool){.shift = bit_width(items) - 1, .fresh = fresh};
    pool->fresh.size -= min64(fresh.size, (uintptr_t)(fresh.bytes + fresh.size) % 64);
    const uint64_t size = RESERVE_PAGES * page_bytes(pool);
    pool->reserve = (struct space){ck_alloc_sparse(level->job, size, size), size};
    return pool->reserve.bytes != NULL;
}

static void give_back(struct pool *pool, void *page)
{
    memcpy(page, &pool->freed, sizeof pool->freed);
    pool->freed = page;
}

void ck_pool_add(struct pool *pool, struct space *space)
{
    ASSERT((uintptr_t)space->bytes % sizeof(uint64_t) == 0);
    for (const uint64_t size = page_bytes(pool); space->size >= size; space->size -= size) {
        give_back(pool, space->bytes);
        space->bytes += size;
    }
}

/* The page given back last is the likeliest to be in the cache, and fresh ones cost a fault. */
static uint64_t *take(struct pool *pool)
{
    uint64_t *page = pool->freed;
    if (page) {
        memcpy(&pool->freed, page, sizeof pool->freed);
        return page;
    }
    struct space *space = pool->fresh.size >= page_bytes(pool) ? &pool->fresh : &pool->reserve;
    ASSERT(space->size >= page_bytes(pool));
    space->size -= page_bytes(pool);
    return (void *)(space->bytes + space->size);
}

bool ck_paged_begin(struct job *job, struct pool *pool, uint64_t length, struct paged *array)
{
    const uint64_t pages = (length >> pool->shift) + 1;
    *array = (struct paged){
        .pool = pool, .pages = ck_alloc(job, pages, sizeof *array->pages), .high = pages};
    return array->pages != NULL;
}

void ck_paged_map(struct paged *array, uint64_t first, uint64_t end)
{
    const unsigned shift = array->pool->shift;
    for (uint64_t page = first >> shift; first < end && page << shift < end; page++) {
        ASSERT(page >= array->low && page < array->high);
        if (!array->pages[page])
            array->pages[page] = take(array->pool);
    }
}

static void drop(struct paged *array, uint64_t page)
{
    if (array->pages[page])
        give_back(array->pool, array->pages[page]);
    array->pages[page] = NULL;
}

void ck_paged_drop_before(struct paged *array, uint64_t index)
{
    while (array->low < index >> array->pool->shift)
        drop(array, array->low++);
}

void ck_paged_drop_from(struct paged *array, uint64_t index)
{
    while (array->high > 0 && (array->high - 1) << array->pool->shift >= index)
        drop(array, --array->high);
}

void ck_paged_read(const struct paged *array, uint64_t first, size_t count, uint64_t *items)
{
    for (size_t done = 0, part; done < count; done += part) {
        part = within_page(array, first + done, count - done);
        memcpy(items + done, paged_item(array->pages, array->pool->shift, first + done),
               part * sizeof *items);
    }
}

void ck_paged_write(const struct paged *array, uint64_t first, size_t count, const uint64_t *items)
{
    for (size_t done = 0, part; done < count; done += part) {
        part = within_page(array, first + done, count - done);
        memcpy(paged_item(array->pages, array->pool->shift, first + done), items + done,
               part * sizeof *items);
    }
}
