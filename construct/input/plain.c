/* The formats with no markup: raw bytes, tokens and lines. */
#include "construct/input/formats.h"

#include <stdio.h>

#define MAX_DIGITS 20u

bool ck_parse_symbols(struct parser *parser, struct stream *stream, unsigned shift,
                      const char *name)
{
    const struct document_sink *sink = parser->sink;
    TRY(sink->document(sink->context, name));
    while (stream->size > 0) {
        if (stream->size & low_bits(shift))
            return ck_fail(parser->job, CSTKIT_ERR_INPUT,
                           "%s: the last token is cut off: the size is no multiple of %u bytes",
                           stream->name, 1u << shift);
        TRY(sink->symbols(sink->context, stream->data, stream->size >> shift));
        TRY(ck_stream_refill(stream, 0));
    }
    return true;
}

/* printf() would cost more than all else that a short line needs. */
static void write_decimal(char *to, uint64_t value)
{
    char digits[MAX_DIGITS];
    size_t first = MAX_DIGITS;
    do {
        digits[--first] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    memcpy(to, digits + first, MAX_DIGITS - first);
    to[MAX_DIGITS - first] = '\0';
}

bool ck_parse_lines(struct parser *parser, struct stream *stream)
{
    const struct document_sink *sink = parser->sink;
    char *number = parser->name;
    if (parser->several_files) {
        (void)snprintf(parser->name, MAX_NAME_LENGTH - MAX_DIGITS, "%s:", stream->name);
        number += strlen(parser->name);
    }
    struct lines lines;
    TRY(ck_lines_begin(stream, &lines));
    for (;;) {
        TRY(ck_lines_next(&lines));
        if (lines.finished)
            return true;
        if (lines.starts) {
            write_decimal(number, lines.number);
            TRY(sink->document(sink->context, parser->name));
        }
        TRY(lines.size == 0 || sink->symbols(sink->context, lines.data, lines.size));
    }
}
