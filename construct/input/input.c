/* Takes each file of a source through decompression to its parser. */
#include "construct/input/formats.h"
#include "construct/input/listing.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

/* A file named as compressed that is shorter than the longest magic number has lost its data. */
#define LONGEST_MAGIC 6u

struct reading {
    struct job *job;
    struct listing listing;
    struct origin origin;
    struct stream packed, plain;
    struct parser parser;
    bool warned_of_compression, warned_of_format;
};

static bool is_line_based(cstkit_format format)
{
    return format == CSTKIT_FORMAT_FASTA || format == CSTKIT_FORMAT_FASTQ ||
           format == CSTKIT_FORMAT_LINES;
}

/* Any bytes are valid raw text or tokens, so there the content alone must not decide. */
static bool may_decompress(const struct job *job, cstkit_format format, const char *path)
{
    return is_line_based(format) || job->options.flags & CSTKIT_DECOMPRESS ||
           (job->options.format == CSTKIT_FORMAT_AUTO && ck_named_compressed(path));
}

static bool warn_if_sequences(struct reading *reading, const struct stream *stream)
{
    cstkit_format likely = ck_format_by_content(stream);
    if (likely == CSTKIT_FORMAT_RAW || reading->warned_of_format)
        return true;
    reading->warned_of_format = true;
    return ck_report(reading->job, CSTKIT_EVENT_WARNING,
                     "%s looks like %s but is read as raw bytes; for its sequences use --format %s",
                     stream->name, likely == CSTKIT_FORMAT_FASTA ? "FASTA" : "FASTQ",
                     ck_format_name(likely));
}

static bool parse(struct reading *reading, struct stream *stream, const char *path)
{
    cstkit_format format = reading->listing.format;
    if (format == CSTKIT_FORMAT_FASTA)
        return ck_parse_fasta(&reading->parser, stream);
    if (format == CSTKIT_FORMAT_FASTQ)
        return ck_parse_fastq(&reading->parser, stream);
    if (format == CSTKIT_FORMAT_LINES)
        return ck_parse_lines(&reading->parser, stream);
    TRY(format != CSTKIT_FORMAT_RAW || warn_if_sequences(reading, stream));
    return ck_parse_symbols(&reading->parser, stream, format_shift(format), path);
}

static bool parse_compressed(struct reading *reading, enum compression compression,
                             const char *path)
{
    struct stream *plain = &reading->plain;
    TRY(plain->data || ck_stream_init(reading->job, &reading->origin, plain));
    plain->name = reading->packed.name;
    TRY(compression == GZIP ? ck_gzip_attach(&reading->packed, plain)
                            : ck_archive_attach(&reading->packed, compression, plain));
    TRY(ck_stream_start(plain) && parse(reading, plain, path));
    ck_free(reading->job, plain->decompressor);
    return true;
}

static bool read_origin(struct reading *reading, const char *path)
{
    struct job *job = reading->job;
    struct stream *packed = &reading->packed;
    packed->name = is_standard_input(path) ? "standard input" : path;
    TRY(ck_stream_start(packed));
    enum compression compression = ck_compression_of(packed);
    bool allowed = may_decompress(job, reading->listing.format, path);
    if (compression != UNCOMPRESSED && allowed)
        return parse_compressed(reading, compression, path);

    bool misnamed = allowed && ck_named_compressed(path);
    if (misnamed && packed->size < LONGEST_MAGIC)
        return ck_fail(job, CSTKIT_ERR_INPUT, "%s: the compressed data is cut off", path);
    if ((misnamed || compression != UNCOMPRESSED) && !reading->warned_of_compression) {
        reading->warned_of_compression = true;
        TRY(misnamed
                ? ck_report(job, CSTKIT_EVENT_WARNING,
                            "%s is not compressed, despite its name, and is read as it is", path)
                : ck_report(job, CSTKIT_EVENT_WARNING,
                            "%s looks like %s data but is read as it is; for its content use "
                            "--decompress",
                            packed->name, ck_compression_name(compression)));
    }
    return parse(reading, packed, path);
}

static bool read_file(struct reading *reading, size_t index)
{
    const char *path = listed_path(&reading->listing, index);
    struct origin *origin = &reading->origin;
    origin->may_block = reading->listing.files[index].size == UNKNOWN_SIZE;
    if (is_standard_input(path)) {
        origin->descriptor = STDIN_FILENO;
        return read_origin(reading, path);
    }
    /* Opening a named pipe would wait for its writer, with no way to cancel. */
    origin->descriptor =
        open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | (origin->may_block ? O_NONBLOCK : 0));
    if (origin->descriptor < 0)
        return ck_fail_errno(reading->job, "read", path);
    bool done = read_origin(reading, path);
    close(origin->descriptor);
    return done;
}

