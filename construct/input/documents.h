/* Gathers the document table of a collection. */
#ifndef CK_DOCUMENTS_H
#define CK_DOCUMENTS_H

#include "lib/cache/corpus.h"

#define MAX_DOCUMENTS UINT32_MAX

struct document_table {
    struct job *job;
    struct corpus *corpus;
    size_t starts_capacity, offsets_capacity, names_capacity;
};

/* Adds a document that starts at `corpus->length`. */
bool ck_documents_add(struct document_table *table, const char *name);
/* Gives spare memory back, and warns of names that occur twice. */
bool ck_documents_finish(struct document_table *table);

#endif
