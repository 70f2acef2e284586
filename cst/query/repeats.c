/* Maximal repeats: the paths of inner nodes that cannot grow to the left. The start and the end of
 * a document differ from everything, even from those of other documents. */
#include "cst/query/index.h"
#include "cst/query/list.h"

struct repeat {
    uint64_t length;
    struct rows rows;
};

struct search {
    const cstkit_index *index;
    uint64_t min_length;
    struct list repeats;
    bool had_memory;
};

static bool is_left_maximal(const cstkit_index *index, struct rows rows)
{
    const struct tree *tree = index->tree;
    const uint64_t code = tree->array.back(tree, rows.first).code;
    return ends_document(index, code) ||
           row_count(tree->array.extend(tree, rows, code)) < row_count(rows);
}

static cstkit_step visit(cstkit_node node, void *context)
{
    struct search *search = context;
    const cstkit_index *index = search->index;
    const struct tree *tree = index->tree;
    struct repeat repeat = {.rows = tree->node.rows(tree, &node)};
    /* If one symbol precedes all rows of a node, it precedes those of the nodes below. */
    if (row_count(repeat.rows) == 1 || !is_left_maximal(index, repeat.rows))
        return CSTKIT_SKIP_CHILDREN;
    repeat.length = tree->node.string_depth(tree, &node);
    if (repeat.length < search->min_length)
        return CSTKIT_CONTINUE;
    const uint64_t left = index->corpus.documents > 1
                              ? ck_symbols_left(index, tree->array.sa(tree, repeat.rows.first))
                              : repeat.length;
    const bool crosses = left < repeat.length;
    if (crosses) {
        /* The node stands for its path up to the separator, unless an ancestor does. */
        const cstkit_node parent = tree->node.parent(tree, &node);
        if (left < search->min_length || left <= tree->node.string_depth(tree, &parent))
            return CSTKIT_SKIP_CHILDREN;
        repeat.length = left;
    }
    search->had_memory = list_append(&search->repeats, &repeat, 1, sizeof repeat);
    if (!search->had_memory)
        return CSTKIT_STOP;
    return crosses ? CSTKIT_SKIP_CHILDREN : CSTKIT_CONTINUE;
}

static int longest_first(const void *first, const void *second)
{
    const struct repeat *one = first;
    const struct repeat *other = second;
    const int by_length = by_first_word(&other->length, &one->length);
    return by_length != 0 ? by_length : by_first_word(&one->rows.first, &other->rows.first);
}

cstkit_status cstkit_repeats(const cstkit_index *index, uint64_t min_length, cstkit_repeat_fn found,
                             void *user)
{
    if (!index || min_length == 0 || !found)
        return CSTKIT_ERR_ARGUMENT;
    const struct tree *tree = index->tree;
    struct search search = {.index = index, .min_length = min_length, .had_memory = true};
    const cstkit_node root = cstkit_root(index);
    tree->node.walk(tree, &root, CSTKIT_DEPTH_FIRST, visit, &search);
    struct repeat *repeats = search.repeats.items;
    const size_t count = search.had_memory ? search.repeats.count : 0;
    if (count > 1)
        qsort(repeats, count, sizeof *repeats, longest_first);
    for (size_t k = 0; k < count; k++) {
        const struct rows rows = repeats[k].rows;
        const cstkit_repeat repeat = {.length = repeats[k].length,
                                      .count = row_count(rows),
                                      .first_row = rows.first,
                                      .location =
                                          ck_location(index, tree->array.sa(tree, rows.first))};
        if (!found(&repeat, user))
            break;
    }
    free(repeats);
    return search.had_memory ? CSTKIT_OK : CSTKIT_ERR_MEMORY;
}
