/* What a text was made from: its format, the map from input symbols to the codes that the text
 * holds, and its documents. The same bytes are the cache's corpus file and part of the trailer.
 *
 * Code 0 is the sentinel. With two documents or more, code 1 is the separator. */
#ifndef CK_CORPUS_H
#define CK_CORPUS_H

#include "lib/file.h"

#define SEPARATOR_CODE 1u
/* As a code: the symbol is not in the text. */
#define NO_CODE UINT64_MAX
/* Symbols per block of the digest. */
#define DIGEST_BLOCK 65536u

struct corpus {
    cstkit_format format; /* never auto */
    bool collection;      /* documents have names; else there is one, and no table */
    bool folds_case;
    bool integer; /* sdsl's integer alphabet, where the text does not fit bytes or is tokens */

    /* Filled by ck_text_survey(). */
    uint64_t length;    /* n */
    uint64_t sigma;     /* the greatest code + 1 */
    uint64_t distinct;  /* codes that occur */
    uint64_t code_bits; /* at least the bits of the wavelet tree */
    /* The sum of ck_hash(block, its bytes, its number) over blocks of DIGEST_BLOCK codes, at
     * 1 << code_shift() bytes each. */
    uint64_t digest;
    uint64_t byte_counts[256]; /* not stored: see known_counts() */

    /* code = symbol + offset; or, with a table, code = the symbol's rank in it + offset. */
    uint64_t offset;
    uint64_t symbol_count; /* 0 for no table */
    uint32_t *symbols;     /* ascending */

    uint64_t documents;
    uint64_t *starts;       /* per document of a collection: its first position */
    uint64_t *name_offsets; /* per document of a collection: where in `names` its name starts */
    uint64_t names_size;
    char *names; /* each ends with a zero byte */
    /* From the text stage, which may not have room for the three arrays; else NULL. */
    const struct file *starts_file, *name_offsets_file, *names_file;
};

/* How often each code occurs, if they are bytes and this call has surveyed the text; else NULL. */
INLINE const uint64_t *known_counts(const struct corpus *corpus)
{
    return corpus->byte_counts[0] > 0 ? corpus->byte_counts : NULL;
}

/* log2 of the bytes per input symbol. */
INLINE unsigned format_shift(cstkit_format format)
{
    return format == CSTKIT_FORMAT_U32 ? 2 : format == CSTKIT_FORMAT_U16 ? 1 : 0;
}

/* log2 of the bytes per code in memory. */
INLINE unsigned code_shift(const struct corpus *corpus)
{
    return !corpus->integer ? 0 : corpus->sigma <= 65536 ? 1 : 2;
}

/* The code of an input symbol, CSTKIT_SENTINEL or CSTKIT_SEPARATOR: below `sigma`, or NO_CODE.
 * Does not fold case. */
uint64_t ck_code_of(const struct corpus *corpus, uint64_t symbol);
uint64_t ck_symbol_of(const struct corpus *corpus, uint64_t code);

/* Appends the corpus to `file`, in a multiple of 8 bytes. */
bool ck_corpus_write(struct job *job, const struct corpus *corpus, struct file *file);
/* Reads and checks the `size` bytes at `offset`. Without `tables`, the four arrays stay NULL. */
bool ck_corpus_read(struct job *job, const struct file *file, uint64_t offset, uint64_t size,
                    bool tables, struct corpus *corpus);

#endif
