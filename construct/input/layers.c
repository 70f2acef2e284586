/* Takes one file through decompression and transcoding to the parser of its format. */
#include "construct/input/reading.h"
#include "construct/input/unicode.h"
#include "construct/input/unpack/unpack.h"

#include <inttypes.h>

/* A file named as compressed that is shorter than the longest magic number has lost its data. */
#define LONGEST_MAGIC 6u

struct file_reading {
    const char *path;
    struct stream *stream; /* the topmost */
    cstkit_format format;
    bool unpacked;
    bool is_array;
    struct npy_array array;
    struct unpacker unpacker;
    struct transcoder transcoder;
};

cstkit_format ck_expected_format(const struct reading *reading)
{
    cstkit_format format = reading->listing.format;
    if (!format_is_open(reading) || reading->purpose == TO_BUILD)
        return format;
    if (format_shift(reading->indexed) > 0 &&
        (reading->purpose == TO_MATCH || format_shift(format) > 0))
        return reading->indexed;
    if (goes_by_content(reading) && is_sequences(format))
        format = CSTKIT_FORMAT_RAW;
    return reading->purpose == TO_SEARCH && format == CSTKIT_FORMAT_RAW ? CSTKIT_FORMAT_LINES
                                                                        : format;
}

static bool warn_of_compression(struct reading *reading, const struct file_reading *file,
                                bool misnamed)
{
    const struct stream *stream = file->stream;
    const struct codec *codec = ck_codec_of(stream);
    if ((!codec && !misnamed) || reading->warned_of_compression)
        return true;
    reading->warned_of_compression = true;
    if (!codec)
        return ck_report(reading->job, CSTKIT_EVENT_WARNING,
                         "%s is not compressed, despite its name, and is read as it is",
                         file->path);
    return ck_report(reading->job, CSTKIT_EVENT_WARNING,
                     file->unpacked
                         ? "%s is unpacked once, and then still looks like %s data"
                         : "%s looks like %s data but is read as it is; for its content use "
                           "--decompress",
                     stream->name, codec->name);
}

static bool unpack(struct reading *reading, struct file_reading *file)
{
    const struct codec *codec = ck_codec_of(file->stream);
    const bool allowed =
        goes_by_content(reading) || may_decompress(reading->job, file->format, file->path);
    file->unpacked = codec && allowed;
    if (file->unpacked) {
        TRY(ck_unpack_open(&file->unpacker, codec, file->stream, &reading->unpacked));
        file->stream = &reading->unpacked;
    }
    const bool misnamed = !codec && allowed && ck_named_compressed(file->path);
    if (misnamed && file->stream->ended && file->stream->size < LONGEST_MAGIC)
        return ck_fail(reading->job, CSTKIT_ERR_INPUT, "%s: the compressed data is cut off",
                       file->path);
    return warn_of_compression(reading, file, misnamed);
}

static bool take_array_header(struct reading *reading, struct file_reading *file)
{
    const bool by_name = format_is_open(reading) && reading->listing.format == CSTKIT_FORMAT_U32;
    const bool holds_ids = format_shift(file->format) > 0 ||
                           (format_is_open(reading) && reading->purpose == TO_SEARCH);
    file->is_array = holds_ids && HAS_MAGIC(file->stream, NPY_MAGIC);
    if (!file->is_array)
        return !by_name || reading->purpose == TO_MATCH ||
               ck_fail(reading->job, CSTKIT_ERR_INPUT,
                       "%s has no NumPy header; if it holds bare ids, use --format u16 or u32",
                       file->stream->name);
    TRY(ck_npy_read_header(file->stream, &file->array));
    /* A column is a list, except that patterns may well have one id each. */
    if (file->array.row_length == 1 && reading->purpose != TO_SEARCH)
        file->array.row_length = 0;
    if (!format_is_open(reading))
        return true;
    if (format_shift(reading->indexed) > 0)
        file->format = reading->indexed;
    else if (format_shift(reading->begun) > 0)
        file->format = reading->begun;
    else
        file->format = file->array.item_size <= 2 ? CSTKIT_FORMAT_U16 : CSTKIT_FORMAT_U32;
    return true;
}

