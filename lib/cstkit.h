/* cstkit: builds and queries compressed suffix trees. SPDX-License-Identifier: MIT
 *
 * The indexed text is the input's documents, with a separator between each two, and a sentinel at
 * the end; n is its length. A position counts symbols of that text and a row counts its sorted
 * suffixes, both from 0.
 *
 * The library never prints, exits or installs a signal handler, and has no mutable global state.
 * Pointer arguments must not be NULL (CSTKIT_ERR_ARGUMENT), except `options`, `error` and `user`,
 * and the data of an empty array.
 */
#ifndef CSTKIT_H
#define CSTKIT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define CSTKIT_API __attribute__((visibility("default")))
#define CSTKIT_CHECKED CSTKIT_API __attribute__((warn_unused_result))
#else
#define CSTKIT_API
#define CSTKIT_CHECKED
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors ---------------------------------------------------------------------------------- */

/* Later releases may add values to every enum here. */
typedef enum cstkit_status {
    CSTKIT_OK = 0,
    CSTKIT_ERR_ARGUMENT,   /* an argument or option makes no sense */
    CSTKIT_ERR_RANGE,      /* a node, row, position or document is not in this index */
    CSTKIT_ERR_IO,         /* the system refused a file operation, or the disk is too small */
    CSTKIT_ERR_MEMORY,     /* an allocation failed, or no method fits the memory limit */
    CSTKIT_ERR_INPUT,      /* the input is malformed, or beyond a limit */
    CSTKIT_ERR_STAGE,      /* an earlier stage is missing or stale */
    CSTKIT_ERR_DAMAGED,    /* an index or cache file is not what it should be */
    CSTKIT_ERR_VERSION,    /* a file has a newer format version */
    CSTKIT_ERR_BUSY,       /* another build holds the cache or the output */
    CSTKIT_CANCELLED,      /* the progress callback asked to stop */
    CSTKIT_ERR_UNSUPPORTED /* this profile, or a set, cannot answer; see cstkit_info's `no_tree` */
} cstkit_status;

/* Filled by a call that fails: one line that names the file and the cause. */
typedef struct cstkit_error {
    char message[1024];
} cstkit_error;

CSTKIT_API const char *cstkit_status_message(cstkit_status status);
CSTKIT_API const char *cstkit_version(void);

/* ---- Options --------------------------------------------------------------------------------- */

typedef enum cstkit_format {
    CSTKIT_FORMAT_AUTO = 0, /* by file name, else raw */
    CSTKIT_FORMAT_RAW,
    CSTKIT_FORMAT_FASTA,
    CSTKIT_FORMAT_FASTQ,
    CSTKIT_FORMAT_LINES,
    CSTKIT_FORMAT_U16, /* little-endian token ids */
    CSTKIT_FORMAT_U32,
    CSTKIT_FORMAT_JSONL /* JSON Lines: a document a line */
} cstkit_format;

typedef enum cstkit_profile {
    CSTKIT_PROFILE_DEFAULT = 0, /* builds as fast; opens as the file's trailer says */
    CSTKIT_PROFILE_FAST,
    CSTKIT_PROFILE_SMALL,
    CSTKIT_PROFILE_SADA,
    CSTKIT_PROFILE_SEARCH, /* no LCP array or topology, so no tree */
    CSTKIT_PROFILE_COMPACT
} cstkit_profile;

typedef enum cstkit_sa_algorithm {
    CSTKIT_SA_AUTO = 0,   /* the fastest that fits the memory limit */
    CSTKIT_SA_SAIS,       /* induced sorting */
    CSTKIT_SA_DIVSUFSORT, /* byte alphabets only */
    CSTKIT_SA_RANGES,     /* another name for CSTKIT_SA_BLOCKS */
    CSTKIT_SA_BLOCKS      /* blocks of the text, merged on disk, in n/8 bytes or more */
} cstkit_sa_algorithm;

typedef enum cstkit_lcp_algorithm {
    CSTKIT_LCP_AUTO = 0, /* the fastest form of two-phase that fits the memory limit */
    CSTKIT_LCP_TWO_PHASE,
    CSTKIT_LCP_TWO_PHASE_QUEUED,
    CSTKIT_LCP_TWO_PHASE_DIRECT,
    CSTKIT_LCP_GO, /* quadratic in the worst case */
    CSTKIT_LCP_KASAI,
    CSTKIT_LCP_PHI,
    CSTKIT_LCP_EXTERNAL /* two-phase with the text in segments, in n/8 bytes or more */
} cstkit_lcp_algorithm;

/* The reverse strand is searched with the query's reverse complement. All but the default are
 * CSTKIT_ERR_ARGUMENT on an index that is not of DNA or RNA. */
typedef enum cstkit_strand {
    CSTKIT_STRAND_DEFAULT = 0, /* the query as it is, on any index */
    CSTKIT_STRAND_FORWARD,
    CSTKIT_STRAND_REVERSE,
    CSTKIT_STRAND_BOTH
} cstkit_strand;

