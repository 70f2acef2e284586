/* Recodes a written text in place, once its alphabet is known. */
#include "construct/input/text_writer.h"

/* The first document, after the very first, that starts past `position`; or their number. */
static bool document_after(const struct writer *writer, uint64_t position, uint64_t *document)
{
    uint64_t low = 1;
    for (uint64_t high = writer->corpus->documents; low < high;) {
        const uint64_t middle = low + (high - low) / 2;
        uint64_t start = 0;
        TRY(ck_read(writer->job, writer->corpus->starts_file, middle * sizeof start, &start,
                    sizeof start));
        if (start <= position)
            low = middle + 1;
        else
            high = middle;
    }
    *document = low;
    return true;
}

/* A separator cannot be told from the symbol 1 by its value, only by its place. */
static bool restore_separators(const struct writer *writer, uint64_t first, size_t count,
                               void *codes)
{
    const struct corpus *corpus = writer->corpus;
    uint64_t document = 0, end = 0;
    TRY(document_after(writer, first, &document) && document_after(writer, first + count, &end));
    while (document < end) {
        uint64_t starts[1024];
        const size_t part = min64(COUNT_OF(starts), end - document);
        TRY(ck_read(writer->job, corpus->starts_file, document * sizeof *starts, starts,
                    part * sizeof *starts));
        for (size_t k = 0; k < part; k++) {
            if (starts[k] - 1 - first >= count)
                return ck_fail(writer->job, CSTKIT_ERR_DAMAGED, "%s has lost the documents' starts",
                               corpus->starts_file->path);
            set_symbol(codes, code_shift(corpus), starts[k] - 1 - first, SEPARATOR_CODE);
        }
        document += part;
    }
    return true;
}

/* A text that grows is recoded from its end, so that no block is overwritten before it is read. */
bool ck_recode(struct writer *writer)
{
    struct job *job = writer->job;
    unsigned from = writer->shift, to = code_shift(writer->corpus);
    void *codes = ck_alloc(job, writer->capacity << to, 1);
    TRY(codes);
    uint64_t blocks = div_up(writer->written, writer->capacity);
    for (uint64_t i = 0; i < blocks; i++) {
        uint64_t first = (to > from ? blocks - 1 - i : i) * writer->capacity;
        size_t count = min64(writer->capacity, writer->written - first);
        TRY(ck_read(job, writer->file, file_offset(from, first), writer->block, count << from));
        ck_alphabet_encode(&writer->alphabet, writer->corpus, writer->block, count, codes);
        TRY(restore_separators(writer, first, count, codes));
        TRY(ck_write(job, writer->file, file_offset(to, first), codes, count << to));
        TRY(ck_progress(job, 1, 1));
    }
    ck_free(job, codes);
    return true;
}
