/* The rows bp and cst, and the table. */
#include "cst/chain.h"

#include "cst/index/parts.h"
#include "cst/index/trailer.h"
#include "cst/topology/bp.h"
#include "lib/bits/bitmap.h"

#include <stdio.h>

static void plan_bp(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    (void)job;
    snprintf(plan->method, sizeof plan->method, "one-pass");
    plan->disk = corpus->length * 3 / 8;
    plan->memory = plan->disk + corpus->length / 2; /* the stack of a contrived text */
}

static bool stage_bp(struct build *build, const struct plan *plan, struct file *draft)
{
    (void)plan;
    struct job *job = build->job;
    const uint64_t length = build->corpus.length;
    struct vector lcp;
    uint64_t *bp = bitmap_allocate(job, 2 * length);
    uint64_t *first_child = bitmap_allocate(job, length);
    return bp && first_child && ck_open_array(build, PRODUCT_LCP, &lcp) &&
           ck_bp_build(job, &lcp, bp, first_child) &&
           ck_vector_append(job, draft, bp, 2 * length, 1, false) &&
           ck_vector_append(job, draft, first_child, length, 1, false);
}

static void plan_cst(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    static const char *const names[] = {"fast", "fast", "small", "sada"};
    const cstkit_profile profile =
        job->options.profile ? job->options.profile : CSTKIT_PROFILE_FAST;
    const uint64_t length = corpus->length;
    plan->algorithm = profile;
    snprintf(plan->method, sizeof plan->method, "%s", names[profile]);
    plan->requested = true;
    if (profile != CSTKIT_PROFILE_FAST)
        plan->inputs |= ONLY(PRODUCT_SA);
    if (profile == CSTKIT_PROFILE_SADA)
        plan->inputs &= ~ONLY(PRODUCT_BP);

    /* One part is in memory at a time. The LCP's bits and sada's parentheses stay below 1.25n. */
    const uint64_t supports =
        ck_wavelet_support_memory(corpus->code_bits, profile == CSTKIT_PROFILE_SMALL);
    plan->memory = max64(max64(corpus->code_bits / 8 + supports, length + length / 4),
                         corpus->sigma * SHAPE_BYTES_PER_CODE);
    plan->disk = ck_wt_size(corpus) + corpus->code_bits / 32 +
                 (corpus->integer ? 96 * corpus->sigma : 0) +
                 (profile == CSTKIT_PROFILE_FAST ? 2 * length : length);
}

static bool append_part(struct build *build, cstkit_profile profile, enum index_part part,
                        struct file *index)
{
    struct job *job = build->job;
    const struct corpus *corpus = &build->corpus;
    if (part == PART_WAVELET_TREE || part == PART_SAMPLES) {
        struct wt_file wt;
        struct file *file = ck_cache_file(&build->cache, PRODUCT_WT);
        TRY(file && ck_wt_open(job, file, &wt));
        return part == PART_SAMPLES ? ck_append_samples(job, index, corpus, &wt)
                                    : ck_append_wavelet_tree(job, index, corpus, &wt,
                                                             profile == CSTKIT_PROFILE_SMALL);
    }
    if (part == PART_TOPOLOGY && profile != CSTKIT_PROFILE_SADA) {
        struct file *file = ck_cache_file(&build->cache, PRODUCT_BP);
        return file && ck_append_sct3_topology(job, index, file, corpus->integer);
    }
    struct vector lcp;
    struct vector sa;
    TRY(ck_open_array(build, PRODUCT_LCP, &lcp));
    if (part == PART_TOPOLOGY)
        return ck_append_sada_topology(job, index, &lcp);
    if (profile == CSTKIT_PROFILE_FAST)
        return ck_append_dac(job, index, &lcp);
    return ck_open_array(build, PRODUCT_SA, &sa) && ck_append_plcp(job, index, &sa, &lcp);
}

static bool stage_cst(struct build *build, const struct plan *plan, struct file *draft)
{
    static const double progress[PART_COUNT] = {0.3, 0.35, 0.5, 0.95};
    struct job *job = build->job;
    struct trailer trailer = {.profile = (cstkit_profile)plan->algorithm};
    for (enum index_part part = 0; part < PART_COUNT; part++) {
        const uint64_t mark = ck_mark(job);
        const uint64_t start = draft->size;
        ck_span(job, progress[part]);
        TRY(append_part(build, trailer.profile, part, draft));
        ck_release(job, mark);
        trailer.part_sizes[part] = draft->size - start;
        ck_write_back(draft, start, trailer.part_sizes[part]);
    }
    uint64_t checksum;
    const struct file *corpus = ck_cache_file(&build->cache, PRODUCT_CORPUS);
    ck_span(job, 1);
    return corpus && ck_trailer_write(job, draft, &trailer, corpus, &checksum);
}

#define TEXT ONLY(PRODUCT_TEXT)
#define SA ONLY(PRODUCT_SA)
#define BWT ONLY(PRODUCT_BWT)
#define LCP ONLY(PRODUCT_LCP)

const struct stage ck_stages[STAGE_COUNT] = {
    [CSTKIT_STAGE_TEXT] = {PRODUCT_TEXT, 0, ck_plan_text, NULL},
    [CSTKIT_STAGE_SA] = {PRODUCT_SA, TEXT, ck_plan_sa, ck_stage_sa},
    [CSTKIT_STAGE_BWT] = {PRODUCT_BWT, TEXT | SA, ck_plan_bwt, ck_stage_bwt},
    [CSTKIT_STAGE_WT] = {PRODUCT_WT, SA | BWT, ck_plan_wt, ck_stage_wt},
    [CSTKIT_STAGE_LCP] = {PRODUCT_LCP, TEXT | SA | BWT, ck_plan_lcp, ck_stage_lcp},
    [CSTKIT_STAGE_BP] = {PRODUCT_BP, LCP, plan_bp, stage_bp},
    [CSTKIT_STAGE_CST] = {PRODUCT_INDEX,
                          ONLY(PRODUCT_CORPUS) | ONLY(PRODUCT_WT) | LCP | ONLY(PRODUCT_BP),
                          plan_cst, stage_cst},
};
