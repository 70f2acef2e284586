/* The row lcp: opens its files and hands them to the code that knows none. */
#include "construct/chain/stage.h"
#include "construct/lcp/external/external.h"
#include "construct/lcp/lcp.h"
#include "lib/job/ranks.h"

#include <stdio.h>

static void choose_external(const struct job *job, const struct corpus *corpus, struct step *step)
{
    const struct external_layout layout = ck_layout(job, corpus);
    step->algorithm = CSTKIT_LCP_EXTERNAL;
    step->shared = true;
    step->memory = layout.memory;
    /* The pairs are gone before the array is written. */
    step->early_disk = ck_lcp_external_disk(job, &layout, &step->scratch_disk);
}

/* `memory` is that of the best form that holds the text. */
static bool takes_external(const struct job *job, const struct corpus *corpus, uint64_t memory)
{
    if (job->options.lcp_algorithm != CSTKIT_LCP_AUTO)
        return job->options.lcp_algorithm == CSTKIT_LCP_EXTERNAL;
    return rank_count(job) > 1 ||
           (!job_fits(job, memory) && ck_layout(job, corpus).memory < memory);
}

void ck_choose_lcp(const struct job *job, const struct corpus *corpus, struct step *step,
                   uint64_t *sizes)
{
    static const char *const names[] = {
        "auto",  "two-phase", "two-phase-queued", "two-phase-direct", "go",
        "kasai", "phi",       "external"};
    const unsigned width = bit_width(corpus->length);
    const struct lcp_bounds bounds = corpus->lcp_bounds;
    sizes[PRODUCT_LCP] =
        corpus->length * lcp_width(bounds.digits ? bounds.greatest : corpus->length) / 8;
    const cstkit_lcp_algorithm algorithm = ck_lcp_choose(job, corpus, &step->memory);
    step->algorithm = algorithm;
    if (takes_external(job, corpus, step->memory))
        choose_external(job, corpus, step);
    else if (algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED)
        step->scratch_disk = corpus->length;
    else if (algorithm == CSTKIT_LCP_KASAI)
        step->scratch_disk = corpus->length * width / 8;

    if (lcp_has_phases(algorithm) && lcp_threshold(job) != MAX_THRESHOLD)
        snprintf(step->method, sizeof step->method, "%s,threshold=%u", names[step->algorithm],
                 lcp_threshold(job));
    else
        snprintf(step->method, sizeof step->method, "%s", names[step->algorithm]);
    step->requested = job->options.lcp_algorithm != CSTKIT_LCP_AUTO || job->options.threshold;
}

void ck_arrange_lcp(const struct build *build, struct plan *plan)
{
    struct step *step = &plan->steps[CSTKIT_STAGE_LCP];
    if (step->algorithm == CSTKIT_LCP_EXTERNAL && build->cache.access == CACHE_TEMPORARY)
        step->spent_early =
            (ONLY(PRODUCT_TEXT) | ONLY(PRODUCT_BWT)) & ~ck_inputs_from(build, CSTKIT_STAGE_LCP + 1);
}

struct external_run {
    struct build *build;
    struct external_task task;
};

/* A file's space comes free only once every rank has closed it. */
static bool remove_spent(void *context)
{
    const struct external_run *run = context;
    struct build *build = run->build;
    struct job *job = build->job;
    ck_free(job, run->task.text.file);
    ck_free(job, run->task.bwt.file);
    return ck_ranks_agree(job) &&
           (own_rank(job) > 0 ||
            ck_cache_discard(&build->cache, build->plan.steps[CSTKIT_STAGE_LCP].spent_early));
}

static bool run_external(struct build *build)
{
    struct external_run run = {.build = build,
                               .task = {.cache = &build->cache,
                                        .corpus = &build->corpus,
                                        .compared = remove_spent,
                                        .context = &run}};
    struct external_task *task = &run.task;
    return ck_open_array(build, PRODUCT_TEXT, &task->text) &&
           ck_open_array(build, PRODUCT_SA, &task->sa) &&
           ck_open_array(build, PRODUCT_BWT, &task->bwt) &&
           ck_begin_product(build, PRODUCT_LCP, &task->draft) && ck_lcp_external(task) &&
           ck_end_product(build, PRODUCT_LCP, task->draft, NULL);
}

static bool run_with_text(struct build *build, cstkit_lcp_algorithm algorithm, bool *gave_up)
{
    struct job *job = build->job;
    struct text text;
    struct output output = {0};
    struct lcp_task task = {.job = job, .text = &text, .output = &output};
    task.gave_up = gave_up;
    ck_span(job, 0.05);
    TRY(ck_load_text(build, &text) && ck_open_array(build, PRODUCT_SA, &task.sa) &&
        ck_open_array(build, PRODUCT_BWT, &task.bwt));
    if (!lcp_has_phases(algorithm))
        return ck_begin_product(build, PRODUCT_LCP, &output.file) && ck_lcp(&task, algorithm) &&
               ck_end_product(build, PRODUCT_LCP, output.file, NULL);
    struct lcp_values *values = ck_alloc(job, 1, sizeof *values);
    TRY(values && ck_lcp_find(&task, algorithm, values));
    /* What comes next can use the text's pages. A file that is left open could not be freed. */
    ck_free_text(build, &text);
    ck_free(job, task.bwt.file);
    if (build->plan.places[PRODUCT_LCP] == IN_MEMORY) {
        build->in_memory[PRODUCT_LCP] = values;
        return true;
    }
    uint64_t checksum;
    ck_span(job, 1);
    return ck_begin_product(build, PRODUCT_LCP, &output.file) &&
           ck_lcp_write(values, &output, &checksum) &&
           ck_end_product(build, PRODUCT_LCP, output.file, &checksum);
}

bool ck_stage_lcp(struct build *build, const struct step *step)
{
    struct job *job = build->job;
    if (step->algorithm == CSTKIT_LCP_EXTERNAL)
        return run_external(build);
    const uint64_t mark = ck_mark(job);
    bool gave_up = false;
    const bool done =
        run_with_text(build, (cstkit_lcp_algorithm)step->algorithm,
                      job->options.lcp_algorithm == CSTKIT_LCP_AUTO ? &gave_up : NULL);
    if (!gave_up)
        return done;
    ck_release(job, mark);
    build->plan.places[PRODUCT_LCP] = IN_FILE;
    return ck_report(job, CSTKIT_EVENT_NOTE,
                     "the large LCP values outgrow the memory; taking the text in segments") &&
           run_external(build);
}
