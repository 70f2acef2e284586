/* Between positions in the text and places in documents. */
#include "cst/query/index.h"

static uint64_t start_of(const struct corpus *corpus, uint64_t document)
{
    return document == 0 ? 0 : corpus->starts[document];
}

/* The position of the separator or sentinel that follows the document. */
static uint64_t end_of(const struct corpus *corpus, uint64_t document)
{
    return (document + 1 < corpus->documents ? corpus->starts[document + 1] : corpus->length) - 1;
}

static const char *name_of(const struct corpus *corpus, uint64_t document)
{
    return corpus->collection ? corpus->names + corpus->name_offsets[document] : "";
}

cstkit_location ck_location(const cstkit_index *index, uint64_t position)
{
    const struct corpus *corpus = &index->corpus;
    uint64_t document = 0;
    for (uint64_t count = corpus->documents; count > 1; count -= count / 2)
        if (corpus->starts[document + count / 2] <= position)
            document += count / 2;
    return (cstkit_location){document, position - start_of(corpus, document)};
}

uint64_t ck_symbols_left(const cstkit_index *index, uint64_t position)
{
    return end_of(&index->corpus, ck_location(index, position).document) - position;
}

cstkit_status cstkit_document(const cstkit_index *index, uint64_t document, const char **name,
                              uint64_t *start, uint64_t *length)
{
    if (!index)
        return CSTKIT_ERR_ARGUMENT;
    const struct corpus *corpus = &index->corpus;
    if (document >= corpus->documents)
        return CSTKIT_ERR_RANGE;
    if (name)
        *name = name_of(corpus, document);
    if (start)
        *start = start_of(corpus, document);
    if (length)
        *length = end_of(corpus, document) - start_of(corpus, document);
    return CSTKIT_OK;
}

cstkit_status cstkit_document_find(const cstkit_index *index, const char *name, uint64_t from,
                                   uint64_t *document)
{
    if (!index || !name || !document)
        return CSTKIT_ERR_ARGUMENT;
    for (uint64_t number = from; number < index->corpus.documents; number++) {
        if (strcmp(name_of(&index->corpus, number), name) == 0) {
            *document = number;
            return CSTKIT_OK;
        }
    }
    return CSTKIT_ERR_RANGE;
}

cstkit_status cstkit_location_of(const cstkit_index *index, uint64_t position,
                                 cstkit_location *location)
{
    PASS(check_place(index, position, location));
    *location = ck_location(index, position);
    return CSTKIT_OK;
}
