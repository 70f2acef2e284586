/* Writes the text. The input can be read only once, and its alphabet is known only at its end. So
 * the symbols are written as they come, and recoded in place if they cannot stay as they are. */
#include "construct/input/input.h"
#include "construct/input/text_writer.h"
#include "construct/text.h"
#include "lib/bits/histogram.h"
#include "lib/job/parallel.h"

#include <inttypes.h>

/* Writes of this size already cost the same per byte as larger ones. */
#define BLOCK_SYMBOLS (256 * KIB)

static bool move_to_disk(struct writer *writer)
{
    const struct file *image = writer->file;
    if (!writer->on_disk)
        return true;
    writer->file = writer->on_disk;
    writer->on_disk = NULL;
    return writer->written == 0 ||
           ck_write(writer->job, writer->file, 0, image->memory, file_offset(0, writer->written));
}

static bool fit_text(struct writer *writer, uint64_t size)
{
    return size <= writer->file->size || move_to_disk(writer);
}

static bool write_symbols(struct writer *writer, const void *symbols, size_t count)
{
    if (!writer->file) {
        ck_forecast_add(&writer->forecast, symbols, count);
        if (writer->shift == 0)
            ck_count_bytes(writer->job->cpu, symbols, count, writer->counts);
        return true;
    }
    uint64_t offset = file_offset(writer->shift, writer->written);
    TRY(fit_text(writer, offset + (count << writer->shift)));
    writer->written += count;
    return count == 0 ||
           ck_write(writer->job, writer->file, offset, symbols, count << writer->shift);
}

static bool flush(struct writer *writer)
{
    size_t count = writer->pending;
    writer->pending = 0;
    return write_symbols(writer, writer->block, count);
}

static bool lengthen(struct writer *writer, uint64_t count)
{
    writer->corpus->length += count;
    return writer->corpus->length < MAX_LENGTH ||
           ck_fail(writer->job, CSTKIT_ERR_INPUT,
                   "the text is longer than the limit of %" PRIu64 " symbols", MAX_LENGTH - 1);
}

static bool append(struct writer *writer, const void *symbols, size_t count)
{
    TRY(lengthen(writer, count));
    if (count >= writer->capacity / 4)
        return flush(writer) && write_symbols(writer, symbols, count);
    TRY(writer->pending + count <= writer->capacity || flush(writer));
    memcpy(writer->block + (writer->pending << writer->shift), symbols, count << writer->shift);
    writer->pending += count;
    return true;
}

static bool on_begin(void *context, cstkit_format format, bool collection)
{
    struct writer *writer = context;
    struct corpus *corpus = writer->corpus;
    corpus->format = format;
    corpus->collection = collection;
    corpus->folds_case = (format == CSTKIT_FORMAT_FASTA || format == CSTKIT_FORMAT_FASTQ) &&
                         !(writer->job->options.flags & CSTKIT_KEEP_CASE);
    writer->shift = format_shift(format);
    writer->capacity = block_rows(writer->job, BLOCK_SYMBOLS);
    TRY(writer->shift == 0 || move_to_disk(writer));
    TRY(writer->file ||
        ck_forecast_begin(writer->job, writer->shift, writer->least_length << writer->shift,
                          &writer->forecast));
    TRY(writer->block = ck_alloc(writer->job, writer->capacity << writer->shift, 1));
    return ck_alphabet_init(writer->job, writer->shift, &writer->alphabet);
}

static bool on_file(void *context, const char *path, bool numbered)
{
    return ck_documents_file(&((struct writer *)context)->table, path, numbered);
}

static bool on_document(void *context, const char *name)
{
    struct writer *writer = context;
    const uint32_t separator = SEPARATOR_CODE; /* little endian, so right in every width */
    TRY(writer->corpus->documents == 0 || append(writer, &separator, 1));
    return ck_documents_add(&writer->table, name);
}

static bool on_symbols(void *context, const void *symbols, size_t count)
{
    struct writer *writer = context;
    return ck_alphabet_add(&writer->alphabet, symbols, count) && append(writer, symbols, count);
}

struct copying {
    struct writer *writer;
    const struct file *from;
    uint64_t offset;
};

/* A worker's own. */
struct copier {
    struct alphabet alphabet;
    uint8_t bytes[BLOCK_SYMBOLS];
};

