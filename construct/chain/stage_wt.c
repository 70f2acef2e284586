/* The row wt: the wavelet tree and the samples. */
#include "construct/chain/stage.h"
#include "construct/wt/wt.h"

#include <stdio.h>

void ck_plan_wt(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    snprintf(plan->method, sizeof plan->method, "huffman");
    plan->shared = true;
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
