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

/* Where the documents' names come from. Only the first kind takes room for them. */
enum name_kind {
    NAMING_STORED,
    NAMING_NUMBER,      /* the document's line or row in its file */
    NAMING_PATH_NUMBER, /* the file's path, a colon, and that number */
    NAMING_PATH,
    NAMING_COUNT
};

/* The tables of documents and input files, in their order; see docs/formats.md.
 *
 * A rising table holds numbers that never fall, in blocks of RISING_BLOCK. It starts with two words
 * for each block and two after the last: the block's first number, and the words that the blocks
 * before it take. Then come each block's numbers less its first, at as many bits each as the block
 * has words. A table of no bytes holds only zeros.
 *
 * A list of strings is three tables: a rising one with the offset of every STRING_STRIDE-th string;
 * the strings, each with a zero at its end; and their numbers, packed, sorted by order_key(). */
enum corpus_table {
    TABLE_STARTS, /* rising: each document's first position */
    TABLE_NAME_OFFSETS,
    TABLE_NAMES,
    TABLE_NAME_ORDER,
    TABLE_SKIPS,       /* rising: the line numbers left out, up to each document */
    TABLE_FILE_STARTS, /* rising: each file's first document, less the file's own number */
    TABLE_PATH_OFFSETS,
    TABLE_PATHS,
    TABLE_PATH_ORDER,
    TABLE_COUNT
};

#define RISING_BLOCK 64u
#define STRING_STRIDE 8u
#define MAX_DOCUMENTS UINT32_MAX

/* Sorts strings by the upper half of their hash, and then by their number. */
INLINE uint64_t order_key(uint64_t hash, uint64_t number)
{
    return (hash & ~low_bits(32)) | number;
}

#define STANDARD_INPUT "standard input"

/* What stands for a file before the colon of a name. */
INLINE const char *numbered_path(const char *path)
{
    return strcmp(path, "-") == 0 ? STANDARD_INPUT : path;
}

/* Reads a number as a name holds it: above 0, in decimal, with no sign or leading zero. */
bool ck_parse_number(const char *text, uint64_t *number);

/* At least the greatest LCP value, and the digits of 4 bits that all of them have. */
struct lcp_bounds {
    uint64_t greatest, digits;
};

struct corpus {
    cstkit_format format; /* never auto */
    bool collection;      /* documents have names; else there is one */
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
    uint64_t byte_counts[256];    /* not stored: see known_counts() */
    struct lcp_bounds lcp_bounds; /* not stored, and zero without a forecast */

    /* code = symbol + offset; or, with a table, code = the symbol's rank in it + offset. */
    uint64_t offset;
    uint64_t symbol_count; /* 0 for no table */
    uint32_t *symbols;     /* ascending */

    uint64_t documents;
    uint64_t files; /* on record. Documents in a row that have one path are one file's. */
    enum name_kind naming;
    /* Version 1 has a word for each start and each name's offset, the names, and nothing else. */
    bool version_1;
    /* Where each table starts among them all, and where the last ends: multiples of 8. */
    uint64_t table_offsets[TABLE_COUNT + 1];
    const uint8_t *tables; /* from ck_corpus_read() */

    /* From the text stage; else zero. */
    const struct file *tables_file;
    const struct file *starts_file; /* a word for each document */
    uint64_t gathered;              /* bytes that the documents took before they were packed */
};

INLINE uint64_t table_size(const struct corpus *corpus, enum corpus_table table)
{
    return corpus->table_offsets[table + 1] - corpus->table_offsets[table];
}

/* The bytes after the header: the symbols, and the tables of documents. */
INLINE uint64_t corpus_tables_size(const struct corpus *corpus)
{
    return div_up(corpus->symbol_count * sizeof *corpus->symbols, 8) * 8 +
           corpus->table_offsets[TABLE_COUNT];
}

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
/* Reads and checks the `size` bytes at `offset`. Without `tables`, it and `symbols` stay NULL.
 * What the documents' tables hold is checked where it is used. */
bool ck_corpus_read(struct job *job, const struct file *file, uint64_t offset, uint64_t size,
                    bool tables, struct corpus *corpus);
/* Points `symbols` and `tables` into the bytes that follow the header. */
void ck_corpus_point(struct corpus *corpus, const uint8_t *bytes);

#endif
