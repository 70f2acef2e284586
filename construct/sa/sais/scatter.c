#include "construct/sa/sais/scatter.h"

/* The symbols that occur. All that are less than the inducing ones count as one, and so do all that
 * are greater. */
struct groups {
    const struct scatter *scatter;
    uint8_t symbols[256]; /* the least of each */
    uint64_t before[257]; /* the items in earlier groups */
};

static void store_group(const struct scatter *scatter, uint8_t symbol, const uint64_t *items,
                        size_t count)
{
    if (symbol < scatter->least && scatter->stack)
        ck_paged_write(scatter->stack, scatter->stack_place, count, items);
    if (symbol < scatter->least || symbol > scatter->greatest)
        return;
    const struct paged *rows = scatter->rows;
    for (size_t done = 0, part; done < count; done += part) {
        const uint64_t row = scatter->cursors[symbol] + done;
        part = within_page(rows, row, count - done);
        ck_items_to_predecessors(scatter->cpu, scatter->format, items + done, part,
                                 paged_item(rows->pages, rows->pool->shift, row));
    }
}

/* The border within the groups [first, end) that comes closest to halving their items. */
static size_t middle_of(const struct groups *groups, size_t first, size_t end)
{
    const uint64_t *before = groups->before;
    size_t middle = first + 1;
    while (middle + 1 < end && before[middle] + before[middle + 1] < before[first] + before[end])
        middle++;
    return middle;
}

/* The upper items move to `spare`, and the room that they leave is their own spare. */
static void deal(const struct groups *groups, size_t first, size_t end, uint64_t *items,
                 uint64_t *spare)
{
    const uint64_t *before = groups->before;
    while (end - first > 1) {
        const size_t middle = middle_of(groups, first, end);
        ck_split_items(groups->scatter->cpu, items, before[end] - before[first],
                       groups->symbols[middle], spare);
        deal(groups, middle, end, spare, items + (before[middle] - before[first]));
        end = middle;
    }
    store_group(groups->scatter, groups->symbols[first], items, before[end] - before[first]);
}

void ck_scatter_items(const struct scatter *scatter, uint64_t *items, uint64_t *spare)
{
    ASSERT(scatter->least > 0 && scatter->least <= scatter->greatest);
    struct groups groups = {.scatter = scatter};
    size_t count = 0;
    for (unsigned symbol = 0; symbol < 256; symbol++) {
        if (scatter->counts[symbol] == 0)
            continue;
        if (count == 0 ||
            (symbol >= scatter->least && groups.symbols[count - 1] <= scatter->greatest)) {
            groups.symbols[count++] = (uint8_t)symbol;
            groups.before[count] = groups.before[count - 1];
        }
        groups.before[count] += scatter->counts[symbol];
    }
    if (count > 0)
        deal(&groups, 0, count, items, spare);
}