typedef enum cstkit_kind {
    CSTKIT_KIND_ALL = 0, /* every maximal exact match */
    CSTKIT_KIND_UNIQUE,  /* those that occur once in the index */
    CSTKIT_KIND_SMEM     /* those that no other match contains in the query */
} cstkit_kind;

typedef enum cstkit_stage {
    CSTKIT_STAGE_TEXT = 0,
    CSTKIT_STAGE_SA,
    CSTKIT_STAGE_BWT,
    CSTKIT_STAGE_WT,
    CSTKIT_STAGE_LCP,
    CSTKIT_STAGE_BP,
    CSTKIT_STAGE_CST
} cstkit_stage;

/* "text", "sa" and so on, or NULL for a value that is no stage. */
CSTKIT_API const char *cstkit_stage_name(cstkit_stage stage);

typedef enum cstkit_event_kind {
    CSTKIT_EVENT_STARTED = 0, /* `message` names the method; `length` is 0 if not yet known */
    CSTKIT_EVENT_PROGRESS,    /* `fraction` is set, or negative when the end is not known */
    CSTKIT_EVENT_FINISHED,
    CSTKIT_EVENT_REUSED,  /* the stage's result was valid already; may follow STARTED */
    CSTKIT_EVENT_PLANNED, /* in a dry run: `message` names the method, with `memory` and `disk` */
    CSTKIT_EVENT_NOTE,    /* `message` tells of a choice made for you */
    CSTKIT_EVENT_WARNING
} cstkit_event_kind;

/* Owned by the library and valid during the callback; later releases may append fields. */
typedef struct cstkit_event {
    cstkit_event_kind kind;
    const char *stage;   /* a stage's name, "verify", or a query's, such as "mems" */
    const char *message; /* never NULL */
    double fraction;     /* of this stage, from 0 to 1 */
    uint64_t length;     /* n */
    uint64_t memory;     /* bytes at the stage's peak, at most */
    uint64_t disk;       /* bytes that the stage adds to the peak of the disk, roughly */
} cstkit_event;

/* Runs on the thread that called the library. Return false to cancel. */
typedef bool (*cstkit_progress_fn)(const cstkit_event *event, void *user);

/* Set up with cstkit_options_init(). Zero is the default of every field but `size`. */
typedef struct cstkit_options {
    size_t size;       /* of this struct, so that it can grow */
    const char *cache; /* directory; a build's default is INDEX.cache, removed on success */
    const char *id;    /* tells texts in one cache apart; default "cst" */
    uint64_t memory;   /* bound on the call's peak memory in bytes; default: what is available */
    cstkit_progress_fn progress;
    void *user;         /* passed to `progress` */
    uint32_t threads;   /* default: the CPUs that the process may use */
    uint32_t threshold; /* two-phase LCP: phase 1 finds values up to this, 1 to 254; default 254 */
    cstkit_format format;
    cstkit_profile profile;
    cstkit_sa_algorithm sa_algorithm;
    cstkit_lcp_algorithm lcp_algorithm;
    uint32_t flags;         /* CSTKIT_FORCE and the others, or-ed */
    uint32_t reserved;      /* 0 */
    const char *text_field; /* JSON Lines: the field with a document's text; default "text" */
    const char *name_field; /* the field with its name; default: the line's number is the name */
    uint64_t separator;     /* with CSTKIT_USE_SEPARATOR: the token id that ends a document */
    uint64_t limit;         /* locating: at most this many occurrences of each pattern */
    uint64_t max_count;     /* matching: leave out matches that occur more often */
    cstkit_strand strand;   /* counting, locating and matching */
    cstkit_kind kind;       /* matching */
    uint64_t sample_rate;   /* profiles of our own layout: positions from one sample to the next */
    uint64_t shard_size;    /* cstkit_add: symbols of a shard; default: what sorts in `memory` */
    uint64_t context;       /* locating: up to this many symbols on each side come with a hit */
    uint64_t sample;        /* locating: draw this many occurrences of each pattern, uniformly */
    uint64_t seed;          /* of that draw */
} cstkit_options;

#define CSTKIT_FORCE 1u          /* redo finished stages, and replace cache files made elsewhere */
#define CSTKIT_KEEP_CASE 2u      /* FASTA and FASTQ: do not fold residues to upper case */
#define CSTKIT_DECOMPRESS 4u     /* raw, u16 and u32: decompress input that is compressed */
#define CSTKIT_DRY_RUN 8u        /* cstkit_build*: read the input, report the plan, write nothing */
#define CSTKIT_MAP 16u           /* cstkit_open: map the file; check each page when first used */
#define CSTKIT_USE_SEPARATOR 32u /* tokens: `separator` ends a document, and is not indexed */
#define CSTKIT_ACGT_ONLY 64u     /* no result has a symbol but A, C, G, T and U */
#define CSTKIT_KEEP_FIRST 128u   /* duplicates: a window counts only if it also occurs earlier */
#define CSTKIT_SKIP_MISSING 256u /* JSON Lines: pass over records whose text is null or absent */
#define CSTKIT_BY_FILE 512u      /* cstkit_count_by: group by input file, not by document */
#define CSTKIT_COUNT_ONLY 1024u  /* SMEMs: each once, with its `count` and no location */
#define CSTKIT_BACKOFF 2048u     /* cstkit_next_many: use the longest suffix that occurs */

