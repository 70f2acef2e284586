/* The formats with no markup: raw bytes and lines. */
#include "construct/input/formats.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_DIGITS 20u

/* A shorter rest of a file is not worth starting threads. */
#define LEAST_SHARED (4 * MIB)

/* Leaves a long rest of a regular file to the sink, which can read it on all threads. Whatever the
 * file gains meanwhile still comes through the stream. */
static bool hand_over_rest(const struct parser *parser, struct stream *stream)
{
    struct job *job = parser->job;
    struct origin *origin = stream->origin;
    struct stat status;
    if (!parser->sink->bytes_of || stream->ended || stream->fill != ck_origin_fill ||
        origin->descriptor < 0 || origin->total == 0 || fstat(origin->descriptor, &status) != 0 ||
        !S_ISREG(status.st_mode))
        return true;
    const off_t offset = lseek(origin->descriptor, 0, SEEK_CUR);
    const uint64_t count = (uint64_t)(status.st_size - offset);
    if (offset < 0 || status.st_size < offset || count < block_rows(job, LEAST_SHARED) ||
        origin->done + count > origin->total)
        return true;
    const double start = job->span_start;
    const double end = job->span_end;
    const double per_byte = (end - start) / (double)origin->total;
    job->span_start = start + per_byte * (double)origin->done;
    job->span_end = start + per_byte * (double)(origin->done += count);
    const struct file file = {.descriptor = origin->descriptor, .path = stream->name};
    TRY(parser->sink->bytes_of(parser->sink->context, &file, (uint64_t)offset, count));
    job->span_start = start;
    job->span_end = end;
    return lseek(origin->descriptor, status.st_size, SEEK_SET) >= 0 ||
           ck_fail_errno(job, "read", stream->name);
}

bool ck_parse_raw(struct parser *parser, struct stream *stream, const char *path)
{
    TRY(start_document(parser, path));
    for (bool first = true; stream->size > 0; first = false)
        TRY(add_symbols(parser, stream->data, stream->size) &&
            (!first || hand_over_rest(parser, stream)) && ck_stream_refill(stream, 0));
    return end_document(parser);
}

/* printf() would cost more than all else that a short line needs. Returns the last digit. */
static char *write_decimal(char *to, uint64_t value)
{
    char digits[MAX_DIGITS];
    size_t first = MAX_DIGITS;
    do {
        digits[--first] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    memcpy(to, digits + first, MAX_DIGITS - first);
    to[MAX_DIGITS - first] = '\0';
    return to + MAX_DIGITS - first - 1;
}

void ck_numbering_begin(struct parser *parser, const struct stream *stream)
{
    parser->number = parser->name;
    parser->last_digit = NULL;
    if (parser->several_files) {
        (void)snprintf(parser->name, MAX_NAME_LENGTH - MAX_DIGITS, "%s:", stream->name);
        parser->number += strlen(parser->name);
    }
}

bool ck_start_numbered(struct parser *parser, uint64_t number)
{
    if (parser->last_digit && number == parser->last_number + 1 && *parser->last_digit != '9')
        ++*parser->last_digit;
    else
        parser->last_digit = write_decimal(parser->number, number);
    parser->last_number = number;
    return open_document(parser, parser->name, true);
}

bool ck_parse_lines(struct parser *parser, struct stream *stream)
{
    struct lines lines;
    ck_numbering_begin(parser, stream);
    ck_lines_begin(stream, &lines);
    for (;;) {
        TRY(ck_lines_next(&lines));
        if (lines.finished)
            return ck_lines_warn_of_cr(&lines, lines.first_lone_cr, RENUMBERED);
        TRY(!lines.starts || ck_start_numbered(parser, lines.number));
        TRY(add_symbols(parser, lines.data, lines.size) && (!lines.ends || end_document(parser)));
    }
}