static bool copy_block(void *context, const struct block *block)
{
    const struct copying *copying = context;
    const struct writer *writer = copying->writer;
    struct copier *copier = block->scratch;
    for (uint64_t at = block->first, end = at + block->count; at < end; at += writer->capacity) {
        const size_t count = min64(writer->capacity, end - at);
        const uint64_t place = file_offset(0, writer->written + at);
        uint8_t *bytes = writer->on_disk ? writer->file->memory + place : copier->bytes;
        TRY(ck_read(writer->job, copying->from, copying->offset + at, bytes, count) &&
            ck_alphabet_add(&copier->alphabet, bytes, count) &&
            (writer->on_disk || ck_write(writer->job, writer->file, place, bytes, count)));
    }
    return true;
}

static bool join_alphabets(void *context, const struct block *block)
{
    const struct copying *copying = context;
    const struct copier *copier = block->scratch;
    ck_alphabet_join(&copying->writer->alphabet, &copier->alphabet);
    return true;
}

static bool on_bytes_of(void *context, const struct file *file, uint64_t offset, uint64_t count)
{
    struct writer *writer = context;
    ASSERT(writer->shift == 0);
    struct copying copying = {writer, file, offset};
    TRY(lengthen(writer, count) && flush(writer) &&
        fit_text(writer, file_offset(0, writer->written + count)));
    /* Two huge pages a block, so that threads seldom wait for each other's first touch. */
    TRY(ck_parallel(writer->job, (struct loop){.items = count,
                                               .block_size = 16 * writer->capacity,
                                               .scratch_size = sizeof(struct copier),
                                               .work = copy_block,
                                               .commit = join_alphabets,
                                               .context = &copying}));
    writer->written += count;
    return true;
}

static bool finish_file(struct writer *writer)
{
    struct job *job = writer->job;
    const struct corpus *corpus = writer->corpus;
    unsigned shift = code_shift(corpus);
    uint64_t size = file_offset(shift, 0) + div_up(corpus->length << shift, 8) * 8;
    TRY(flush(writer) && fit_text(writer, size) && (shift == 0 || move_to_disk(writer)));
    if (corpus->offset != 0 || shift != writer->shift) {
        uint64_t old_size = file_offset(writer->shift, writer->written);
        TRY(ck_file_resize(job, writer->file, max64(size, old_size)) && ck_recode(writer));
    }
    TRY(ck_file_resize(job, writer->file, size));
    if (writer->on_disk)
        writer->file->size = size;

    const uint64_t sentinel_and_padding = 0;
    uint64_t end = file_offset(shift, writer->written);
    uint8_t header[9];
    store64(header, corpus->length * 8 << shift);
    header[8] = (uint8_t)(8u << shift);
    return ck_write(job, writer->file, end, &sentinel_and_padding, size - end) &&
           ck_write(job, writer->file, 0, header, file_offset(shift, 0));
}

static bool finish_forecast(struct writer *writer)
{
    struct corpus *corpus = writer->corpus;
    uint64_t *counts = writer->counts;
    TRY(flush(writer));
    corpus->lcp_bounds = ck_forecast_end(writer->job, &writer->forecast);
    corpus->code_bits = corpus->length * bit_width(corpus->distinct - 1);
    if (writer->shift > 0)
        return true;
    counts[SEPARATOR_CODE] -= counts[256] = corpus->documents - 1;
    counts[257] = 1;
    corpus->code_bits = ck_most_code_bits(counts, COUNT_OF(writer->counts), corpus->length);
    return true;
}

bool ck_text_write_either(struct job *job, const struct source *source, struct file *image,
                          struct file *text, struct corpus *corpus)
{
    *corpus = (struct corpus){0};
    struct writer writer = {
        .job = job, .file = image ? image : text, .on_disk = image ? text : NULL, .corpus = corpus};
    ck_documents_begin(&writer.table, job, corpus, !text);
    const struct document_sink sink = {.begin = on_begin,
                                       .file = on_file,
                                       .document = on_document,
                                       .symbols = on_symbols,
                                       .bytes_of = text ? on_bytes_of : NULL,
                                       .context = &writer};
    TRY((text || ck_input_least_length(job, source, &writer.least_length)) &&
        ck_input_read(job, source, &sink));
    if (corpus->documents == 0)
        return ck_fail(job, CSTKIT_ERR_INPUT, "there are no documents in %s",
                       source->paths && source->path_count == 1 ? source->paths[0] : "the input");
    corpus->length++;
    TRY(ck_documents_finish(&writer.table));
    TRY(ck_alphabet_assign(&writer.alphabet, corpus));
    TRY(text ? finish_file(&writer) : finish_forecast(&writer));
    ck_free(job, writer.alphabet.slots);
    ck_free(job, writer.block);
    return true;
}

bool ck_text_write(struct job *job, const struct source *source, struct file *text,
                   struct corpus *corpus)
{
    return ck_text_write_either(job, source, NULL, text, corpus);
}