CSTKIT_API void cstkit_options_init_sized(cstkit_options *options, size_t size);
#define cstkit_options_init(options) cstkit_options_init_sized((options), sizeof(cstkit_options))

/* ---- Building --------------------------------------------------------------------------------
 * Each call here can return CSTKIT_ERR_ARGUMENT, _IO, _MEMORY, _DAMAGED, _VERSION, _BUSY and
 * CSTKIT_CANCELLED; those that read input also _INPUT, and single stages also _STAGE. */

/* The whole chain. An input is a file, a directory or "-" for standard input; an index or a set
 * stands for its documents. A file at `index_path` is replaced only by a whole, synced index. */
CSTKIT_CHECKED cstkit_status cstkit_build(const char *const *inputs, size_t input_count,
                                          const char *index_path, const cstkit_options *options,
                                          cstkit_error *error);
/* The same, from `size` bytes that hold what one input file would. */
CSTKIT_CHECKED cstkit_status cstkit_build_buffer(const void *data, size_t size,
                                                 const char *index_path,
                                                 const cstkit_options *options,
                                                 cstkit_error *error);
/* Peak memory and disk, in bytes, of a build of `length` symbols under `options`. Token formats
 * are taken to have 2^16 (u16) or 2^20 (u32) distinct ids, and the repeats to be those of real
 * texts; a dry run finds both out. */
CSTKIT_CHECKED cstkit_status cstkit_estimate(uint64_t length, const cstkit_options *options,
                                             uint64_t *memory, uint64_t *disk, cstkit_error *error);

/* A set is a directory of indexes, its shards, which cstkit_open() opens as one. This makes or
 * extends one. Each of the two calls takes effect whole or not at all. */
CSTKIT_CHECKED cstkit_status cstkit_add(const char *set_path, const char *const *inputs,
                                        size_t input_count, const cstkit_options *options,
                                        cstkit_error *error);
/* Drops the documents that came from these input files, named as they were when added. */
CSTKIT_CHECKED cstkit_status cstkit_remove(const char *set_path, const char *const *files,
                                           size_t file_count, const cstkit_options *options,
                                           cstkit_error *error);

/* One stage each, in `options->cache`. */
CSTKIT_CHECKED cstkit_status cstkit_stage_text(const char *const *inputs, size_t input_count,
                                               const cstkit_options *options, cstkit_error *error);
/* `stage` is one from CSTKIT_STAGE_SA to CSTKIT_STAGE_BP. */
CSTKIT_CHECKED cstkit_status cstkit_stage_run(cstkit_stage stage, const cstkit_options *options,
                                              cstkit_error *error);
CSTKIT_CHECKED cstkit_status cstkit_stage_cst(const char *index_path, const cstkit_options *options,
                                              cstkit_error *error);
/* In place of the sa stage: checks and adopts a file of little-endian entries of 4, 5 or 8 bytes,
 * with or without the sentinel's row. */
CSTKIT_CHECKED cstkit_status cstkit_stage_sa_from(const char *path, unsigned entry_size,
                                                  const cstkit_options *options,
                                                  cstkit_error *error);

typedef enum cstkit_state {
    CSTKIT_STATE_MISSING = 0,
    CSTKIT_STATE_DONE,
    CSTKIT_STATE_STALE,   /* made from other inputs than the cache now holds */
    CSTKIT_STATE_DAMAGED, /* not the bytes that the stage wrote */
    CSTKIT_STATE_FOREIGN  /* made elsewhere: checked, then adopted, when a stage first needs it */
} cstkit_state;

CSTKIT_CHECKED cstkit_status cstkit_stage_state(cstkit_stage stage, const cstkit_options *options,
                                                cstkit_state *state, cstkit_error *error);
/* Checks the cache's SA, BWT, LCP and topology, as far as they are there, against its text. */
CSTKIT_CHECKED cstkit_status cstkit_verify_cache(const cstkit_options *options,
                                                 cstkit_error *error);

/* ---- Reading a cache ------------------------------------------------------------------------- */

/* A symbol is a byte or token id of the input, or one of these two. The sentinel sorts first, and
 * the separator next. */
#define CSTKIT_SENTINEL UINT64_MAX
#define CSTKIT_SEPARATOR (UINT64_MAX - 1)

typedef enum cstkit_array {
    CSTKIT_ARRAY_TEXT = 0, /* n symbols */
    CSTKIT_ARRAY_SA,
    CSTKIT_ARRAY_BWT, /* n symbols */
    CSTKIT_ARRAY_LF,
    CSTKIT_ARRAY_LCP,
    CSTKIT_ARRAY_BP,      /* 2n values: 1 opens, 0 closes */
    CSTKIT_ARRAY_ISA,     /* of an index only */
    CSTKIT_ARRAY_DOCUMENT /* of each row, as cstkit_location_of() gives it for its position */
} cstkit_array;

typedef struct cstkit_reader cstkit_reader;