static uint64_t total_size(const struct listing *listing)
{
    uint64_t total = 0;
    for (size_t i = 0; i < listing->count; i++) {
        if (listing->files[i].size == UNKNOWN_SIZE)
            return 0;
        total += listing->files[i].size;
    }
    return total;
}

static bool note_format(struct job *job, const struct listing *listing)
{
    if (job->options.format != CSTKIT_FORMAT_AUTO || listing->count == 0)
        return true;
    const char *format = ck_format_name(listing->format);
    if (listing->count > 1)
        return ck_report(job, CSTKIT_EVENT_NOTE, "reading %zu files as %s", listing->count, format);
    const char *path = listed_path(listing, 0);
    return ck_report(job, CSTKIT_EVENT_NOTE, "reading %s as %s%s",
                     is_standard_input(path) ? "standard input" : path,
                     ck_named_compressed(path) ? "compressed " : "", format);
}

static bool prepare(struct reading *reading, const struct document_sink *sink)
{
    struct job *job = reading->job;
    struct parser *parser = &reading->parser;
    TRY(ck_stream_init(job, &reading->origin, &reading->packed));
    reading->packed.fill = ck_origin_fill;
    reading->origin.total = total_size(&reading->listing);
    *parser = (struct parser){.job = job, .sink = sink, .several_files = reading->listing.several};
    if (!is_line_based(reading->listing.format))
        return true;
    TRY(parser->name = ck_alloc(job, MAX_NAME_LENGTH + 1, 1));
    TRY(parser->residues = ck_alloc(job, reading->packed.capacity + STREAM_SLACK, 1));
    return true;
}

bool ck_input_read(struct job *job, const struct source *source, const struct document_sink *sink)
{
    struct reading reading = {
        .job = job,
        .origin = {.descriptor = -1, .memory = source->buffer, .memory_left = source->buffer_size},
    };
    struct listing *listing = &reading.listing;
    TRY(ck_listing_make(job, source, true, listing) && note_format(job, listing));
    TRY(prepare(&reading, sink));
    TRY(sink->begin(sink->context, listing->format,
                    listing->several || is_line_based(listing->format)));
    for (size_t i = 0; i < listing->count; i++)
        TRY(source->paths ? read_file(&reading, i)
                          : read_origin(&reading, listed_path(listing, i)));

    /* One by one, since what the sink has acquired meanwhile must stay. */
    ck_free(job, reading.plain.data);
    ck_free(job, reading.parser.residues);
    ck_free(job, reading.parser.name);
    ck_free(job, reading.packed.data);
    ck_listing_free(job, listing);
    return true;
}

bool ck_input_least_length(struct job *job, const struct source *source, uint64_t *length)
{
    struct listing listing;
    TRY(ck_listing_make(job, source, false, &listing));
    /* Each file of raw text or tokens is followed by a separator or the sentinel. */
    *length = is_line_based(listing.format) ? 1 : max64(listing.count, 1);
    for (size_t i = 0; i < listing.count; i++) {
        const char *path = listed_path(&listing, i);
        if (listing.files[i].size != UNKNOWN_SIZE && !may_decompress(job, listing.format, path))
            *length += listing.files[i].size >> format_shift(listing.format);
        if (*length > MAX_LENGTH)
            return ck_fail(job, CSTKIT_ERR_INPUT,
                           "%s: the text is longer than the limit of %" PRIu64 " symbols", path,
                           MAX_LENGTH - 1);
    }
    ck_listing_free(job, &listing);
    return true;
}

bool ck_query_read(struct job *job, const struct corpus *indexed, const char *path,
                   const struct document_sink *sink)
{
    cstkit_options *options = &job->options;
    if (options->format == CSTKIT_FORMAT_AUTO && format_shift(indexed->format) > 0)
        options->format = indexed->format;
    if ((indexed->format == CSTKIT_FORMAT_FASTA || indexed->format == CSTKIT_FORMAT_FASTQ) &&
        !indexed->folds_case)
        options->flags |= CSTKIT_KEEP_CASE;
    return ck_input_read(job, &(struct source){.paths = &path, .path_count = 1}, sink);
}
