/* Chooses an algorithm, and runs it. */
#include "construct/lcp/lcp.h"

#include "construct/lcp/packed_text.h"
#include "construct/minima.h"

static const struct file *make_small(struct job *job, uint64_t length, bool on_disk)
{
    if (on_disk)
        return ck_scratch(job, length);
    const void *bytes = ck_alloc(job, length, 1);
    return bytes ? ck_file_in_memory(job, bytes, length, "the small LCP values") : NULL;
}

bool ck_lcp_find(const struct lcp_task *task, cstkit_lcp_algorithm algorithm,
                 struct lcp_values *values)
{
    ASSERT(lcp_has_phases(algorithm));
    struct job *job = task->job;
    const struct file *small =
        make_small(job, task->text->length, algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED);
    TRY(small);
    *values = (struct lcp_values){.job = job, .sa = task->sa, .small = small};
    /* Induction keeps a byte of minimum per symbol in registers, which wider alphabets outgrow. */
    if (algorithm == CSTKIT_LCP_TWO_PHASE_DIRECT || task->text->shift > 0)
        TRY(ck_lcp_phase1_direct(task, small));
    else
        TRY(ck_lcp_phase1(task, small));
    ck_span(job, 0.8);
    return ck_flush(job, small) && ck_lcp_phase2(task, small, &values->large);
}

bool ck_lcp(const struct lcp_task *task, cstkit_lcp_algorithm algorithm)
{
    if (algorithm == CSTKIT_LCP_GO)
        return ck_lcp_go(task);
    if (algorithm == CSTKIT_LCP_KASAI)
        return ck_lcp_kasai(task);
    if (algorithm == CSTKIT_LCP_PHI)
        return ck_lcp_phi(task);
    struct lcp_values values;
    TRY(ck_lcp_find(task, algorithm, &values));
    ck_span(task->job, 1);
    uint64_t checksum;
    return ck_lcp_write(&values, task->output, &checksum);
}

void ck_lcp_free(struct lcp_values *values)
{
    ck_free(values->job, values->small->memory);
    ck_free(values->job, values->small);
    ck_free(values->job, values->sa.file);
    ck_large_free(values->job, &values->large);
}

static uint64_t memory_of(const struct job *job, const struct corpus *corpus,
                          cstkit_lcp_algorithm algorithm)
{
    const uint64_t length = corpus->length;
    const uint64_t text = length << code_shift(corpus);
    const uint64_t array = length * position_size(job, length);
    if (algorithm == CSTKIT_LCP_GO)
        return text + array + corpus->sigma * sizeof(uint64_t) + minima_memory(corpus->sigma);
    if (!lcp_has_phases(algorithm))
        return text + array;
    const bool on_disk = algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED && job->scratch_path;
    /* Phase 1's strips take less than phase 2, and are freed before it. */
    const bool may_give_up = job->options.lcp_algorithm == CSTKIT_LCP_AUTO && job->scratch_path;
    const uint64_t marks = (may_give_up ? usual_marks : most_marks)(length, lcp_cap(job));
    return text + (on_disk ? 0 : length) + ck_lcp_phase2_memory(job, length, marks);
}

cstkit_lcp_algorithm ck_lcp_choose(const struct job *job, const struct corpus *corpus,
                                   uint64_t *memory)
{
    cstkit_lcp_algorithm algorithm = job->options.lcp_algorithm;
    if (algorithm == CSTKIT_LCP_AUTO || algorithm == CSTKIT_LCP_EXTERNAL)
        algorithm = job_fits(job, memory_of(job, corpus, CSTKIT_LCP_TWO_PHASE))
                        ? CSTKIT_LCP_TWO_PHASE
                        : CSTKIT_LCP_TWO_PHASE_QUEUED;
    *memory = memory_of(job, corpus, algorithm);
    /* Phase 1 does without a packed text if that does not fit. */
    const uint64_t packed = ck_packed_text_memory(corpus->length, corpus->distinct);
    if (algorithm == CSTKIT_LCP_TWO_PHASE && !corpus->integer && job_fits(job, *memory + packed))
        *memory += packed;
    return algorithm;
}
