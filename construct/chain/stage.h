/* A stage is one row of a table, which the runner, the planner and the status report all read. */
#ifndef CK_STAGE_H
#define CK_STAGE_H

#include "construct/input/input.h"
#include "construct/text.h"
#include "lib/cache/cache.h"

#define STAGE_COUNT (CSTKIT_STAGE_CST + 1)

/* How a stage will run on one text. */
struct plan {
    unsigned inputs;
    unsigned algorithm;
    char method[OPTIONS_SIZE]; /* one word, which the manifest records as the options */
    bool requested;  /* the user chose the method, so a file made by another will not do */
    bool shared;     /* every rank runs the stage, on the same draft; else rank 0 does, alone */
    uint64_t memory; /* of its arrays */
    uint64_t disk, scratch_disk;
    /* Bytes, few, in which it can leave a summary for later stages of the same call and rank. The
     * same for all stages that ask. */
    uint64_t handed_on;
    /* Where the cache is temporary, it need not leave its file; or may trade the text's file for a
     * copy in memory, which lasts until the lcp stage is done with it. */
    bool may_hold, may_hold_text;
};

struct build;

struct stage {
    enum product product;
    unsigned inputs; /* besides the corpus file, which every stage reads for the text's size */
    /* `plan->inputs` holds the row's, and may be changed. */
    void (*plan)(const struct job *job, const struct corpus *corpus, struct plan *plan);
    /* Fills the empty `draft`. NULL for the text stage, which decides itself what is reused. */
    bool (*run)(struct build *build, const struct plan *plan, struct file *draft);
};

struct build {
    struct job *job;
    const struct stage *stages; /* by cstkit_stage */
    struct cache cache;
    struct corpus corpus; /* without its tables */
    bool guessing;        /* the corpus is the least that the unread input can be */
    const char *index_path;
    struct file *index_draft;
    unsigned wanted;  /* products that this call is to leave valid */
    unsigned missing; /* of those, what it found that it has to make */
    unsigned made;    /* by this call */
    /* Set by a stage that has written the next one's file on the way. */
    struct file *by_product;
    void *handed_on; /* zeroed for the first stage that asks, if an index is due; else NULL */
    /* Products that are held elsewhere than in their files, and lost with the call. If a stage adds
     * its own, the runner drops its draft and keeps its other resources; and to the manifest, who
     * reads that product depends on the SA, from which it can be made again. */
    unsigned held;
    struct text held_text; /* each until its last reader frees it */
    struct lcp_values *held_lcp;
    /* The checksums of the running stage's draft and by-product, once they are `summed`. */
    bool summed;
    uint64_t checksums[2];
};

INLINE bool will_hold(const struct build *build, const struct plan *plan)
{
    return plan->may_hold && build->cache.access == CACHE_TEMPORARY;
}

/* ---- Running (runner.c, stage_text.c) ---- */

bool ck_run_text(struct build *build, const struct source *source);
/* Runs a later stage, or reports that it is reused. */
bool ck_run_stage(struct build *build, cstkit_stage stage);
/* Takes the checksums of a stage's finished files, unless it has them. Collective: the runner calls
 * it on rank 0 alone, so whoever runs a stage on all ranks calls it first. */
bool ck_sum_drafts(struct build *build, const struct file *draft);
/* Runs those after the text that the wanted products need. A temporary cache is emptied on the way.
 */
bool ck_run_chain(struct build *build);

/* ---- Planning (planner.c) ---- */

/* Peaks, in bytes. */
struct needs {
    uint64_t memory, disk, cache_disk, index_disk;
};

struct plan ck_plan_of(const struct build *build, cstkit_stage stage);
/* The products that the later stages read. */
unsigned ck_inputs_after(const struct build *build, cstkit_stage stage);
/* Fails if making `products` takes too much memory, or, once the cache has a name, disk. `needs`
 * may be NULL. */
bool ck_check_plan(struct build *build, unsigned products, struct needs *needs);
/* Whether the cache's disk, as it is now, has twice what making `products` takes. */
bool ck_find_room(const struct build *build, unsigned products, bool *has_room);
bool ck_report_plan(struct build *build);
/* A corpus to plan with, of a text that has not been read. */
void ck_guess_corpus(cstkit_format format, uint64_t length, uint64_t sigma, struct corpus *corpus);

/* ---- A stage's inputs (prerequisites.c) ---- */

/* Reads the corpus, and checks the `products`. A failure names the command that makes them. */
bool ck_require_products(struct build *build, unsigned products);
/* The text, SA, BWT or LCP array. */
bool ck_open_array(struct build *build, enum product product, struct vector *vector);
/* A new copy, unless the text is held. */
bool ck_load_text(struct build *build, struct text *text);
bool ck_hold_text(struct build *build);
/* Checks a file that was made elsewhere against the text, and lists it (adopt.c). */
bool ck_adopt(struct build *build, enum product product);
/* Checks and copies an SA of `entry_size` bytes per entry, as the sa stage. */
bool ck_import_sa(struct build *build, const char *path, unsigned entry_size);
/* Writes the corpus file, unless the cache holds the same. */
bool ck_commit_corpus(struct build *build, const struct corpus *corpus, bool *changed);

INLINE unsigned symbols_width(const struct corpus *corpus)
{
    return corpus->integer ? STORED_WIDTH : 8;
}

/* ---- The rows that this folder provides (stage_*.c) ---- */

void ck_plan_text(const struct job *job, const struct corpus *corpus, struct plan *plan);
void ck_plan_sa(const struct job *job, const struct corpus *corpus, struct plan *plan);
void ck_plan_bwt(const struct job *job, const struct corpus *corpus, struct plan *plan);
void ck_plan_wt(const struct job *job, const struct corpus *corpus, struct plan *plan);
void ck_plan_lcp(const struct job *job, const struct corpus *corpus, struct plan *plan);
bool ck_stage_sa(struct build *build, const struct plan *plan, struct file *draft);
bool ck_stage_bwt(struct build *build, const struct plan *plan, struct file *draft);
bool ck_stage_wt(struct build *build, const struct plan *plan, struct file *draft);
bool ck_stage_lcp(struct build *build, const struct plan *plan, struct file *draft);

struct rows_out;
/* Creates the SA in `draft`, and the BWT beside it if this call is going to need one. */
bool ck_open_rows_out(struct build *build, const struct text *text, struct file *draft,
                      struct rows_out *out);

#endif
