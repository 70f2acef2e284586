/* Runs one stage, or the chain of them, reusing what is valid. */
#include "construct/chain/stage.h"
#include "lib/share/share.h"

const char *cstkit_stage_name(cstkit_stage stage)
{
    static const char *const names[STAGE_COUNT] = {"text", "sa", "bwt", "wt", "lcp", "bp", "cst"};
    return (size_t)stage < STAGE_COUNT ? names[stage] : NULL;
}

/* With `adopt`, a file made elsewhere is checked now; without, it counts as not done. */
static bool is_done(struct build *build, cstkit_stage stage, bool adopt, bool *done)
{
    const enum product product = build->stages[stage].product;
    *done = build->made & ONLY(product);
    if (*done || build->job->options.flags & CSTKIT_FORCE)
        return true;
    cstkit_state state;
    TRY(ck_cache_state(&build->cache, product, &state));
    if (state == CSTKIT_STATE_FOREIGN)
        return !adopt || (*done = ck_adopt(build, product));
    const struct plan plan = ck_plan_of(build, stage);
    const struct record *record = &build->cache.manifest.records[product];
    *done = state == CSTKIT_STATE_DONE &&
            (!plan.requested || record->adopted || strcmp(record->options, plan.method) == 0);
    return true;
}

bool ck_sum_drafts(struct build *build, const struct file *draft)
{
    struct job *job = build->job;
    uint8_t summed = build->summed;
    TRY(ck_ranks_broadcast(job, &summed, 1, 0));
    build->summed = true;
    return summed || (ck_share_checksum(job, draft, &build->checksums[0]) &&
                      (!build->by_product ||
                       ck_share_checksum(job, build->by_product, &build->checksums[1])));
}

static bool commit(struct build *build, cstkit_stage stage, struct file *draft, uint64_t checksum)
{
    const enum product product = build->stages[stage].product;
    const struct plan plan = ck_plan_of(build, stage);
    const struct record record =
        ck_cache_record(&build->cache, draft->size, checksum, plan.inputs, plan.method);
    build->made |= ONLY(product);
    return ck_cache_commit(&build->cache, product, &record, draft);
}

bool ck_run_stage(struct build *build, cstkit_stage stage)
{
    struct job *job = build->job;
    const struct stage *row = &build->stages[stage];
    const char *name = job->event.stage = cstkit_stage_name(stage);
    bool done;
    TRY(ck_require_products(build, 0) && is_done(build, stage, true, &done));
    if (build->made & ONLY(row->product))
        return ck_stage_started(job, name, "with-sa") &&
               ck_stage_ended(job, CSTKIT_EVENT_FINISHED, "with-sa");
    if (done)
        return ck_stage_ended(job, CSTKIT_EVENT_REUSED,
                              build->cache.manifest.records[row->product].options);

    const struct plan plan = ck_plan_of(build, stage);
    if (plan.handed_on > 0 && !build->handed_on && build->missing & ONLY(PRODUCT_INDEX))
        TRY(build->handed_on = ck_alloc(job, plan.handed_on, 1));
    uint64_t mark = ck_mark(job);
    TRY(ck_require_products(build, plan.inputs) && ck_check_plan(build, ONLY(row->product), NULL) &&
        ck_stage_started(job, name, plan.method));
    if (plan.may_hold_text && build->cache.access == CACHE_TEMPORARY &&
        build->missing & ONLY(PRODUCT_LCP)) {
        ck_span(job, 0.02);
        TRY(ck_hold_text(build));
        mark = ck_mark(job);
    }
    struct file *draft = row->product == PRODUCT_INDEX
                             ? build->index_draft
                             : ck_draft(job, cache_path(&build->cache, row->product));
    build->by_product = NULL;
    build->summed = false;
    TRY(draft && row->run(build, &plan, draft));
    if (build->held & ONLY(row->product)) {
        ck_free(job, draft);
    } else {
        TRY(ck_sum_drafts(build, draft) && commit(build, stage, draft, build->checksums[0]) &&
            (!build->by_product ||
             commit(build, stage + 1, build->by_product, build->checksums[1])));
        ck_release(job, mark);
    }
    return ck_stage_ended(job, CSTKIT_EVENT_FINISHED, plan.method);
}

/* Works back from the wanted products to all that has to be made or read for them. */
static bool find_missing(struct build *build)
{
    for (cstkit_stage stage = CSTKIT_STAGE_CST; stage > CSTKIT_STAGE_TEXT; stage--) {
        const enum product product = build->stages[stage].product;
        bool done = true;
        TRY(!(build->wanted & ONLY(product)) || is_done(build, stage, false, &done));
        if (!done) {
            build->missing |= ONLY(product);
            build->wanted |= ck_plan_of(build, stage).inputs;
        }
    }
    return true;
}

/* Removes what no stage after this one reads. Those wait for the space only if it is short. */
static bool discard_spent(struct build *build, cstkit_stage stage)
{
    const unsigned so_far = 2 * ONLY(build->stages[stage].product) - 1;
    const unsigned spent = so_far & ~ck_inputs_after(build, stage);
    bool has_room;
    return ck_find_room(build, build->missing & ~so_far, &has_room) &&
           (has_room ? ck_cache_discard_aside : ck_cache_discard)(&build->cache, spent);
}

bool ck_run_chain(struct build *build)
{
    struct cache *cache = &build->cache;
    TRY(find_missing(build) && ck_check_plan(build, build->missing, NULL));
    for (cstkit_stage stage = CSTKIT_STAGE_SA; stage <= CSTKIT_STAGE_CST; stage++) {
        const enum product product = build->stages[stage].product;
        build->job->event.stage = cstkit_stage_name(stage);
        if (build->wanted & ONLY(product))
            TRY(ck_run_stage(build, stage));
        else if (cache->manifest.records[product].listed)
            TRY(ck_stage_ended(build->job, CSTKIT_EVENT_REUSED,
                               cache->manifest.records[product].options));
        if (cache->access == CACHE_TEMPORARY && stage < CSTKIT_STAGE_CST)
            TRY(discard_spent(build, stage));
    }
    return cache->access != CACHE_TEMPORARY || ck_cache_clear(cache);
}
