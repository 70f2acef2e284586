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
    bool starts, ends; /* whether it is the first, and the last, of its line */
    uint64_t number;   /* of the line, from 1 */
    bool finished;     /* there was no further piece */

    struct stream *stream;
    size_t position;
    size_t next_lf, next_cr; /* from `position` on; the chunk's size for none */
};

/* `stream` is at its first chunk. Skips a UTF-8 byte-order mark and refuses UTF-16 and UTF-32. */
bool ck_lines_begin(struct stream *stream, struct lines *lines);
bool ck_lines_next(struct lines *lines);
/* Fails with "FILE:LINE: CAUSE". */
bool ck_lines_fail(const struct lines *lines, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

INLINE void skip_bytes(struct lines *lines, size_t count)
{
    lines->data += count;
    lines->size -= count;
}

#endif
