/* Reads inputs of every format as a stream of documents. */
#ifndef CK_INPUT_H
#define CK_INPUT_H

#include "lib/cache/corpus.h"

struct document_sink;

/* How to read an index or a set as an input. Only the layers above know those files. */
struct index_reader {
    /* Fills `format`, `collection`, `folds_case` and `length`, unless `path` is neither. */
    bool (*describe)(struct job *job, const char *path, struct corpus *corpus);
    /* Gives `sink`, which has begun, the documents. `among_others` is as in a source. */
    bool (*emit)(struct job *job, const char *path, bool among_others,
                 const struct document_sink *sink);
};

/* Paths (files, directories, "-"); or, when `paths` is NULL, `emit` or one input in memory. */
struct source {
    const char *const *paths;
    size_t path_count;
    const void *buffer;
    size_t buffer_size;
    /* Gives `sink` documents that were read before, by the calls that a reading of files makes. If
     * they are of FASTA or FASTQ, CSTKIT_KEEP_CASE in the job says that they were not folded. */
    bool (*emit)(void *context, struct job *job, const struct document_sink *sink);
    void *emit_context;
    /* Documents are named as they are among several files, even if there is only one. */
    bool among_others;
    /* If not NULL, an index or a set among `paths` stands for its documents. */
    const struct index_reader *indexes;
    /* If not NULL: asked before entry `number` of the listing is opened, which is passed over
     * unless it is wanted. If all are passed over, the sink gets no call. */
    bool (*wants)(void *context, size_t number, const char *path, bool *wanted);
    void *wants_context;
    /* If not NULL: true for the files, found inside a directory, that are this build's own output
     * and so no input. */
    bool (*is_own)(void *context, const char *path);
    void *own_context;
};

struct document_sink {
    /* Once, before any document: the format, never auto, and whether documents have names. */
    bool (*begin)(void *context, cstkit_format format, bool collection);
    /* Starts a document. Without names, `name` is the input's path. */
    bool (*document)(void *context, const char *name);
    /* More symbols of it, aligned, at 1 << format_shift() bytes each. */
    bool (*symbols)(void *context, const void *symbols, size_t count);
    void *context;
    /* May be NULL. The documents that follow come from this input file, named as the user named it:
     * "-" for standard input, and "" for an input in memory. It is called after `begin`, and only
     * when a document follows. A path may come again later. With `numbered`, their names are NUMBER
     * or PATH:NUMBER, and count its lines or rows. */
    bool (*file)(void *context, const char *path, bool numbered);
    /* May be NULL. Once for each document, as soon as it is known to be whole. */
    bool (*document_end)(void *context);
    /* May be NULL. The input is a pipe or terminal with nothing more to give just now. */
    bool (*waiting)(void *context);
    /* May be NULL. As `symbols`, for `count` raw bytes of a regular file, which it reads itself. */
    bool (*bytes_of)(void *context, const struct file *file, uint64_t offset, uint64_t count);
};

/* Follows the job's format and flags. A sink that returns false ends the reading. */
bool ck_input_read(struct job *job, const struct source *source, const struct document_sink *sink);
/* Reads the one input `path` as a query of the text `indexed`: with its symbol size, its case and,
 * if it is of FASTA or FASTQ, by content. The job's format and flags go before those. */
bool ck_query_read(struct job *job, const struct corpus *indexed, const char *path,
                   const struct document_sink *sink);
/* The same for a file of patterns. Their case is kept, and what no name, content or option shows to
 * be anything else is read as lines. */
bool ck_patterns_read(struct job *job, cstkit_format indexed, const char *path,
                      const struct document_sink *sink);
/* A quick lower bound on n, from file sizes where they tell it. Fails for an input that is missing
 * or too long. */
bool ck_input_least_length(struct job *job, const struct source *source, uint64_t *length);

/* Writes the text of `source` to the empty file `text`: an int_vector<8>, or for `corpus->integer`
 * an int_vector<> of width 8 << code_shift(). Fills `corpus`, all but `code_bits` and `digest`.
 * With `text` NULL, only fills `corpus`: then also `code_bits` and `lcp_bounds`, but not a document
 * table that is large. */
bool ck_text_write(struct job *job, const struct source *source, struct file *text,
                   struct corpus *corpus);
/* The same, but a text of bytes that fits `image`, a file of zeros in memory, goes there instead.
 * That gets the text's size, and `text` stays empty. */
bool ck_text_write_either(struct job *job, const struct source *source, struct file *image,
                          struct file *text, struct corpus *corpus);

#endif
