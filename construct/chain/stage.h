/* A stage is one row of a table, from which the planner makes a plan (plan.h) for the runner. */
#ifndef CK_STAGE_H
#define CK_STAGE_H

#include "construct/chain/plan.h"
#include "construct/input/input.h"
#include "construct/text.h"
#include "lib/cache/cache.h"

struct build;

struct stage {
    enum product product;
    unsigned inputs; /* besides the corpus file, which every stage reads for the text's size */
    /* Chooses the method, as if the stage ran alone, and sets `sizes[product]`. The step has the
     * row's inputs and product already. */
    void (*choose)(const struct job *job, const struct corpus *corpus, struct step *step,
                   uint64_t *sizes);
    /* Changes the plan so that stages work together, once it is known which will run. May be NULL.
     */
    void (*arrange)(const struct build *build, struct plan *plan);
    /* Makes the step's outputs. NULL for the text stage, which runs before there is a plan. */
    bool (*run)(struct build *build, const struct step *step);
};

struct build {
    struct job *job;
    const struct stage *stages; /* by cstkit_stage */
    struct cache cache;
    struct corpus corpus; /* without its tables */
    bool guessing;        /* the corpus is the least that the unread input can be */
    /* A stage changes it only if it must fall back on a method that needs a file after all. */
    struct plan plan;
    /* The products of that place, until their last readers. The text has its file's header. */
    void *in_memory[PRODUCT_COUNT];

    const char *index_path;
    struct file *index_draft;
    struct draft_state *draft_state; /* cst/build/draft.c */

    /* The other processes, and what runs a shared stage on all of them. NULL without any. */
    struct ranks *ranks;
    bool (*run_shared)(struct build *build, cstkit_stage stage);
};

/* ---- Planning (planner.c) ---- */

bool ck_plan(struct build *build, enum plan_scope scope, cstkit_stage last);
/* Whether the product need not be made. One that was made elsewhere is CSTKIT_STATE_FOREIGN. */
bool ck_product_state(struct build *build, enum product product, cstkit_state *state);
/* The step whose method the product's record has. */
const struct step *ck_step_of(const struct build *build, enum product product);
/* The products that the stages from this one on read. */
unsigned ck_inputs_from(const struct build *build, unsigned stage);
/* A corpus to plan with, of a text that has not been read. */
void ck_guess_corpus(cstkit_format format, uint64_t length, uint64_t sigma, struct corpus *corpus);

/* ---- What a plan takes (needs.c). `products` names the stages that count, by their own. ---- */

struct needs ck_needs_of(const struct build *build, unsigned products);
/* Fails if there is too little memory, or, once the cache has a name, disk. */
bool ck_check_needs(struct build *build, unsigned products);
/* Plans a whole build, with less memory if its files take memory too. */
bool ck_plan_to_fit(struct build *build, enum plan_scope scope);
/* The same for what is missing once the text stage has run, with ck_check_needs(). */
bool ck_plan_to_run(struct build *build);
/* Whether the cache's disk, as it is now, has twice what they take. */
bool ck_find_room(const struct build *build, unsigned products, bool *has_room);
bool ck_report_plan(struct build *build);

/* ---- Running (runner.c, stage_text.c) ---- */

bool ck_run_text(struct build *build, const struct source *source);
/* Gives a text that was read into memory its file, unless the plan leaves it there. */
bool ck_place_text(struct build *build);
/* Plans and runs one later stage, or reports that it is reused. */
bool ck_run_stage(struct build *build, cstkit_stage stage);
/* The same for all that the index needs. A temporary cache is emptied on the way. */
bool ck_run_chain(struct build *build);

/* ---- A stage's inputs and outputs (products.c) ---- */

/* Reads the corpus, and checks the `products`. A failure names the command that makes them. */
bool ck_require_products(struct build *build, unsigned products);
/* The text, SA, BWT, sampled rows or LCP array. */
bool ck_open_array(struct build *build, enum product product, struct vector *vector);
/* A new copy, unless the text's place is memory. Then the first call moves it there. */
bool ck_load_text(struct build *build, struct text *text);
void ck_free_text(struct build *build, const struct text *text);
/* The empty draft of a product's file, open on all ranks. Collective, as is the next. */
bool ck_begin_product(struct build *build, enum product product, struct file **draft);
/* Lists the draft and puts it in place. If `checksum` is NULL, that is taken here. */
bool ck_end_product(struct build *build, enum product product, struct file *draft,
                    const uint64_t *checksum);
/* Checks a file that was made elsewhere against the text, and lists it (adopt.c). */
bool ck_adopt(struct build *build, enum product product);
/* Checks and copies an SA of `entry_size` bytes per entry, as the sa stage. */
bool ck_import_sa(struct build *build, const char *path, unsigned entry_size);
/* Writes the corpus file, unless the cache holds the same. */
bool ck_commit_corpus(struct build *build, const struct corpus *corpus, bool *changed);

/* Of the file of a text of bytes. */
#define TEXT_HEADER 8u

INLINE unsigned symbols_width(const struct corpus *corpus)
{
    return corpus->integer ? STORED_WIDTH : 8;
}

/* ---- The rows that this folder provides (stage_*.c) ---- */

typedef void choose_fn(const struct job *, const struct corpus *, struct step *, uint64_t *sizes);
typedef bool stage_fn(struct build *, const struct step *);

choose_fn ck_choose_text, ck_choose_sa, ck_choose_bwt, ck_choose_wt, ck_choose_lcp;
stage_fn ck_stage_sa, ck_stage_bwt, ck_stage_wt, ck_stage_lcp;
void ck_arrange_sa(const struct build *build, struct plan *plan);
void ck_arrange_lcp(const struct build *build, struct plan *plan);
/* Has the sorter take the samples, if it runs and has the room. It then writes no SA unless another
 * stage reads that. */
void ck_offer_samples(const struct build *build, struct plan *plan);

#endif