/* Fails as a single stage does. */
CSTKIT_CHECKED cstkit_status cstkit_reader_open(cstkit_array array, const cstkit_options *options,
                                                cstkit_reader **reader, cstkit_error *error);
CSTKIT_API uint64_t cstkit_reader_length(const cstkit_reader *reader);
/* Bytes per symbol of the input: 1, 2 or 4. */
CSTKIT_API unsigned cstkit_reader_symbol_size(const cstkit_reader *reader);
/* The next values; `*count` is below `capacity` only at the end, or where the call fails. Can
 * return CSTKIT_ERR_IO and _DAMAGED. */
CSTKIT_CHECKED cstkit_status cstkit_reader_read(cstkit_reader *reader, uint64_t *values,
                                                size_t capacity, size_t *count,
                                                cstkit_error *error);
CSTKIT_API void cstkit_reader_close(cstkit_reader *reader);

/* ---- Plain arrays, no files ------------------------------------------------------------------
 * `text` is `length` bytes of any value, without a sentinel. Every other array has the sentinel's
 * row first, so n = length + 1 entries: sa[0] = length and lcp[0] = 0. Entries of `sa` and `lcp`
 * are uint32_t or uint64_t, as `entry_size` (4 or 8) says. No two arrays may overlap.
 * These return CSTKIT_ERR_ARGUMENT, _MEMORY, CSTKIT_CANCELLED, and _INPUT for a given array that
 * does not belong to the text. In place of a method that needs files they run the one in memory. */

CSTKIT_CHECKED cstkit_status cstkit_compute_sa(const uint8_t *text, uint64_t length, void *sa,
                                               unsigned entry_size, const cstkit_options *options,
                                               cstkit_error *error);
/* The sentinel is written as 0, in the row where sa[row] = 0. */
CSTKIT_CHECKED cstkit_status cstkit_compute_bwt(const uint8_t *text, uint64_t length,
                                                const void *sa, unsigned entry_size, uint8_t *bwt,
                                                const cstkit_options *options, cstkit_error *error);
/* `bwt` may be NULL. */
CSTKIT_CHECKED cstkit_status cstkit_compute_lcp(const uint8_t *text, uint64_t length,
                                                const void *sa, const uint8_t *bwt, void *lcp,
                                                unsigned entry_size, const cstkit_options *options,
                                                cstkit_error *error);
/* The same two for a text of `length` integers of `symbol_size` (1, 2, 4 or 8) bytes each. */
CSTKIT_CHECKED cstkit_status cstkit_compute_sa_integers(const void *text, uint64_t length,
                                                        unsigned symbol_size, bool is_signed,
                                                        void *sa, unsigned entry_size,
                                                        const cstkit_options *options,
                                                        cstkit_error *error);
CSTKIT_CHECKED cstkit_status cstkit_compute_lcp_integers(
    const void *text, uint64_t length, unsigned symbol_size, bool is_signed, const void *sa,
    void *lcp, unsigned entry_size, const cstkit_options *options, cstkit_error *error);
/* The topology of sdsl's cst_sct3, lowest bit first: 2n bits in `bp`, (2n + 63) / 64 words, and n
 * bits in `first_child`, (n + 63) / 64 words. */
CSTKIT_CHECKED cstkit_status cstkit_compute_bp(const void *lcp, uint64_t length,
                                               unsigned entry_size, uint64_t *bp,
                                               uint64_t *first_child, const cstkit_options *options,
                                               cstkit_error *error);

/* ---- An open index ---------------------------------------------------------------------------
 * Any number of threads may query one index. Queries return CSTKIT_ERR_ARGUMENT, and _RANGE for a
 * node, row, position or document that is not of this index; others only where noted.
 *
 * A set has no rows, and neither it nor the profile search has a tree. A query that needs what is
 * not there returns CSTKIT_ERR_UNSUPPORTED.
 *
 * On a set, and on an index opened with CSTKIT_MAP, every query can also return CSTKIT_ERR_DAMAGED.
 * If the file is cut short while it is mapped, the system sends SIGBUS to a thread that reads past
 * its new end. */

typedef struct cstkit_index cstkit_index;

/* Checks the file, then loads it; a set's shards are always mapped. A plain sdsl file has no
 * trailer, and opens only when `options->profile` names its type. Returns CSTKIT_ERR_IO, _MEMORY,
 * _DAMAGED or _VERSION. */
CSTKIT_CHECKED cstkit_status cstkit_open(const char *path, const cstkit_options *options,
                                         cstkit_index **index, cstkit_error *error);
CSTKIT_API void cstkit_close(cstkit_index *index);
/* Checks the SA, BWT, LCP and topology of the index. Returns CSTKIT_ERR_DAMAGED, _MEMORY or
 * CSTKIT_CANCELLED. What does not fit the memory goes to nameless files, in `options->cache` if
 * that is set, which can return CSTKIT_ERR_IO. The same holds for repeats and duplicates. */
CSTKIT_CHECKED cstkit_status cstkit_verify(const cstkit_index *index, const cstkit_options *options,
                                           cstkit_error *error);

typedef struct cstkit_part {
    const char *name;
    uint64_t bytes;
} cstkit_part;

