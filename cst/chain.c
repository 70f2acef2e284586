/* The rows bp and cst, and the table.
 *
 * The disk takes about as long for the index as the processor does for both stages. So in a whole
 * build they get a head start: lcp counts the digits of the compressed LCP array, and bp begins by
 * writing the parts that come before the topology. */
#include "cst/chain.h"

#include "construct/lcp/lcp.h"
#include "cst/index/parts.h"
#include "cst/index/supports/supports.h"
#include "cst/index/trailer.h"
#include "cst/topology/bp.h"
#include "lib/share/share.h"

#include <stdio.h>

/* What the lcp stage hands on. */
struct head_start {
    bool counted;
    enum index_part next_part;
    uint64_t part_sizes[PART_COUNT];
    uint64_t digit_counts[];
};

static void plan_lcp(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    ck_plan_lcp(job, corpus, plan);
    if (job->options.profile <= CSTKIT_PROFILE_FAST && rank_count(job) == 1)
        plan->handed_on = sizeof(struct head_start) + ck_digit_counts_size(job, corpus->length);
}

static bool stage_lcp(struct build *build, const struct plan *plan, struct file *draft)
{
    struct head_start *start = build->handed_on[CSTKIT_STAGE_LCP];
    if (!start)
        return ck_stage_lcp(build, plan, draft, NULL);
    struct digit_counter counter = {build->job, start->digit_counts};
    struct lcp_watcher watcher = {ck_count_digits, &counter, false};
    TRY(ck_stage_lcp(build, plan, draft, &watcher));
    start->counted = watcher.has_seen_all;
    return true;
}

static void plan_bp(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    (void)job;
    snprintf(plan->method, sizeof plan->method, "one-pass");
    plan->shared = true;
    plan->disk = corpus->length * 3 / 8;
    /* The minima of its blocks, for ranks. */
    plan->memory = corpus->length / 512;
}

static void plan_cst(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    static const char *const names[] = {"fast", "fast", "small", "sada"};
    const cstkit_profile profile =
        job->options.profile ? job->options.profile : CSTKIT_PROFILE_FAST;
    const uint64_t length = corpus->length;
    plan->algorithm = profile;
    snprintf(plan->method, sizeof plan->method, "%s", names[profile]);
    plan->requested = plan->shared = true;
    if (profile != CSTKIT_PROFILE_FAST)
        plan->inputs |= ONLY(PRODUCT_SA);
    if (profile == CSTKIT_PROFILE_SADA)
        plan->inputs &= ~ONLY(PRODUCT_BP);

    /* One part is made at a time. sada has up to 4n parentheses. */
    plan->memory = max64(corpus->sigma * SHAPE_BYTES_PER_CODE, ck_bp_support_memory(4 * length));
    if (profile != CSTKIT_PROFILE_FAST)
        plan->memory = max64(plan->memory, ck_plcp_memory(job, length));
    plan->disk = ck_wt_size(corpus) + corpus->code_bits / 32 +
                 (corpus->integer ? 96 * corpus->sigma : 0) +
                 (profile == CSTKIT_PROFILE_FAST ? 2 * length : length);
}

static bool append_part(struct build *build, cstkit_profile profile, struct head_start *start,
                        struct file *index)
{
    const enum index_part part = start->next_part;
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
        return ck_append_dac(job, index, &lcp, start->counted ? start->digit_counts : NULL);
    return ck_open_array(build, PRODUCT_SA, &sa) && ck_append_plcp(job, index, &sa, &lcp);
}

/* Goes on up to the part `end`. All parts together would fill `share` of the stage's progress. */
static bool append_parts(struct build *build, cstkit_profile profile, struct head_start *start,
                         enum index_part end, double share, struct file *index)
{
    static const double progress[PART_COUNT] = {0.3, 0.35, 0.75, 1};
    struct job *job = build->job;
    for (; start->next_part < end; start->next_part++) {
        const uint64_t mark = ck_mark(job);
        const uint64_t offset = index->size;
        ck_span(job, share * progress[start->next_part]);
        TRY(append_part(build, profile, start, index));
        ck_release(job, mark);
        start->part_sizes[start->next_part] = index->size - offset;
        ck_write_back(index, offset, index->size - offset);
    }
    return true;
}

static bool stage_bp(struct build *build, const struct plan *plan, struct file *draft)
{
    (void)plan;
    struct job *job = build->job;
    struct head_start *start = build->handed_on[CSTKIT_STAGE_LCP];
    /* The shape of a large alphabet's tree would take more memory than this stage has planned. */
    if (start && !build->corpus.integer)
        TRY(ck_require_products(build, ONLY(PRODUCT_WT)) &&
            append_parts(build, CSTKIT_PROFILE_FAST, start, PART_TOPOLOGY, 0.6,
                         build->index_draft));
    const uint64_t length = build->corpus.length;
    struct vector lcp;
    struct vector bp;
    struct vector first_child;
    return ck_open_array(build, PRODUCT_LCP, &lcp) &&
           ck_shared_vector(job, draft, 2 * length, 1, false, &bp) &&
           ck_shared_vector(job, draft, length, 1, false, &first_child) &&
           ck_bp_write(job, &lcp, &bp, &first_child);
}

static bool stage_cst(struct build *build, const struct plan *plan, struct file *draft)
{
    struct job *job = build->job;
    struct head_start none = {0};
    struct head_start *start = build->handed_on[CSTKIT_STAGE_LCP];
    struct trailer trailer = {.profile = (cstkit_profile)plan->algorithm};
    start = start ? start : &none;
    TRY(append_parts(build, trailer.profile, start, PART_COUNT, 0.95, draft));
    memcpy(trailer.part_sizes, start->part_sizes, sizeof trailer.part_sizes);
    const struct file *corpus = ck_cache_file(&build->cache, PRODUCT_CORPUS);
    ck_span(job, 1);
    TRY(corpus && ck_shared_sync(job, draft) &&
        ck_trailer_write(job, draft, &trailer, corpus, &build->checksums[0]));
    build->summed = true;
    return true;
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
    [CSTKIT_STAGE_LCP] = {PRODUCT_LCP, TEXT | SA | BWT, plan_lcp, stage_lcp},
    [CSTKIT_STAGE_BP] = {PRODUCT_BP, LCP, plan_bp, stage_bp},
    [CSTKIT_STAGE_CST] = {PRODUCT_INDEX,
                          ONLY(PRODUCT_CORPUS) | ONLY(PRODUCT_WT) | LCP | ONLY(PRODUCT_BP),
                          plan_cst, stage_cst},
};
