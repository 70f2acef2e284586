/* Count, locate and extract. */
#include "cst/query/index.h"
#include "cst/query/list.h"

static struct rows find(const cstkit_index *index, const void *pattern, uint64_t length)
{
    const struct tree *tree = index->tree;
    if (index->info.symbol_size == 1)
        return tree->array.search(tree, pattern, length, index->byte_codes);
    struct rows rows = all_rows(tree);
    while (length > 0 && row_count(rows) > 0) {
        const uint64_t code = pattern_code(index, pattern, --length);
        rows = code == 0 ? (struct rows){0, 0} : tree->array.extend(tree, rows, code);
    }
    return rows;
}

cstkit_status cstkit_count(const cstkit_index *index, const void *pattern, uint64_t length,
                           uint64_t *count)
{
    if (!index || (!pattern && length > 0) || !count)
        return CSTKIT_ERR_ARGUMENT;
    *count = row_count(find(index, pattern, length));
    return CSTKIT_OK;
}

cstkit_status cstkit_locate(const cstkit_index *index, const void *pattern, uint64_t length,
                            cstkit_location_fn found, void *user)
{
    if (!index || (!pattern && length > 0) || !found)
        return CSTKIT_ERR_ARGUMENT;
    const struct tree *tree = index->tree;
    const struct rows rows = find(index, pattern, length);
    const uint64_t count = row_count(rows);
    uint64_t few[64];
    uint64_t *positions = count <= COUNT_OF(few) ? few : calloc(count, sizeof *positions);
    if (!positions)
        return CSTKIT_ERR_MEMORY;
    for (uint64_t k = 0; k < count; k++)
        positions[k] = length == 0 ? k : tree->array.sa(tree, rows.first + k);
    if (count > 1 && length > 0)
        qsort(positions, count, sizeof *positions, by_first_word);
    for (uint64_t k = 0; k < count; k++) {
        const cstkit_location location = ck_location(index, positions[k]);
        if (!found(&location, user))
            break;
    }
    if (positions != few)
        free(positions);
    return CSTKIT_OK;
}

cstkit_status cstkit_extract(const cstkit_index *index, uint64_t document, uint64_t offset,
                             uint64_t length, void *symbols)
{
    if (!symbols && length > 0)
        return CSTKIT_ERR_ARGUMENT;
    uint64_t start = 0;
    uint64_t size = 0;
    PASS(cstkit_document(index, document, NULL, &start, &size));
    if (offset > size || length > size - offset)
        return CSTKIT_ERR_RANGE;
    const struct tree *tree = index->tree;
    const unsigned shift = format_shift(index->corpus.format);
    struct back_step step = {.row = tree->array.isa(tree, start + offset + length)};
    while (length > 0) {
        step = tree->array.back(tree, step.row);
        set_symbol(symbols, shift, --length, ck_symbol_of(&index->corpus, step.code));
    }
    return CSTKIT_OK;
}