/* Owned by the index; later releases may append fields. */
typedef struct cstkit_info {
    uint64_t leaves; /* n */
    uint64_t nodes;
    uint64_t documents;
    uint64_t alphabet_size; /* distinct symbols, without sentinel and separator */
    cstkit_profile profile;
    cstkit_format format;
    uint32_t format_version; /* 0 for a plain sdsl file */
    uint32_t symbol_size;    /* bytes per symbol of patterns and extracts: 1, 2 or 4 */
    bool collection;         /* documents have names */
    bool folds_case;         /* patterns are folded to upper case, as the text was */
    const char *sdsl_type;   /* the C++ type that loads the file; NULL if none does */
    const char *symbol_map;  /* how sdsl's symbols differ from the input's; NULL if they do not */
    const cstkit_part *parts;
    size_t part_count;
    bool nucleotides;     /* the text is DNA or RNA, so it has strands */
    uint64_t files;       /* the input files on record; 0 if there is no such record */
    uint64_t shards;      /* of a set; 0 for an index */
    uint64_t sample_rate; /* 0 where the samples go by row */
    const char *no_tree;  /* NULL if there is a tree; else why not, and how to get one */
} cstkit_info;

CSTKIT_API const cstkit_info *cstkit_index_info(const cstkit_index *index);

/* ---- Documents: a text that is no collection is one document with the name "" ---------------- */

/* Any of the three results may be NULL. `start` is the position of the document's first symbol. */
CSTKIT_CHECKED cstkit_status cstkit_document(const cstkit_index *index, uint64_t document,
                                             const char **name, uint64_t *start, uint64_t *length);
/* Copies the name, cut to `capacity` bytes with its zero, and sets `*length` to that of the whole.
 * Unlike cstkit_document(), this keeps no memory for a name that the index does not store. */
CSTKIT_CHECKED cstkit_status cstkit_document_name(const cstkit_index *index, uint64_t document,
                                                  char *name, size_t capacity, size_t *length);
/* The input file that it came from, as that was named; CSTKIT_ERR_UNSUPPORTED with no record. */
CSTKIT_CHECKED cstkit_status cstkit_document_file(const cstkit_index *index, uint64_t document,
                                                  const char **path);
/* The first document from number `from` on that has this name; CSTKIT_ERR_RANGE if none. */
CSTKIT_CHECKED cstkit_status cstkit_document_find(const cstkit_index *index, const char *name,
                                                  uint64_t from, uint64_t *document);

typedef struct cstkit_location {
    uint64_t document;
    uint64_t offset;
} cstkit_location;

/* A separator, or the sentinel, counts as the place just past the document before it. */
CSTKIT_CHECKED cstkit_status cstkit_location_of(const cstkit_index *index, uint64_t position,
                                                cstkit_location *location);

/* ---- Arrays of the index --------------------------------------------------------------------- */

CSTKIT_CHECKED cstkit_status cstkit_sa(const cstkit_index *index, uint64_t row, uint64_t *position);
CSTKIT_CHECKED cstkit_status cstkit_isa(const cstkit_index *index, uint64_t position,
                                        uint64_t *row);
CSTKIT_CHECKED cstkit_status cstkit_lcp(const cstkit_index *index, uint64_t row, uint64_t *length);
CSTKIT_CHECKED cstkit_status cstkit_lf(const cstkit_index *index, uint64_t row, uint64_t *result);
CSTKIT_CHECKED cstkit_status cstkit_psi(const cstkit_index *index, uint64_t row, uint64_t *result);
/* Longest common extension of two positions; it ends where either document does. */
CSTKIT_CHECKED cstkit_status cstkit_lce(const cstkit_index *index, uint64_t first, uint64_t second,
                                        uint64_t *length);

/* values[k] becomes entry places[k] of any array but CSTKIT_ARRAY_BP, several times as fast as by
 * one call for each. The two may be the same array. */
CSTKIT_CHECKED cstkit_status cstkit_gather(const cstkit_index *index, cstkit_array array,
                                           const uint64_t *places, size_t count, uint64_t *values,
                                           const cstkit_options *options, cstkit_error *error);
/* A reader of the entries from `first` up to, but without, `end`; UINT64_MAX is the array's end.
 * It keeps to `options->memory`, and must be closed before the index. */
CSTKIT_CHECKED cstkit_status cstkit_reader_open_index(const cstkit_index *index, cstkit_array array,
                                                      uint64_t first, uint64_t end,
                                                      const cstkit_options *options,
                                                      cstkit_reader **reader, cstkit_error *error);
/* A reader of the inner nodes of at least `min_depth` symbols, bottom up. Each is three values: its
 * first row, its last row and its string depth. The reader's length is an upper bound. */
CSTKIT_CHECKED cstkit_status cstkit_reader_open_nodes(const cstkit_index *index, uint64_t min_depth,
                                                      const cstkit_options *options,
                                                      cstkit_reader **reader, cstkit_error *error);

