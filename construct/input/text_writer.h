/* A text while it is written: what encode.c and recode.c share. */
#ifndef CK_TEXT_WRITER_H
#define CK_TEXT_WRITER_H

#include "construct/input/alphabet.h"
#include "construct/input/documents.h"
#include "construct/input/forecast.h"

struct writer {
    struct job *job;
    struct file *file;    /* NULL to write nothing */
    struct file *on_disk; /* takes over when the text outgrows a `file` in memory; or NULL */
    struct corpus *corpus;
    struct document_table table;
    struct alphabet alphabet;
    unsigned shift; /* of the input's symbols */
    uint8_t *block;
    size_t capacity, pending; /* in symbols */
    uint64_t written;
    /* Without a file, what ck_text_survey() and ck_forecast_text() would find there. */
    uint64_t least_length;
    struct forecast forecast;
    uint64_t counts[256 + 2]; /* of the bytes, then of the separators and the sentinel */
};

/* The header is the length in bits and, for an integer alphabet, a byte of width. */
INLINE uint64_t file_offset(unsigned shift, uint64_t position)
{
    return (shift == 0 ? 8 : 9) + (position << shift);
}

/* Replaces the symbols in the file by their codes. The file has room for either. */
bool ck_recode(struct writer *writer);

#endif
