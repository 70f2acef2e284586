/* Matching statistics and maximal exact matches. Both go through the query from its end, by
 * backward search, and climb to the parent when a match cannot grow. */
#include "cst/query/index.h"
#include "cst/query/list.h"

/* A string, by its rows and its length. */
struct match {
    struct rows rows;
    uint64_t length;
};

/* The longest prefix that has more rows. `rows` are not all rows. */
static struct match wider(const struct tree *tree, struct rows rows)
{
    const cstkit_node node = tree->node.at(tree, rows);
    const cstkit_node parent = tree->node.parent(tree, &node);
    return (struct match){tree->node.rows(tree, &parent), tree->node.string_depth(tree, &parent)};
}

/* The longest prefix of `code` followed by `match` that is in the text. */
static struct match prepend(const struct tree *tree, struct match match, uint64_t code)
{
    while (code != 0) {
        const struct rows rows = tree->array.extend(tree, match.rows, code);
        if (row_count(rows) > 0)
            return (struct match){rows, match.length + 1};
        if (match.length == 0)
            break;
        match = wider(tree, match.rows);
    }
    return (struct match){all_rows(tree), 0};
}

cstkit_status cstkit_matching_statistics(const cstkit_index *index, const void *query,
                                         uint64_t length, uint64_t *lengths)
{
    if (!index || (length > 0 && (!query || !lengths)))
        return CSTKIT_ERR_ARGUMENT;
    struct match match = {all_rows(index->tree), 0};
    for (uint64_t offset = length; offset-- > 0;) {
        match = prepend(index->tree, match, pattern_code(index, query, offset));
        lengths[offset] = match.length;
    }
    return CSTKIT_OK;
}

/* A query offset at which at least one maximal match starts. */
struct start {
    uint64_t offset;
    uint64_t code_before; /* 0 if no match can go on to the left */
    struct match longest;
    struct rows enough; /* those that match for the least length */
};

struct hit {
    uint64_t position;
    uint64_t length;
};

static bool find_starts(const cstkit_index *index, const void *query, uint64_t length,
                        uint64_t min_length, struct list *starts)
{
    const struct tree *tree = index->tree;
    struct start here = {.longest = {all_rows(tree), 0}};
    here.code_before = length > 0 ? pattern_code(index, query, length - 1) : 0;
    for (here.offset = length; here.offset-- > 0;) {
        const uint64_t code = here.code_before;
        here.code_before = here.offset > 0 ? pattern_code(index, query, here.offset - 1) : 0;
        here.longest = prepend(tree, here.longest, code);
        if (here.longest.length < min_length)
            continue;
        if (here.longest.length == min_length) {
            here.enough = here.longest.rows;
        } else {
            /* The window of min_length symbols loses its last and gains a first. */
            const struct match shorter = wider(tree, here.enough);
            here.enough = tree->array.extend(
                tree, shorter.length == min_length - 1 ? shorter.rows : here.enough, code);
        }
        if (here.code_before == 0 ||
            row_count(tree->array.extend(tree, here.enough, here.code_before)) <
                row_count(here.enough))
            TRY(list_append(starts, &here, 1, sizeof here));
    }
    return true;
}

static uint64_t match_length(const struct tree *tree, const struct match *longest, uint64_t row)
{
    if (row >= longest->rows.first && row < longest->rows.end)
        return longest->length;
    const cstkit_node fork = tree->node.cover(
        tree, (struct rows){min64(row, longest->rows.first), max64(row + 1, longest->rows.end)});
    return tree->node.string_depth(tree, &fork);
}

/* Collects those of `rows` that have another code before them than the query has. Halving finds
 * them without looking at the others, of which there may be far more. */
static bool find_hits(const struct tree *tree, const struct start *start, struct rows rows,
                      struct list *hits)
{
    const uint64_t going_on =
        start->code_before == 0 ? 0 : row_count(tree->array.extend(tree, rows, start->code_before));
    if (going_on == row_count(rows))
        return true;
    if (going_on > 0) {
        const uint64_t middle = rows.first + row_count(rows) / 2;
        return find_hits(tree, start, (struct rows){rows.first, middle}, hits) &&
               find_hits(tree, start, (struct rows){middle, rows.end}, hits);
    }
    for (uint64_t row = rows.first; row < rows.end; row++) {
        const struct hit hit = {tree->array.sa(tree, row),
                                match_length(tree, &start->longest, row)};
        TRY(list_append(hits, &hit, 1, sizeof hit));
    }
    return true;
}

/* False if the callback asks to stop. */
static bool report_hits(const cstkit_index *index, uint64_t query_offset, struct list *hits,
                        cstkit_mem_fn found, void *user)
{
    struct hit *items = hits->items;
    if (hits->count > 1)
        qsort(items, hits->count, sizeof *items, by_first_word);
    for (size_t k = 0; k < hits->count; k++) {
        const cstkit_mem mem = {.query_offset = query_offset,
                                .location = ck_location(index, items[k].position),
                                .length = items[k].length};
        TRY(found(&mem, user));
    }
    return true;
}

cstkit_status cstkit_mems(const cstkit_index *index, const void *query, uint64_t length,
                          uint64_t min_length, cstkit_mem_fn found, void *user)
{
    if (!index || (!query && length > 0) || min_length == 0 || !found)
        return CSTKIT_ERR_ARGUMENT;
    struct list starts = {0};
    struct list hits = {0};
    bool had_memory = find_starts(index, query, length, min_length, &starts);
    for (size_t k = starts.count; had_memory && k-- > 0;) {
        const struct start *start = (const struct start *)starts.items + k;
        hits.count = 0;
        had_memory = find_hits(index->tree, start, start->enough, &hits);
        if (had_memory && !report_hits(index, start->offset, &hits, found, user))
            break;
    }
    free(starts.items);
    free(hits.items);
    return had_memory ? CSTKIT_OK : CSTKIT_ERR_MEMORY;
}
