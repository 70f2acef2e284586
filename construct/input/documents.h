/* Gathers the document table of a collection, in bounded memory. */
#ifndef CK_DOCUMENTS_H
#define CK_DOCUMENTS_H

#include "lib/cache/corpus.h"

#define MAX_DOCUMENTS UINT32_MAX
/* A column of the table that outgrows this goes to a scratch file, in writes of this size. */
#define COLUMN_MEMORY (2 * MIB)

struct column {
    uint8_t *bytes; /* what is not in `file` yet */
    size_t size, capacity;
    struct file *file; /* NULL while `bytes` has it all; after finishing, all of it in any case */
    bool dropped;
};

struct document_table {
    struct job *job;
    struct corpus *corpus;
    bool counts_only; /* a large column is dropped, since nothing may be written */
    struct column starts, name_offsets, names;
};

/* Adds a document that starts at `corpus->length`. */
bool ck_documents_add(struct document_table *table, const char *name);
/* Gives the corpus its tables: as files, and as arrays too where they stayed in memory. */
bool ck_documents_finish(struct document_table *table);

/* `names` holds `count` names, each with a zero byte at its end (name_set.c). */
bool ck_warn_of_duplicate_names(struct job *job, const struct file *names, uint64_t count);
/* What that allocates if `room` bytes are free. */
uint64_t ck_duplicate_names_memory(uint64_t count, uint64_t room);

/* Whether a name may occur twice in an input that was read under the job's options. */
INLINE bool names_may_repeat(const struct job *job, const struct corpus *corpus)
{
    const bool numbered = corpus->format == CSTKIT_FORMAT_LINES ||
                          (corpus->format == CSTKIT_FORMAT_JSONL && !job->options.name_field) ||
                          job->options.flags & CSTKIT_USE_SEPARATOR;
    return corpus->collection && !numbered;
}

#endif
