/* Cuts a stream into lines, which end with LF, CRLF or CR. A line that is longer than a chunk comes
 * in pieces; its first piece is then nearly a chunk long. */
#ifndef CK_LINES_H
#define CK_LINES_H

#include "construct/input/stream.h"

#define UTF8_BOM "\xef\xbb\xbf"
#define UTF8_BOM_SIZE 3u

struct lines {
    /* The current piece, without the line's end. STREAM_SLACK more bytes may be read. */
    const uint8_t *data;
    size_t size;
    bool starts, ends;      /* whether it is the first, and the last, of its line */
    uint64_t number;        /* of the line, from 1 */
    bool finished;          /* there was no further piece */
    bool follows_lone_cr;   /* the line before ended with a CR alone */
    uint64_t first_lone_cr; /* the first line that did, or 0 */

    struct stream *stream;
    size_t position;
    size_t next_lf, next_cr; /* from `position` on; the chunk's size for none */
    bool at_cr;              /* the last line ended with a CR, which an LF may yet follow */
    bool seen_lf;
};

/* `stream` is at its first chunk. Skips a UTF-8 byte-order mark. */
void ck_lines_begin(struct stream *stream, struct lines *lines);
/* Reads no further than the line's end, so that a line from a pipe comes as soon as it is whole. */
bool ck_lines_next(struct lines *lines);
/* Warns that a lone CR ended `line`, unless that is 0 or the file has no other kind of line end. */
bool ck_lines_warn_of_cr(const struct lines *lines, uint64_t line, const char *consequence);
#define RENUMBERED "later lines get higher numbers than `grep -n` gives them"
/* Fails with "FILE:LINE: CAUSE". */
bool ck_lines_fail(const struct lines *lines, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

INLINE void skip_bytes(struct lines *lines, size_t count)
{
    lines->data += count;
    lines->size -= count;
}

/* Files that were joined keep their byte-order marks. */
INLINE void skip_mark(struct lines *lines)
{
    if (starts_with(lines->data, lines->size, UTF8_BOM, UTF8_BOM_SIZE))
        skip_bytes(lines, UTF8_BOM_SIZE);
}

#endif