/* ---- Search ----------------------------------------------------------------------------------
 * Patterns, queries and extracts are arrays of uint8_t, uint16_t or uint32_t, as the index's
 * `symbol_size` says, and lengths count symbols. No result crosses the end of a document.
 * A callback runs on the calling thread, and returns false to stop, which is no error. The calls
 * that take `options` use its threads, memory and progress, and can return CSTKIT_ERR_MEMORY and
 * CSTKIT_CANCELLED. Their results, and the order of those, do not depend on the threads. */

/* The empty pattern occurs n times. */
CSTKIT_CHECKED cstkit_status cstkit_count(const cstkit_index *index, const void *pattern,
                                          uint64_t length, uint64_t *count);

typedef bool (*cstkit_location_fn)(const cstkit_location *location, void *user);

/* Every occurrence, by document, then offset. Can return CSTKIT_ERR_MEMORY. */
CSTKIT_CHECKED cstkit_status cstkit_locate(const cstkit_index *index, const void *pattern,
                                           uint64_t length, cstkit_location_fn found, void *user);
CSTKIT_CHECKED cstkit_status cstkit_extract(const cstkit_index *index, uint64_t document,
                                            uint64_t offset, uint64_t length, void *symbols);
CSTKIT_CHECKED cstkit_status cstkit_extract_with(const cstkit_index *index, uint64_t document,
                                                 uint64_t offset, uint64_t length, void *symbols,
                                                 const cstkit_options *options,
                                                 cstkit_error *error);

typedef struct cstkit_pattern {
    const void *symbols;
    uint64_t length;
} cstkit_pattern;

/* Several times as fast as one call for each. Follows `strand` and CSTKIT_ACGT_ONLY; a count on
 * both strands is the sum of the two. */
CSTKIT_CHECKED cstkit_status cstkit_count_many(const cstkit_index *index,
                                               const cstkit_pattern *patterns, size_t pattern_count,
                                               uint64_t *counts, const cstkit_options *options,
                                               cstkit_error *error);

/* Owned by the library, as is all that follows; later releases may append fields. */
typedef struct cstkit_group {
    uint64_t pattern;  /* its place in `patterns` */
    uint64_t document; /* with CSTKIT_BY_FILE: the file's first */
    const char *name;  /* of the document, or of the file; valid during the callback */
    uint64_t count;
} cstkit_group;

typedef bool (*cstkit_group_fn)(const cstkit_group *group, void *user);

/* The same counts for each document that has a pattern: by pattern, then document. Also follows
 * CSTKIT_BY_FILE. */
CSTKIT_CHECKED cstkit_status cstkit_count_by(const cstkit_index *index,
                                             const cstkit_pattern *patterns, size_t pattern_count,
                                             cstkit_group_fn found, void *user,
                                             const cstkit_options *options, cstkit_error *error);

typedef struct cstkit_hit {
    uint64_t pattern;         /* its place in `patterns` */
    cstkit_location location; /* of the leftmost symbol on the forward strand */
    cstkit_strand strand;     /* CSTKIT_STRAND_FORWARD or _REVERSE */
    /* With `context`: the text around the hit, on the forward strand. It has `before` symbols, then
     * the hit, then `after` symbols. Else NULL. */
    const void *passage;
    uint64_t before, after;
} cstkit_hit;

typedef bool (*cstkit_hit_fn)(const cstkit_hit *hit, void *user);

/* By pattern, then location, then strand. Also follows `limit`, which takes the occurrences in the
 * first rows, the forward strand's first; or `sample` and `seed`; and `context`. */
CSTKIT_CHECKED cstkit_status cstkit_locate_many(const cstkit_index *index,
                                                const cstkit_pattern *patterns,
                                                size_t pattern_count, cstkit_hit_fn found,
                                                void *user, const cstkit_options *options,
                                                cstkit_error *error);

typedef bool (*cstkit_next_fn)(uint64_t symbol, uint64_t count, void *user);

/* The symbols that follow the pattern, most frequent first, then by symbol. The end of any document
 * is CSTKIT_SEPARATOR, which sorts first. Can return CSTKIT_ERR_MEMORY. */
CSTKIT_CHECKED cstkit_status cstkit_next(const cstkit_index *index, const void *pattern,
                                         uint64_t length, cstkit_next_fn found, void *user);

typedef struct cstkit_follower {
    uint64_t pattern; /* its place in `patterns` */
    uint64_t length;  /* of the pattern, or with CSTKIT_BACKOFF of the suffix that was used */
    uint64_t symbol;
    uint64_t count;
} cstkit_follower;

typedef bool (*cstkit_follower_fn)(const cstkit_follower *follower, void *user);

/* The same for many patterns, by pattern. Follows CSTKIT_BACKOFF. */
CSTKIT_CHECKED cstkit_status cstkit_next_many(const cstkit_index *index,
                                              const cstkit_pattern *patterns, size_t pattern_count,
                                              cstkit_follower_fn found, void *user,
                                              const cstkit_options *options, cstkit_error *error);
/* For each i below `length`, takes the longest suffix of the i symbols before sequence[i] that is
 * in the text. lengths[i] becomes its length, counts[i] its count, and followed[i] how often
 * sequence[i] follows it. */
