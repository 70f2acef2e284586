#include "construct/input/lines.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

bool ck_lines_fail(const struct lines *lines, const char *format, ...)
{
    char cause[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return ck_fail(lines->stream->job, CSTKIT_ERR_INPUT, "%s:%" PRIu64 ": %s", lines->stream->name,
                   max64(lines->number, 1), cause);
}

static size_t find_byte(const struct lines *lines, int byte)
{
    const struct stream *stream = lines->stream;
    const uint8_t *found =
        memchr(stream->data + lines->position, byte, stream->size - lines->position);
    return found ? (size_t)(found - stream->data) : stream->size;
}

static void enter_chunk(struct lines *lines, size_t position)
{
    lines->position = position;
    lines->next_lf = find_byte(lines, '\n');
    lines->next_cr = find_byte(lines, '\r');
}

/* Whether the chunk starts with ASCII characters that each have a zero byte on one side. */
static bool has_ascii_pairs(const struct stream *stream, size_t zero_side)
{
    size_t pairs = min64(stream->size / 2, 8);
    for (size_t i = 0; i < pairs; i++) {
        uint8_t character = stream->data[2 * i + 1 - zero_side];
        if (stream->data[2 * i + zero_side] != 0 || character < '\t' || character > '~')
            return false;
    }
    return pairs >= 4;
}

/* The name that iconv has for the stream's encoding, or NULL if that is made of single bytes. */
static const char *wide_encoding(const struct stream *stream)
{
    const uint8_t *data = stream->data;
    size_t size = stream->size;
    if (starts_with(data, size, "\xff\xfe\0\0", 4) || starts_with(data, size, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts_with(data, size, "\xff\xfe", 2) || starts_with(data, size, "\xfe\xff", 2))
        return "UTF-16";
    if (has_ascii_pairs(stream, 1))
        return "UTF-16LE";
    return has_ascii_pairs(stream, 0) ? "UTF-16BE" : NULL;
}

bool ck_lines_begin(struct stream *stream, struct lines *lines)
{
    *lines = (struct lines){.stream = stream, .ends = true};
    const char *encoding = wide_encoding(stream);
    if (encoding)
        return ck_lines_fail(lines, "the file is in %s; convert it with `iconv -f %s -t UTF-8`",
                             encoding, encoding);
    bool marked = starts_with(stream->data, stream->size, UTF8_BOM, UTF8_BOM_SIZE);
    enter_chunk(lines, marked ? UTF8_BOM_SIZE : 0);
    return true;
}

/* Each search is kept until it is passed, so that a file with one kind of line end is not searched
 * for the other kind line after line. */
static size_t next_end(struct lines *lines)
{
    if (lines->next_lf < lines->position)
        lines->next_lf = find_byte(lines, '\n');
    if (lines->next_cr < lines->position)
        lines->next_cr = find_byte(lines, '\r');
    return min64(lines->next_lf, lines->next_cr);
}

bool ck_lines_next(struct lines *lines)
{
    struct stream *stream = lines->stream;
    size_t end = next_end(lines);
    /* A line end in the chunk's last byte may be half of a CRLF, so it waits for the next chunk. */
    if (end + 1 >= stream->size && !stream->ended && lines->position > 0) {
        TRY(ck_stream_refill(stream, stream->size - lines->position));
        enter_chunk(lines, 0);
        end = next_end(lines);
    }
    lines->starts = lines->ends;
    lines->finished = lines->starts && lines->position == stream->size;
    lines->number += lines->starts && !lines->finished;
    lines->ends = end + 1 < stream->size || stream->ended;
    lines->data = stream->data + lines->position;
    lines->size = end - lines->position;
    lines->position = end;
    if (lines->ends && end < stream->size) {
        bool crlf =
            end == lines->next_cr && end + 1 < stream->size && stream->data[end + 1] == '\n';
        lines->position += crlf ? 2 : 1;
    }
    return true;
}
