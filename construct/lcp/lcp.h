/* The LCP array by any of the algorithms. See docs/lcp.md. */
#ifndef CK_LCP_H
#define CK_LCP_H

#include "construct/text.h"
#include "lib/bits/bitmap.h"
#include "lib/job/parallel.h"

struct lcp_task {
    struct job *job;
    const struct text *text;
    struct vector sa, bwt; /* right for the text, or memory is not safe */
    struct output *output;
};

/* `algorithm` is not auto. */
bool ck_lcp(const struct lcp_task *task, cstkit_lcp_algorithm algorithm);
/* The algorithm that the options and the memory limit call for, and its memory with the text's. */
cstkit_lcp_algorithm ck_lcp_choose(const struct job *job, const struct corpus *corpus,
                                   uint64_t *memory);

/* Phase 1 finds the values up to this, and marks the greater ones with one more. */
INLINE unsigned lcp_threshold(const struct job *job)
{
    return job->options.threshold ? job->options.threshold : MAX_THRESHOLD;
}

/* ---- The steps, which builds over several machines also take apart ---- */

/* Phase 1 fills `small`, a file of a byte per row. By induction, for byte texts (induced.c): */
bool ck_lcp_small_induced(const struct lcp_task *task, const struct file *small);
/* By comparing, for the rows [first, first + count), into the start of `small` (direct.c): */
bool ck_lcp_small_direct(const struct lcp_task *task, uint64_t first, uint64_t count,
                         const struct file *small);

/* The irreducible large values. Any other large value belongs to a common prefix that ends where
 * that of the nearest irreducible position before it does. */
struct large_values {
    uint64_t *bitmap; /* of their positions, counted from the start of the range */
    struct ranked ranked;
    struct positions ends; /* position + LCP, by rank */
    uint64_t greatest;
};

/* Phase 2 for the text positions [first, first + count) (large.c). */
bool ck_lcp_find_large(const struct lcp_task *task, const struct file *small, uint64_t first,
                       uint64_t count, struct large_values *large);
/* Merges both phases into the output. `large` covers the whole text. */
bool ck_lcp_merge(const struct lcp_task *task, const struct file *small,
                  const struct large_values *large);

/* Opens the output at one width whatever the algorithm, so that later stages stay valid. */
INLINE bool lcp_output_open(const struct lcp_task *task, uint64_t greatest)
{
    return output_open(task->job, task->output, task->text->length, bit_width(greatest | 0xff),
                       true);
}

/* The paper's Algorithm 1 and its two baselines (baselines.c). */
bool ck_lcp_go(const struct lcp_task *task);
bool ck_lcp_kasai(const struct lcp_task *task);
bool ck_lcp_phi(const struct lcp_task *task);

#endif
