#include "construct/input/detect.h"
#include "construct/input/lines.h"

#define TAR_MAGIC_OFFSET 257u

static bool is_line_end(uint8_t byte)
{
    return byte == '\n' || byte == '\r';
}

static bool is_residue(uint8_t byte)
{
    return ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') || byte == '*' || byte == '-';
}

static bool is_in_line(uint8_t byte)
{
    return !is_line_end(byte);
}

static bool is_space(uint8_t byte)
{
    return is_line_end(byte) || byte == ' ' || byte == '\t';
}

static const uint8_t *skip(const uint8_t *at, const uint8_t *end, bool (*matches)(uint8_t))
{
    while (at < end && matches(*at))
        at++;
    return at;
}

/* The first byte that is neither white space nor in a comment, or the chunk's end. */
static const uint8_t *first_header(const struct stream *stream)
{
    const uint8_t *end = stream->data + stream->size;
    const uint8_t *header =
        skip(stream->data + (HAS_MAGIC(stream, UTF8_BOM) ? UTF8_BOM_SIZE : 0), end, is_space);
    while (header < end && *header == ';')
        header = skip(skip(header, end, is_in_line), end, is_space);
    return header;
}

/* A header and then a line of nothing but residues: a quoted mail is no FASTA. */
cstkit_format ck_format_by_content(const struct stream *stream)
{
    const uint8_t *end = stream->data + stream->size;
    const uint8_t *header = first_header(stream);
    if (header == end || (*header != '>' && *header != '@'))
        return CSTKIT_FORMAT_RAW;
    const uint8_t *sequence = skip(skip(header, end, is_in_line), end, is_space);
    const uint8_t *past = skip(sequence, end, is_residue);
    const uint8_t *next = skip(past, end, is_space);
    if (past == sequence || (next < end && skip(past, next, is_in_line) == next))
        return CSTKIT_FORMAT_RAW;
    if (*header == '>')
        return CSTKIT_FORMAT_FASTA;
    return next < end && *next == '+' ? CSTKIT_FORMAT_FASTQ : CSTKIT_FORMAT_RAW;
}

bool ck_format_by_header(struct stream *stream, cstkit_format *format)
{
    while (first_header(stream) == stream->data + stream->size && can_extend(stream))
        TRY(ck_stream_refill(stream, stream->size));
    const uint8_t *header = first_header(stream);
    const uint8_t first = header < stream->data + stream->size ? *header : 0;
    *format = first == '>'   ? CSTKIT_FORMAT_FASTA
              : first == '@' ? CSTKIT_FORMAT_FASTQ
                             : CSTKIT_FORMAT_RAW;
    return true;
}

const char *ck_foreign_container(const struct stream *stream)
{
    if (HAS_MAGIC(stream, "PK\x03\x04"))
        return "a zip archive (as .npz and .xlsx files are)";
    if (HAS_MAGIC(stream, "7z\xbc\xaf\x27\x1c"))
        return "a 7-Zip archive";
    if (HAS_MAGIC(stream, "\x04\x22\x4d\x18"))
        return "lz4 data";
    if (HAS_MAGIC(stream, "\x1f\x9d\x90"))
        return "data from compress";
    if (HAS_MAGIC(stream, "PAR1\x15"))
        return "a Parquet file";
    if (stream->size < TAR_MAGIC_OFFSET + 8)
        return NULL;
    /* POSIX's magic and GNU's each hold a zero byte, which no text has. */
    const uint8_t *tar = stream->data + TAR_MAGIC_OFFSET;
    return memcmp(tar, "ustar", 6) == 0 || memcmp(tar, "ustar  ", 8) == 0 ? "a tar archive" : NULL;
}

/* An object with the default field, and another object on the next line. */
bool ck_looks_like_jsonl(const struct stream *stream)
{
    const uint8_t *end = stream->data + stream->size;
    const uint8_t *first = first_header(stream);
    TRY(starts_with(first, (size_t)(end - first), "{\"", 2));
    const uint8_t *line_end = skip(first, end, is_in_line);
    const uint8_t *second = skip(line_end, end, is_space);
    return line_end[-1] == '}' && second < end && *second == '{' &&
           memmem(first, (size_t)(line_end - first), "\"text\"", 6);
}

static bool is_in_list(uint8_t byte)
{
    return (byte >= '0' && byte <= '9') || byte == ',' || byte == '[' || byte == ']' ||
           is_space(byte);
}

bool ck_looks_like_numbers(const struct stream *stream)
{
    const uint8_t *end = stream->data + stream->size;
    return stream->size >= 4 && skip(stream->data, end, is_in_list) == end;
}