CSTKIT_CHECKED cstkit_status cstkit_backoff(const cstkit_index *index, const void *sequence,
                                            uint64_t length, uint64_t *lengths, uint64_t *counts,
                                            uint64_t *followed, const cstkit_options *options,
                                            cstkit_error *error);

typedef struct cstkit_covered {
    uint64_t query;      /* its place in `queries` */
    uint64_t start, end; /* offsets in it; `end` is exclusive */
} cstkit_covered;

typedef bool (*cstkit_covered_fn)(const cstkit_covered *covered, void *user);

/* The ranges of each query that are covered by windows of `min_length` >= 1 symbols which are in
 * the text, by query, then start. Ranges that overlap or touch are joined. Follows `strand` and
 * CSTKIT_ACGT_ONLY. */
CSTKIT_CHECKED cstkit_status cstkit_overlap(const cstkit_index *index,
                                            const cstkit_pattern *queries, size_t query_count,
                                            uint64_t min_length, cstkit_covered_fn found,
                                            void *user, const cstkit_options *options,
                                            cstkit_error *error);

/* lengths[i] becomes the length of the longest prefix of query[i..] that is in the text. */
CSTKIT_CHECKED cstkit_status cstkit_matching_statistics(const cstkit_index *index,
                                                        const void *query, uint64_t length,
                                                        uint64_t *lengths);

typedef struct cstkit_mem {
    const char *query_name; /* NULL from cstkit_mems() */
    uint64_t query_offset;
    cstkit_location location;
    uint64_t length;
    uint64_t query_length;
    cstkit_strand strand; /* CSTKIT_STRAND_FORWARD or _REVERSE; offsets are on the forward one */
    uint64_t count;       /* with CSTKIT_COUNT_ONLY: its occurrences, in place of `location` */
} cstkit_mem;

typedef bool (*cstkit_mem_fn)(const cstkit_mem *mem, void *user);

/* All maximal exact matches of at least `min_length` >= 1 symbols, by query offset, then location.
 * Can return CSTKIT_ERR_MEMORY. */
CSTKIT_CHECKED cstkit_status cstkit_mems(const cstkit_index *index, const void *query,
                                         uint64_t length, uint64_t min_length, cstkit_mem_fn found,
                                         void *user);
/* The same under `strand`, `kind`, `max_count`, CSTKIT_ACGT_ONLY and CSTKIT_COUNT_ONLY: the forward
 * strand's matches, then the reverse one's. */
CSTKIT_CHECKED cstkit_status cstkit_mems_with(const cstkit_index *index, const void *query,
                                              uint64_t length, uint64_t min_length,
                                              cstkit_mem_fn found, void *user,
                                              const cstkit_options *options, cstkit_error *error);
/* The same for each document of an input, read as a build reads it, and failing as that does. */
CSTKIT_CHECKED cstkit_status cstkit_mems_file(const cstkit_index *index, const char *query_path,
                                              uint64_t min_length, cstkit_mem_fn found, void *user,
                                              const cstkit_options *options, cstkit_error *error);

typedef struct cstkit_repeat {
    uint64_t length;
    uint64_t count; /* of occurrences, which are the rows from `first_row` on */
    uint64_t first_row;
    cstkit_location location; /* of the occurrence in `first_row` */
} cstkit_repeat;

typedef bool (*cstkit_repeat_fn)(const cstkit_repeat *repeat, void *user);

/* The maximal repeats of at least `min_length` >= 1 symbols, longest first, then by row. Can return
 * CSTKIT_ERR_MEMORY. */
CSTKIT_CHECKED cstkit_status cstkit_repeats(const cstkit_index *index, uint64_t min_length,
                                            cstkit_repeat_fn found, void *user);
/* The same under CSTKIT_ACGT_ONLY. */
CSTKIT_CHECKED cstkit_status cstkit_repeats_with(const cstkit_index *index, uint64_t min_length,
                                                 cstkit_repeat_fn found, void *user,
                                                 const cstkit_options *options,
                                                 cstkit_error *error);

typedef struct cstkit_duplicate {
    uint64_t document;
    uint64_t start, end; /* offsets; `end` is exclusive */
} cstkit_duplicate;

typedef bool (*cstkit_duplicate_fn)(const cstkit_duplicate *duplicate, void *user);

/* The ranges covered by windows of `min_length` >= 1 symbols that occur more than once, by
 * document, then start. Ranges that overlap or touch are joined. Follows CSTKIT_KEEP_FIRST and
 * CSTKIT_ACGT_ONLY. */
CSTKIT_CHECKED cstkit_status cstkit_duplicates(const cstkit_index *index, uint64_t min_length,
                                               cstkit_duplicate_fn found, void *user,
                                               const cstkit_options *options, cstkit_error *error);

/* ---- Navigation ------------------------------------------------------------------------------
 * The tree is that of the whole text, so a path may run through a separator, and a leaf's ends with
 * the sentinel. The tree of the empty text is one node, both root and leaf. A step that leads
 * nowhere returns CSTKIT_OK and "no node". Where there is no tree, or it is damaged, cstkit_root()
 * gives "no node". */

