#include "construct/input/documents.h"

static bool spill(struct job *job, struct column *column)
{
    TRY(column->file || (column->file = ck_scratch(job, 0)));
    TRY(ck_append(job, column->file, column->bytes, column->size));
    column->size = 0;
    return true;
}

/* A job with no place for scratch files keeps everything in memory. */
static bool make_room(const struct document_table *table, struct column *column, size_t size)
{
    struct job *job = table->job;
    const size_t most = block_rows(job, COLUMN_MEMORY);
    if (column->capacity >= most && table->counts_only) {
        column->dropped = true;
        column->size = 0;
    } else if (column->capacity >= most && job->scratch_path) {
        TRY(spill(job, column));
    }
    if (column->size + size <= column->capacity)
        return true;
    column->capacity =
        max64(max64(2 * column->capacity, 64), UINT64_C(1) << bit_width(column->size + size));
    TRY(column->bytes = ck_grow(job, column->bytes, column->capacity, 1));
    return true;
}

INLINE bool append(const struct document_table *table, struct column *column, const void *bytes,
                   size_t size)
{
    TRY(column->size + size <= column->capacity || make_room(table, column, size));
    memcpy(column->bytes + column->size, bytes, size);
    column->size += size;
    return true;
}

bool ck_documents_add(struct document_table *table, const char *name)
{
    struct corpus *corpus = table->corpus;
    if (corpus->documents == MAX_DOCUMENTS)
        return ck_fail(table->job, CSTKIT_ERR_INPUT,
                       "the input has more documents than the limit of %u", MAX_DOCUMENTS);
    const size_t name_size = strlen(name) + 1;
    TRY(append(table, &table->starts, &corpus->length, sizeof corpus->length) &&
        append(table, &table->name_offsets, &corpus->names_size, sizeof corpus->names_size) &&
        append(table, &table->names, name, name_size));
    corpus->documents++;
    corpus->names_size += name_size;
    return true;
}

static bool finish_column(struct job *job, struct column *column)
{
    if (!column->file && !column->dropped) {
        column->file = ck_file_in_memory(job, column->bytes, column->size, "the document table");
        return column->file != NULL;
    }
    TRY(column->dropped || spill(job, column));
    ck_free(job, column->bytes);
    column->bytes = NULL;
    return true;
}

bool ck_documents_finish(struct document_table *table)
{
    struct job *job = table->job;
    struct corpus *corpus = table->corpus;
    TRY(finish_column(job, &table->starts) && finish_column(job, &table->name_offsets) &&
        finish_column(job, &table->names));
    corpus->starts = (void *)table->starts.bytes;
    corpus->name_offsets = (void *)table->name_offsets.bytes;
    corpus->names = (void *)table->names.bytes;
    corpus->starts_file = table->starts.file;
    corpus->name_offsets_file = table->name_offsets.file;
    corpus->names_file = table->names.file;
    return true;
}