/* Makes the stream one of UTF-8 or another encoding in bytes, or says why it is not. */
static bool prepare_text(struct reading *reading, struct file_reading *file)
{
    const char *name = file->stream->name;
    const char *container = ck_foreign_container(file->stream);
    if (container)
        return ck_fail(reading->job, CSTKIT_ERR_INPUT, "%s is %s; unpack it first", name,
                       container);
    if (ck_marked_encoding(file->stream)) {
        TRY(ck_transcode_open(&file->transcoder, file->stream, &reading->narrowed));
        file->stream = &reading->narrowed;
    }
    const char *encoding = ck_unmarked_encoding(file->stream);
    return !encoding || ck_fail(reading->job, CSTKIT_ERR_INPUT,
                                "%s:1: the file seems to be in %s, but has no byte-order mark; "
                                "convert it with `iconv -f %s -t UTF-8`",
                                name, encoding, encoding);
}

static bool check_token_file(const struct reading *reading, const struct stream *stream)
{
    const char *container = ck_foreign_container(stream);
    const size_t length = strlen(stream->name);
    if (!container || length < 4 || strcmp(stream->name + length - 4, ".npz") != 0)
        return true;
    return ck_fail(reading->job, CSTKIT_ERR_INPUT,
                   "%s is %s; unzip it, and give the .npy files inside", stream->name, container);
}

static bool has_inner_line_end(const struct stream *stream)
{
    const uint8_t *end = memchr(stream->data, '\n', stream->size);
    return end && end + 1 < stream->data + stream->size;
}

/* What a file that is taken byte for byte seems to be instead, and what to do; or NULL. */
static const char *doubt_about(const struct reading *reading, const struct file_reading *file)
{
    const struct stream *stream = file->stream;
    const cstkit_format likely = ck_format_by_content(stream);
    if (format_shift(file->format) > 0 && ck_looks_like_numbers(stream))
        return "looks like numbers in text, but is read as binary ids";
    if (format_shift(file->format) > 0)
        return ck_foreign_container(stream) ? "looks like an archive, but is read as ids" : NULL;
    if (likely == CSTKIT_FORMAT_FASTA)
        return "looks like FASTA but is read as raw bytes; for its sequences use --format fasta";
    if (likely == CSTKIT_FORMAT_FASTQ)
        return "looks like FASTQ but is read as raw bytes; for its sequences use --format fastq";
    if (!format_is_open(reading))
        return NULL;
    if (goes_by_content(reading) && has_inner_line_end(stream))
        return "has no FASTA header, so its line ends are read as residues; add a '>' line, or "
               "use --format lines";
    if (HAS_MAGIC(stream, NPY_MAGIC))
        return "looks like a NumPy array but is read as raw bytes; for its ids use --format u32";
    if (ck_looks_like_jsonl(stream))
        return "looks like JSON Lines but is read as raw bytes; for its texts use --format jsonl";
    if (ck_foreign_container(stream))
        return "looks like an archive, which is not unpacked, and is read as raw bytes";
    return ck_marked_encoding(stream) ? "looks like UTF-16 or UTF-32 but is read as raw bytes; for "
                                        "its text in UTF-8 use --format lines"
                                      : NULL;
}

static bool warn_of_format(struct reading *reading, const struct file_reading *file)
{
    const char *doubt = reading->warned_of_format ? NULL : doubt_about(reading, file);
    reading->warned_of_format |= doubt != NULL;
    return !doubt ||
           ck_report(reading->job, CSTKIT_EVENT_WARNING, "%s %s", file->stream->name, doubt);
}

/* A text that is not of sequences may well have such lines, so they are not taken for records. */
static bool warn_of_records(const struct reading *reading, const struct file_reading *file)
{
    const cstkit_format likely = ck_format_by_content(file->stream);
    return reading->purpose != TO_SEARCH || !format_is_open(reading) || !is_sequences(likely) ||
           ck_report(reading->job, CSTKIT_EVENT_WARNING,
                     "%s is read as a pattern a line; for its records use --format %s",
                     file->stream->name, ck_format_name(likely));
}

