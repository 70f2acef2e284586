/* The rows sa, bwt, wt and lcp: each opens its files and hands them to the code that knows none. */
#include "construct/chain/stage.h"
#include "construct/lcp/lcp.h"
#include "construct/sa/sorter.h"
#include "construct/wt/wt.h"

#include <stdio.h>

/* The width that the disk is planned for: values up to 16 million. */
#define USUAL_LCP_WIDTH 24u

void ck_plan_sa(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    static const char *const names[] = {"auto", "sais", "divsufsort", "ranges"};
    plan->algorithm = ck_sorter_choose(job, corpus, &plan->memory);
    snprintf(plan->method, sizeof plan->method, "%s", names[plan->algorithm]);
    plan->requested = job->options.sa_algorithm != CSTKIT_SA_AUTO;
    plan->disk = corpus->length * bit_width(corpus->length) / 8;
}

static bool create_bwt(struct build *build, const struct text *text, struct file *draft,
                       struct vector *bwt)
{
    return ck_vector_create(build->job, draft, text->length, 8u << text->shift,
                            build->corpus.integer, bwt);
}

bool ck_open_rows_out(struct build *build, const struct text *text, struct file *draft,
                      struct rows_out *out)
{
    struct job *job = build->job;
    *out = (struct rows_out){.text = text};
    TRY(ck_vector_create(job, draft, text->length, bit_width(text->length), true, &out->sa));
    if (!(build->wanted & ONLY(PRODUCT_BWT)))
        return true;
    cstkit_state state = CSTKIT_STATE_MISSING;
    TRY(job->options.flags & CSTKIT_FORCE || ck_cache_state(&build->cache, PRODUCT_BWT, &state));
    if (state == CSTKIT_STATE_DONE || state == CSTKIT_STATE_FOREIGN)
        return true;
    TRY(build->by_product = ck_draft(job, cache_path(&build->cache, PRODUCT_BWT)));
    return create_bwt(build, text, build->by_product, &out->bwt);
}

bool ck_stage_sa(struct build *build, const struct plan *plan, struct file *draft)
{
    struct text text;
    struct rows_out out;
    ck_span(build->job, 0.02);
    return ck_load_text(build, &text) && ck_open_rows_out(build, &text, draft, &out) &&
           ck_sort_suffixes(build->job, (cstkit_sa_algorithm)plan->algorithm, &out);
}

void ck_plan_bwt(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    (void)job;
    snprintf(plan->method, sizeof plan->method, "gather");
    plan->memory = plan->disk = corpus->length << code_shift(corpus);
}

bool ck_stage_bwt(struct build *build, const struct plan *plan, struct file *draft)
{
    (void)plan;
    struct text text;
    struct vector sa;
    struct rows_out out = {.text = &text};
    ck_span(build->job, 0.1);
    TRY(ck_load_text(build, &text) && ck_open_array(build, PRODUCT_SA, &sa) &&
        create_bwt(build, &text, draft, &out.bwt));
    ck_span(build->job, 1);
    return ck_copy_rows(build->job, &sa, &out);
}

void ck_plan_wt(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    snprintf(plan->method, sizeof plan->method, "huffman");
    plan->memory = ck_wt_memory(job, corpus);
    plan->disk = ck_wt_size(corpus);
}

bool ck_stage_wt(struct build *build, const struct plan *plan, struct file *draft)
{
    (void)plan;
    struct vector sa;
    struct vector bwt;
    return ck_open_array(build, PRODUCT_SA, &sa) && ck_open_array(build, PRODUCT_BWT, &bwt) &&
           ck_wt_write(build->job, &build->corpus, &sa, &bwt, draft);
}

void ck_plan_lcp(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    static const char *const names[] = {
        "auto", "two-phase", "two-phase-queued", "two-phase-direct", "go", "kasai", "phi"};
    plan->algorithm = ck_lcp_choose(job, corpus, &plan->memory);
    if (plan->algorithm >= CSTKIT_LCP_GO || lcp_threshold(job) == MAX_THRESHOLD)
        snprintf(plan->method, sizeof plan->method, "%s", names[plan->algorithm]);
    else
        snprintf(plan->method, sizeof plan->method, "%s,threshold=%u", names[plan->algorithm],
                 lcp_threshold(job));
    plan->requested = job->options.lcp_algorithm != CSTKIT_LCP_AUTO || job->options.threshold;
    const unsigned width = bit_width(corpus->length);
    plan->disk = corpus->length * min64(width, USUAL_LCP_WIDTH) / 8;
    if (plan->algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED)
        plan->scratch_disk = corpus->length;
    if (plan->algorithm == CSTKIT_LCP_KASAI)
        plan->scratch_disk = corpus->length * width / 8;
}

bool ck_stage_lcp(struct build *build, const struct plan *plan, struct file *draft)
{
    struct text text;
    struct output output = {.file = draft};
    struct lcp_task task = {.job = build->job, .text = &text, .output = &output};
    ck_span(build->job, 0.005);
    return ck_load_text(build, &text) && ck_open_array(build, PRODUCT_SA, &task.sa) &&
           ck_open_array(build, PRODUCT_BWT, &task.bwt) &&
           ck_lcp(&task, (cstkit_lcp_algorithm)plan->algorithm);
}
