/* The rows sa and bwt: each opens its files and hands them to the code that knows none. */
#include "construct/chain/stage.h"
#include "construct/sa/sorter.h"

#include <stdio.h>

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
