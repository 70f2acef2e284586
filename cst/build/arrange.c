/* Decides which stages write the index's parts, and which products need no file on their way. */
#include "construct/row_samples.h"
#include "cst/build/draft.h"
#include "cst/file/trailer.h"
#include "cst/index/profiles.h"

uint64_t ck_sample_rate(const struct job *job)
{
    const uint64_t usual = ck_profile(job->options.profile)->samples->default_rate;
    return usual > 0 && job->options.sample_rate > 0 ? job->options.sample_rate : usual;
}

/* If the sorter does not take the samples, cst takes them from the SA. It always does so in a cache
 * that is kept, whose files must serve any rate. */
static void place_samples(const struct build *build, struct plan *plan)
{
    const struct job *job = build->job;
    struct step *cst = &plan->steps[CSTKIT_STAGE_CST];
    const uint64_t size = plan->sizes[PRODUCT_SAMPLES];
    if (build->cache.access == CACHE_TEMPORARY)
        ck_offer_samples(build, plan);
    if (plan->steps[CSTKIT_STAGE_SA].outputs & ONLY(PRODUCT_SAMPLES))
        return;
    plan->places[PRODUCT_SAMPLES] = NOWHERE;
    cst->inputs |= ONLY(PRODUCT_SA);
    cst->memory = max64(cst->memory, min64(size, ck_sampled_rows_memory(job)));
    cst->scratch_disk += size;
}

/* The disk takes about as long for the index as the processor does for the last two stages. So it
 * gets a head start: bp writes the parts before the topology, the LCP part in the same pass as the
 * parentheses. The shape of a large alphabet's tree would take more memory than bp has planned. */
static bool gets_head_start(const struct build *build, const struct profile *profile)
{
    return build->plan.scope != PLAN_ONE_STAGE && profile->bwt->part.direct_inputs &&
           profile->lcp && profile->lcp->join_pass && rank_count(build->job) == 1 &&
           !build->corpus.integer;
}

/* Only a build whose LCP step is in memory spares files. Any other is long, and all that lets it
 * resume is worth its time. The SA stays to the end, so that no kill loses the sort. */
static void spare_files(const struct build *build, struct plan *plan)
{
    struct step *sa = &plan->steps[CSTKIT_STAGE_SA];
    struct step *wt = &plan->steps[CSTKIT_STAGE_WT];
    const struct step *lcp = &plan->steps[CSTKIT_STAGE_LCP];
    const uint64_t text_size = build->corpus.length;
    if (lcp->algorithm != CSTKIT_LCP_TWO_PHASE && lcp->algorithm != CSTKIT_LCP_TWO_PHASE_DIRECT)
        return;
    if (plan->to_make & (ONLY(PRODUCT_WT) | ONLY(PRODUCT_LCP)))
        plan->steps[CSTKIT_STAGE_CST].inputs |= ONLY(PRODUCT_SA);
    if (plan->to_make & ONLY(PRODUCT_WT)) {
        plan->places[PRODUCT_WT] = IN_INDEX;
        wt->parts = PART_LCP;
        wt->memory = max64(wt->memory, build->corpus.code_bits / 8);
    }
    if (!(plan->to_make & ONLY(PRODUCT_LCP)))
        return;
    /* The values leave free what the text took, which is more than the later stages need. */
    plan->places[PRODUCT_LCP] = IN_MEMORY;
    plan->steps[CSTKIT_STAGE_BP].memory += lcp->memory - text_size;
    /* With twice the sorter's memory, no stage can have to fall back on the text's file. The
     * system then need not write that out, and can use its pages for the SA's. */
    if (plan->to_make & ONLY(PRODUCT_SA) && !sa->shared && job_fits(build->job, 2 * sa->memory)) {
        plan->places[PRODUCT_TEXT] = IN_MEMORY;
        plan->steps[CSTKIT_STAGE_TEXT].scratch_disk += text_size;
        plan->steps[CSTKIT_STAGE_TEXT].memory += text_size;
        sa->outputs |= ONLY(PRODUCT_TEXT);
        wt->memory += text_size;
    }
}

static void add_up_parts(const struct build *build, const struct profile *profile,
                         struct plan *plan)
{
    uint64_t size = 0;
    enum index_part part = 0;
    for (struct step *step = plan->steps; step < plan->steps + STAGE_COUNT; step++) {
        for (; part < step->parts; part++)
            if (part_kind(profile, part))
                size += part_kind(profile, part)->size(build->job, &build->corpus);
        step->index_disk = size;
    }
    /* The pages' checksums, and what each file and section takes at any length. */
    size += plan->sizes[PRODUCT_CORPUS];
    plan->steps[CSTKIT_STAGE_CST].index_disk = size + size / (INDEX_PAGE / 8) + 64 * KIB;
}

void ck_arrange_index(const struct build *build, struct plan *plan)
{
    const struct profile *profile = ck_profile(build->job->options.profile);
    const bool temporary = build->cache.access == CACHE_TEMPORARY;
    plan->sample_rate = ck_sample_rate(build->job);
    if (plan->sources[PRODUCT_INDEX] & ONLY(PRODUCT_SAMPLES) &&
        (!temporary || plan->missing & ONLY(PRODUCT_SAMPLES)))
        place_samples(build, plan);
    if (plan->missing & ONLY(PRODUCT_INDEX) && gets_head_start(build, profile)) {
        plan->steps[CSTKIT_STAGE_BP].parts = PART_TOPOLOGY;
        plan->steps[CSTKIT_STAGE_BP].inputs |= ONLY(PRODUCT_WT);
        if (temporary)
            spare_files(build, plan);
    }
    add_up_parts(build, profile, plan);
}