/* A value to copy freely. All zero is "no node". */
typedef struct cstkit_node {
    uint64_t opaque[6];
} cstkit_node;

CSTKIT_API bool cstkit_node_exists(cstkit_node node);
CSTKIT_API bool cstkit_node_equal(cstkit_node first, cstkit_node second);

CSTKIT_API cstkit_node cstkit_root(const cstkit_index *index);
CSTKIT_CHECKED cstkit_status cstkit_leaf(const cstkit_index *index, uint64_t row,
                                         cstkit_node *leaf);
/* The highest node whose path starts with the pattern, or no node. */
CSTKIT_CHECKED cstkit_status cstkit_find(const cstkit_index *index, const void *pattern,
                                         uint64_t length, cstkit_node *node);
/* The node whose leaves are exactly the rows from `first_row` to `last_row`, or no node. */
CSTKIT_CHECKED cstkit_status cstkit_node_from_interval(const cstkit_index *index,
                                                       uint64_t first_row, uint64_t last_row,
                                                       cstkit_node *node);
/* Ids run from 0 to nodes - 1. A leaf's is its row; the others differ between profiles. */
CSTKIT_CHECKED cstkit_status cstkit_node_from_id(const cstkit_index *index, uint64_t id,
                                                 cstkit_node *node);
CSTKIT_CHECKED cstkit_status cstkit_node_id(const cstkit_index *index, cstkit_node node,
                                            uint64_t *id);

CSTKIT_CHECKED cstkit_status cstkit_parent(const cstkit_index *index, cstkit_node node,
                                           cstkit_node *parent);
/* The next child of the same parent. */
CSTKIT_CHECKED cstkit_status cstkit_sibling(const cstkit_index *index, cstkit_node node,
                                            cstkit_node *sibling);
/* Child number `rank`, from 0, in the order of symbols. */
CSTKIT_CHECKED cstkit_status cstkit_child(const cstkit_index *index, cstkit_node node,
                                          uint64_t rank, cstkit_node *child);
CSTKIT_CHECKED cstkit_status cstkit_child_by_symbol(const cstkit_index *index, cstkit_node node,
                                                    uint64_t symbol, cstkit_node *child);
CSTKIT_CHECKED cstkit_status cstkit_lca(const cstkit_index *index, cstkit_node first,
                                        cstkit_node second, cstkit_node *ancestor);
/* The node of the path without its first symbol; the root has none. */
CSTKIT_CHECKED cstkit_status cstkit_suffix_link(const cstkit_index *index, cstkit_node node,
                                                cstkit_node *target);
/* The highest node whose path starts with `symbol` followed by the path of `node`. */
CSTKIT_CHECKED cstkit_status cstkit_weiner_link(const cstkit_index *index, cstkit_node node,
                                                uint64_t symbol, cstkit_node *target);

CSTKIT_CHECKED cstkit_status cstkit_is_leaf(const cstkit_index *index, cstkit_node node,
                                            bool *is_leaf);
CSTKIT_CHECKED cstkit_status cstkit_degree(const cstkit_index *index, cstkit_node node,
                                           uint64_t *degree);
/* The length of the path in symbols. */
CSTKIT_CHECKED cstkit_status cstkit_string_depth(const cstkit_index *index, cstkit_node node,
                                                 uint64_t *depth);
/* The length of the path in edges. */
CSTKIT_CHECKED cstkit_status cstkit_node_depth(const cstkit_index *index, cstkit_node node,
                                               uint64_t *depth);
/* Symbol number `offset`, from 0, of the path from the root to `node`. */
CSTKIT_CHECKED cstkit_status cstkit_edge_symbol(const cstkit_index *index, cstkit_node node,
                                                uint64_t offset, uint64_t *symbol);
CSTKIT_CHECKED cstkit_status cstkit_leaf_count(const cstkit_index *index, cstkit_node node,
                                               uint64_t *count);
/* The rows of the leftmost and the rightmost leaf. */
CSTKIT_CHECKED cstkit_status cstkit_interval(const cstkit_index *index, cstkit_node node,
                                             uint64_t *first_row, uint64_t *last_row);
/* The position of a leaf's suffix; CSTKIT_ERR_ARGUMENT for an inner node. */
CSTKIT_CHECKED cstkit_status cstkit_suffix_number(const cstkit_index *index, cstkit_node leaf,
                                                  uint64_t *position);

typedef enum cstkit_order {
    CSTKIT_DEPTH_FIRST = 0, /* a node, then its children from the left */
    CSTKIT_BOTTOM_UP        /* the children from the left, then the node */
} cstkit_order;

typedef enum cstkit_step {
    CSTKIT_CONTINUE = 0,
    CSTKIT_SKIP_CHILDREN, /* depth first only */
    CSTKIT_STOP
} cstkit_step;

typedef cstkit_step (*cstkit_visit_fn)(cstkit_node node, void *user);

/* Visits `top` and every node below it once. */
CSTKIT_CHECKED cstkit_status cstkit_walk(const cstkit_index *index, cstkit_node top,
                                         cstkit_order order, cstkit_visit_fn visit, void *user);

#ifdef __cplusplus
}
#endif
#endif
