/* Single entries of the arrays that the index stands for. */
#include "cst/query/index.h"

cstkit_status cstkit_sa(const cstkit_index *index, uint64_t row, uint64_t *position)
{
    PASS(check_place(index, row, position));
    *position = index->tree->array.sa(index->tree, row);
    return CSTKIT_OK;
}

cstkit_status cstkit_isa(const cstkit_index *index, uint64_t position, uint64_t *row)
{
    PASS(check_place(index, position, row));
    *row = index->tree->array.isa(index->tree, position);
    return CSTKIT_OK;
}

cstkit_status cstkit_lcp(const cstkit_index *index, uint64_t row, uint64_t *length)
{
    PASS(check_place(index, row, length));
    *length = index->tree->node.lcp(index->tree, row);
    return CSTKIT_OK;
}

cstkit_status cstkit_lf(const cstkit_index *index, uint64_t row, uint64_t *result)
{
    PASS(check_place(index, row, result));
    *result = index->tree->array.back(index->tree, row).row;
    return CSTKIT_OK;
}

cstkit_status cstkit_psi(const cstkit_index *index, uint64_t row, uint64_t *result)
{
    PASS(check_place(index, row, result));
    *result = index->tree->array.psi(index->tree, row);
    return CSTKIT_OK;
}

cstkit_status cstkit_lce(const cstkit_index *index, uint64_t first, uint64_t second,
                         uint64_t *length)
{
    PASS(check_place(index, max64(first, second), length));
    const struct tree *tree = index->tree;
    const uint64_t one = tree->array.isa(tree, first);
    const uint64_t other = tree->array.isa(tree, second);
    const cstkit_node fork =
        tree->node.cover(tree, (struct rows){min64(one, other), max64(one, other) + 1});
    /* If the common part holds a separator, both documents end at it. */
    *length = min64(tree->node.string_depth(tree, &fork), ck_symbols_left(index, first));
    return CSTKIT_OK;
}
