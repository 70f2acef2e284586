/* Runs the steps of a plan, reusing what is valid. */
#include "construct/chain/stage.h"

const char *cstkit_stage_name(cstkit_stage stage)
{
    static const char *const names[STAGE_COUNT] = {"text", "sa", "bwt", "wt", "lcp", "bp", "cst"};
    return (size_t)stage < STAGE_COUNT ? names[stage] : NULL;
}

/* A file's state can change after the plan is made, as the stages before it run. That is of no use
 * where the plan counts on the step for more than that file. */
static bool can_reuse(struct build *build, const struct step *step, enum product product,
                      bool *reused)
{
    cstkit_state state = CSTKIT_STATE_MISSING;
    if (step->outputs == ONLY(product) && build->plan.places[product] == IN_FILE)
        TRY(ck_product_state(build, product, &state));
    *reused = state == CSTKIT_STATE_DONE || state == CSTKIT_STATE_FOREIGN;
    return state != CSTKIT_STATE_FOREIGN || ck_adopt(build, product);
}

static bool report_reuse(struct build *build, enum product product)
{
    return ck_stage_ended(build->job, CSTKIT_EVENT_REUSED,
                          build->cache.manifest.records[product].options);
}

static bool run_step(struct build *build, cstkit_stage stage)
{
    struct job *job = build->job;
    const struct stage *row = &build->stages[stage];
    const struct step *step = &build->plan.steps[stage];
    bool reused;
    TRY(can_reuse(build, step, row->product, &reused));
    if (reused)
        return report_reuse(build, row->product);
    const uint64_t mark = ck_mark(job);
    TRY(ck_require_products(build, step->inputs & products_in(&build->plan, IN_FILE)) &&
        ck_check_needs(build, ONLY(row->product)) &&
        ck_stage_started(job, cstkit_stage_name(stage), step->method));
    if (step->outputs)
        TRY(step->shared && build->run_shared ? build->run_shared(build, stage)
                                              : row->run(build, step));
    /* A stage that leaves a product in memory frees the rest itself. */
    if (!(step->outputs & products_in(&build->plan, IN_MEMORY)))
        ck_release(job, mark);
    return ck_stage_ended(job, CSTKIT_EVENT_FINISHED, step->method);
}

bool ck_run_stage(struct build *build, cstkit_stage stage)
{
    build->job->event.stage = cstkit_stage_name(stage);
    return ck_require_products(build, 0) && ck_plan(build, PLAN_ONE_STAGE, stage) &&
           run_step(build, stage);
}

/* Removes what no stage from `next` on reads. Those wait for the space only if it is short. */
static bool discard_spent(struct build *build, unsigned next)
{
    const unsigned so_far = ONLY(build->stages[next].product) - 1;
    const unsigned spent = so_far & ~ck_inputs_from(build, next);
    bool has_room;
    return ck_find_room(build, build->plan.missing & ~so_far, &has_room) &&
           (has_room ? ck_cache_discard_aside : ck_cache_discard)(&build->cache, spent);
}

bool ck_run_chain(struct build *build)
{
    struct cache *cache = &build->cache;
    const struct plan *plan = &build->plan;
    TRY(ck_plan_to_run(build) && ck_place_text(build));
    for (cstkit_stage stage = 0; stage < STAGE_COUNT; stage++) {
        const enum product product = build->stages[stage].product;
        if (!build->stages[stage].run || !(plan->needed & ONLY(product)))
            continue;
        build->job->event.stage = cstkit_stage_name(stage);
        if (plan->wanted & ONLY(product))
            TRY(run_step(build, stage));
        else if (cache->manifest.records[product].listed)
            TRY(report_reuse(build, product));
        if (cache->access == CACHE_TEMPORARY && stage < plan->last)
            TRY(discard_spent(build, stage + 1));
    }
    return cache->access != CACHE_TEMPORARY || ck_cache_clear(cache);
}
