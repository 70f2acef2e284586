#include "construct/lcp/lcp.h"

static bool two_phase(const struct lcp_task *task, cstkit_lcp_algorithm algorithm)
{
    struct job *job = task->job;
    const uint64_t length = task->text->length;
    struct file *small;
    if (algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED) {
        TRY(small = ck_scratch(job, length));
    } else {
        const void *bytes = ck_alloc(job, length, 1);
        TRY(bytes && (small = ck_file_in_memory(job, bytes, length, "the small LCP values")));
    }
    ck_span(job, 0.7);
    /* A byte of minimum per symbol no longer fits the registers for wider alphabets. */
    if (algorithm == CSTKIT_LCP_TWO_PHASE_DIRECT || task->text->shift > 0)
        TRY(ck_lcp_small_direct(task, 0, length, small));
    else
        TRY(ck_lcp_small_induced(task, small));
    struct large_values large;
    ck_span(job, 0.8);
    TRY(ck_lcp_find_large(task, small, 0, length, &large));
    ck_span(job, 1);
    return ck_lcp_merge(task, small, &large);
}

bool ck_lcp(const struct lcp_task *task, cstkit_lcp_algorithm algorithm)
{
    switch (algorithm) {
    case CSTKIT_LCP_GO:
        return ck_lcp_go(task);
    case CSTKIT_LCP_KASAI:
        return ck_lcp_kasai(task);
    case CSTKIT_LCP_PHI:
        return ck_lcp_phi(task);
    default:
        return two_phase(task, algorithm);
    }
}

static uint64_t memory_of(const struct job *job, const struct corpus *corpus,
                          cstkit_lcp_algorithm algorithm)
{
    const uint64_t length = corpus->length;
    const uint64_t text = length << code_shift(corpus);
    const uint64_t entry = position_size(job, length);
    if (algorithm >= CSTKIT_LCP_GO)
        return text + length * entry + (algorithm == CSTKIT_LCP_GO ? 48 * corpus->sigma : 0);
    /* The irreducible values sum to about n log n at most, so few can be large. */
    const uint64_t large = min64(length, length * bit_width(length) / (lcp_threshold(job) + 1));
    const uint64_t small =
        algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED && job->scratch_path ? 0 : length;
    return text + small + length / 8 + (length / 64 + large) * entry;
}

cstkit_lcp_algorithm ck_lcp_choose(const struct job *job, const struct corpus *corpus,
                                   uint64_t *memory)
{
    cstkit_lcp_algorithm algorithm = job->options.lcp_algorithm;
    if (algorithm == CSTKIT_LCP_AUTO)
        algorithm = job_fits(job, memory_of(job, corpus, CSTKIT_LCP_TWO_PHASE))
                        ? CSTKIT_LCP_TWO_PHASE
                        : CSTKIT_LCP_TWO_PHASE_QUEUED;
    *memory = memory_of(job, corpus, algorithm);
    return algorithm;
}
