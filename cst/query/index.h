/* An open index, and what the files of this folder share. */
#ifndef CK_QUERY_INDEX_H
#define CK_QUERY_INDEX_H

#include "cst/index/trailer.h"
#include "cst/query/body/body.h"

struct cstkit_index {
    struct tree *tree; /* take it from ck_index_tree() */
    struct body body;
    struct corpus corpus;     /* its document tables need ck_documents_ready() */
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

/* Fails with CSTKIT_ERR_DAMAGED, naming the file, unless the job has failed already. */
bool ck_fail_damaged(struct job *job, const cstkit_index *index);
/* Checks every page that has not been checked, on the job's threads, over the current span. */
bool ck_check_pages(struct job *job, const cstkit_index *index);
/* sdsl's tree. A mapped index loads it on first use, which takes the file's size in memory. */
cstkit_status ck_index_tree(const cstkit_index *index, const struct tree **tree);

/* ---- Documents (documents.c): these return false for damage ---- */

/* A document, and the positions of its first symbol and of the separator or sentinel after it. */
struct extent {
    uint64_t document, start, end;
};

/* Makes `*extent` that of the document at `position`. It starts as all zero or as the result of an
 * earlier call, from which a search for the same or a slightly later document is short. */
bool ck_find_extent(const cstkit_index *index, uint64_t position, struct extent *extent);
/* Checks all of `corpus.starts`, so that it can be read directly. */
bool ck_documents_ready(const cstkit_index *index);

/* ---- DNA and RNA (strands.c) ---- */

/* Fails with CSTKIT_ERR_ARGUMENT if the job asks for a strand or for CSTKIT_ACGT_ONLY, and the
 * index is not of nucleotides. */
bool ck_check_strand(struct job *job, const cstkit_index *index);

/* The code of each byte of a query, or 0 where it matches nothing; under CSTKIT_ACGT_ONLY that is
 * all but A, C, G, T and U, in either case. */
struct strand_codes {
    uint16_t forward[256];
    uint16_t reverse[256]; /* of the byte's IUPAC complement */
};

/* For an index with a `symbol_size` of 1. */
void ck_strand_codes(const cstkit_index *index, bool acgt_only, struct strand_codes *codes);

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
