/* The parsers: each turns one stream, from its first chunk on, into documents. */
#ifndef CK_FORMATS_H
#define CK_FORMATS_H

#include "construct/input/input.h"
#include "construct/input/lines.h"

/* In bytes. */
#define MAX_NAME_LENGTH 65535u

/* Shared by the files of one source. */
struct parser {
    struct job *job;
    const struct document_sink *sink;
    bool several_files;
    char *name;        /* MAX_NAME_LENGTH + 1 bytes */
    uint8_t *residues; /* as large as a chunk, with its slack */
    bool warned_of_residue;
};

bool ck_parse_fasta(struct parser *parser, struct stream *stream);
bool ck_parse_fastq(struct parser *parser, struct stream *stream);
bool ck_parse_lines(struct parser *parser, struct stream *stream);
/* Raw bytes or tokens: the whole stream is one document. */
bool ck_parse_symbols(struct parser *parser, struct stream *stream, unsigned shift,
                      const char *name);

/* ---- Telling formats apart (detect.c) ---- */

const char *ck_format_name(cstkit_format format);
/* What `auto` takes `path` for. */
cstkit_format ck_format_by_name(const char *path);
bool ck_named_compressed(const char *path);
/* FASTA or FASTQ if the first chunk looks like it, else raw. */
cstkit_format ck_format_by_content(const struct stream *stream);

#endif
