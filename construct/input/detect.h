/* Tells what a file is, by its name (names.c) or its first chunk (content.c). */
#ifndef CK_DETECT_H
#define CK_DETECT_H

#include "construct/input/stream.h"

INLINE bool is_sequences(cstkit_format format)
{
    return format == CSTKIT_FORMAT_FASTA || format == CSTKIT_FORMAT_FASTQ;
}

INLINE bool is_line_based(cstkit_format format)
{
    return is_sequences(format) || format == CSTKIT_FORMAT_LINES || format == CSTKIT_FORMAT_JSONL;
}

const char *ck_format_name(cstkit_format format);
/* What `auto` takes `path` for. A NumPy file counts as u32, until its header is read. */
cstkit_format ck_format_by_name(const char *path);
bool ck_named_compressed(const char *path);
/* Whether it is what other tools leave beside data: an index, a checksum, a README. */
bool ck_named_companion(const char *path);
bool ck_in_git_folder(const char *path);

/* FASTA or FASTQ if the first chunk looks like it, else raw. For a file that may be anything. */
cstkit_format ck_format_by_content(const struct stream *stream);
/* The same for a file that is known to hold sequences, where a header alone tells. Reads on until
 * the first line that is neither blank nor a comment has begun. */
bool ck_format_by_header(struct stream *stream, cstkit_format *format);
/* A phrase such as "a zip archive", if the first chunk starts what no reader unpacks; or NULL. */
const char *ck_foreign_container(const struct stream *stream);
bool ck_looks_like_jsonl(const struct stream *stream);
/* Decimal numbers with commas or white space between them. */
bool ck_looks_like_numbers(const struct stream *stream);

#endif
