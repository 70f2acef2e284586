/* The row lcp: opens its files and hands them to the code that knows none. */
#include "construct/chain/stage.h"
#include "construct/lcp/lcp.h"

#include <stdio.h>

/* The width that the disk is planned for: values up to 16 million. */
#define USUAL_LCP_WIDTH 24u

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
