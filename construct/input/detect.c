#include "construct/input/formats.h"

static const char *const compressed_endings[] = {".gz",  ".gzip", ".bgz", ".bgzf", ".xz",
                                                 ".zst", ".zstd", ".bz2", NULL};
static const char *const fasta_endings[] = {".fa",  ".fasta", ".fna", ".faa", ".ffn",
                                            ".frn", ".fas",   ".fsa", ".mfa", NULL};
static const char *const fastq_endings[] = {".fq", ".fastq", NULL};

const char *ck_format_name(cstkit_format format)
{
    static const char *const names[] = {"auto", "raw", "fasta", "fastq", "lines", "u16", "u32"};
    return names[format];
}

/* In ASCII, whatever the host program's locale. */
static bool ends_with(const char *path, size_t length, const char *ending)
{
    size_t size = strlen(ending);
    TRY(size <= length);
    for (size_t i = 0; i < size; i++) {
        char byte = path[length - size + i];
        TRY((byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte) == ending[i]);
    }
    return true;
}

/* The length of the ending that the first `length` bytes of `path` have, or 0. */
static size_t ending_length(const char *path, size_t length, const char *const *endings)
{
    for (; *endings; endings++)
        if (ends_with(path, length, *endings))
            return strlen(*endings);
    return 0;
}

bool ck_named_compressed(const char *path)
{
    return ending_length(path, strlen(path), compressed_endings) > 0;
}

cstkit_format ck_format_by_name(const char *path)
{
    size_t length = strlen(path);
    length -= ending_length(path, length, compressed_endings);
    if (ending_length(path, length, fasta_endings) > 0)
        return CSTKIT_FORMAT_FASTA;
    return ending_length(path, length, fastq_endings) > 0 ? CSTKIT_FORMAT_FASTQ : CSTKIT_FORMAT_RAW;
}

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

/* A header and then a line of nothing but residues: a quoted mail is no FASTA. */
cstkit_format ck_format_by_content(const struct stream *stream)
{
    const uint8_t *end = stream->data + stream->size;
    bool marked = starts_with(stream->data, stream->size, UTF8_BOM, UTF8_BOM_SIZE);
    const uint8_t *header = skip(stream->data + (marked ? UTF8_BOM_SIZE : 0), end, is_space);
    while (header < end && *header == ';')
        header = skip(skip(header, end, is_in_line), end, is_space);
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