static bool settle_format(struct reading *reading, struct file_reading *file)
{
    TRY(take_array_header(reading, file));
    if (format_shift(file->format) > 0)
        return file->is_array || check_token_file(reading, file->stream);
    TRY((!is_line_based(file->format) && !goes_by_content(reading)) || prepare_text(reading, file));
    cstkit_format by_header = CSTKIT_FORMAT_RAW;
    TRY(!goes_by_content(reading) || ck_format_by_header(file->stream, &by_header));
    if (by_header != CSTKIT_FORMAT_RAW)
        file->format = by_header;
    return true;
}

/* An option that would do nothing is a sign that the input is not read as its user thinks. */
static bool check_options(struct job *job, const struct file_reading *file)
{
    const cstkit_options *options = &job->options;
    const char *name = file->stream->name, *format = ck_format_name(file->format);
    if ((options->text_field || options->name_field) && file->format != CSTKIT_FORMAT_JSONL)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT,
                       "only JSON Lines has fields, but %s is read as %s; use --format jsonl", name,
                       format);
    if (!(options->flags & CSTKIT_USE_SEPARATOR))
        return true;
    if (format_shift(file->format) == 0)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT,
                       "a separator is a token id, but %s is read as %s; use --format u16 or u32",
                       name, format);
    return options->separator >> (8u << format_shift(file->format)) == 0 ||
           ck_fail(job, CSTKIT_ERR_ARGUMENT, "the separator %" PRIu64 " is too large for %s ids",
                   options->separator, format);
}

static bool note_format(const struct reading *reading, const struct file_reading *file)
{
    const char *format = ck_format_name(file->format);
    if (!format_is_open(reading) || reading->purpose == TO_SEARCH)
        return true;
    if (reading->listing.count > 1)
        return ck_report(reading->job, CSTKIT_EVENT_NOTE, "reading %zu files as %s",
                         reading->listing.count, format);
    return ck_report(reading->job, CSTKIT_EVENT_NOTE, "reading %s as %s%s", file->stream->name,
                     file->unpacked ? "compressed " : "", format);
}

static bool begin(struct reading *reading, const struct file_reading *file)
{
    const struct document_sink *sink = reading->parser.sink;
    const bool collection = reading->listing.several || is_line_based(file->format) ||
                            reading->job->options.flags & CSTKIT_USE_SEPARATOR ||
                            file->array.row_length > 0;
    reading->begun = file->format;
    return check_options(reading->job, file) && note_format(reading, file) &&
           sink->begin(sink->context, file->format, collection);
}

static bool parse(struct reading *reading, const struct file_reading *file)
{
    struct parser *parser = &reading->parser;
    if (file->format == CSTKIT_FORMAT_FASTA)
        return ck_parse_fasta(parser, file->stream);
    if (file->format == CSTKIT_FORMAT_FASTQ)
        return ck_parse_fastq(parser, file->stream);
    if (file->format == CSTKIT_FORMAT_LINES)
        return warn_of_records(reading, file) && ck_parse_lines(parser, file->stream);
    if (file->format == CSTKIT_FORMAT_JSONL)
        return ck_parse_jsonl(parser, file->stream);
    TRY(file->is_array || warn_of_format(reading, file));
    if (file->format == CSTKIT_FORMAT_RAW)
        return ck_parse_raw(parser, file->stream, file->path);
    return ck_parse_tokens(parser, file->stream, file->path, format_shift(file->format),
                           file->is_array ? &file->array : NULL);
}

bool ck_read_origin(struct reading *reading, const char *path)
{
    struct file_reading file = {
        .path = path, .stream = &reading->packed, .format = ck_expected_format(reading)};
    TRY(ck_stream_open(file.stream, reading->job, &reading->origin, shown_path(path),
                       ck_origin_fill, NULL));
    TRY(unpack(reading, &file) && settle_format(reading, &file));
    TRY(reading->begun != CSTKIT_FORMAT_AUTO || begin(reading, &file));
    ASSERT(format_shift(file.format) == format_shift(reading->begun));
    TRY(parse(reading, &file));
    if (file.unpacked)
        ck_unpack_close(&file.unpacker);
    return true;
}
