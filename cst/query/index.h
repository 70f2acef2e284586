/* An open index, and what the files of this folder share. */
#ifndef CK_QUERY_INDEX_H
#define CK_QUERY_INDEX_H

#include "cst/index/trailer.h"
#include "lib/sdsl/tree.h"

struct cstkit_index {
    struct tree *tree;
    struct corpus corpus;
    uint16_t byte_codes[256]; /* pattern_code() of each byte */
    const char *path;         /* for messages */
    cstkit_info info;
    cstkit_part parts[PART_COUNT + 1];
    struct job job; /* owns all of the above; queries never touch it */
};

/* Returns from a public function if `call` fails. */
#define PASS(call)                            \
    do {                                      \
        const cstkit_status passed_ = (call); \
        if (passed_ != CSTKIT_OK)             \
            return passed_;                   \
    } while (0)

INLINE uint64_t row_count(struct rows rows)
{
    return rows.end - rows.first;
}

INLINE struct rows all_rows(const struct tree *tree)
{
    return (struct rows){0, tree->length};
}

/* Whether `code` is that of the sentinel or the separator. */
INLINE bool ends_document(const cstkit_index *index, uint64_t code)
{
    return code == 0 || (code == SEPARATOR_CODE && index->corpus.documents > 1);
}

/* Checks the arguments of a call that takes a row or position, and has one result. */
INLINE cstkit_status check_place(const cstkit_index *index, uint64_t place, const void *result)
{
    if (!index || !result)
        return CSTKIT_ERR_ARGUMENT;
    return place < index->tree->length ? CSTKIT_OK : CSTKIT_ERR_RANGE;
}

/* The same for a call that takes a node. */
INLINE cstkit_status check_node(const cstkit_index *index, const cstkit_node *node,
                                const void *result)
{
    if (!index || !result)
        return CSTKIT_ERR_ARGUMENT;
    return node->opaque[NODE_CHECK] == node_check(index->tree->key, node->opaque)
               ? CSTKIT_OK
               : CSTKIT_ERR_RANGE;
}

/* ck_code_of(), after folding case if the text was folded. */
uint64_t ck_query_code(const cstkit_index *index, uint64_t symbol);

/* The code of symbol number `at` of a pattern, or 0 if the text cannot hold it. */
INLINE uint64_t pattern_code(const cstkit_index *index, const void *pattern, uint64_t at)
{
    const unsigned shift = format_shift(index->corpus.format);
    if (shift == 0)
        return index->byte_codes[symbol_at(pattern, 0, at)];
    const uint64_t code = ck_code_of(&index->corpus, symbol_at(pattern, shift, at));
    return code == NO_CODE ? 0 : code;
}

cstkit_location ck_location(const cstkit_index *index, uint64_t position);
/* The symbols from `position` to the end of its document. */
uint64_t ck_symbols_left(const cstkit_index *index, uint64_t position);

/* Checks that a file with no trailer is laid out as a tree of `trailer->profile`, to its last
 * byte, and sets the sizes of the parts. */
bool ck_plain_measure(struct job *job, const struct file *file, bool integer,
                      struct trailer *trailer);
/* The C++ type of a tree. */
const char *ck_sdsl_type(cstkit_profile profile, bool integer);

#endif
