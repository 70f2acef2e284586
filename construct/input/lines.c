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

static bool next_chunk(struct lines *lines)
{
    TRY(ck_stream_refill(lines->stream, lines->stream->size - lines->position));
    enter_chunk(lines, 0);
    return true;
}

void ck_lines_begin(struct stream *stream, struct lines *lines)
{
    *lines = (struct lines){.stream = stream, .ends = true};
    enter_chunk(lines, HAS_MAGIC(stream, UTF8_BOM) ? UTF8_BOM_SIZE : 0);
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

/* Passes the LF of a CRLF. */
static bool finish_cr(struct lines *lines)
{
    const struct stream *stream = lines->stream;
    TRY(lines->position < stream->size || next_chunk(lines));
    lines->at_cr = false;
    if (lines->position == stream->size)
        return true;
    if (stream->data[lines->position] == '\n') {
        lines->position++;
        lines->seen_lf = true;
        return true;
    }
    lines->follows_lone_cr = true;
    if (lines->first_lone_cr == 0)
        lines->first_lone_cr = lines->number;
    return true;
}

bool ck_lines_next(struct lines *lines)
{
    const struct stream *stream = lines->stream;
    lines->starts = lines->ends;
    lines->follows_lone_cr &= !lines->starts;
    TRY(!lines->at_cr || finish_cr(lines));
    size_t end = next_end(lines);
    while (end == stream->size && (can_extend(stream) || (!stream->ended && lines->position > 0))) {
        TRY(next_chunk(lines));
        end = next_end(lines);
    }
    lines->finished = lines->starts && lines->position == stream->size;
    lines->number += lines->starts && !lines->finished;
    lines->ends = end < stream->size || stream->ended;
    lines->data = stream->data + lines->position;
    lines->size = end - lines->position;
    lines->position = end;
    if (end < stream->size) {
        lines->position++;
        lines->at_cr = end == lines->next_cr;
        lines->seen_lf |= !lines->at_cr;
    }
    return true;
}

bool ck_lines_warn_of_cr(const struct lines *lines, uint64_t line, const char *consequence)
{
    return line == 0 || !lines->seen_lf ||
           ck_report(lines->stream->job, CSTKIT_EVENT_WARNING,
                     "%s:%" PRIu64 ": a lone CR ends this line, though others end with LF; %s",
                     lines->stream->name, line, consequence);
}
