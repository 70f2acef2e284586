/* The LCP array by any of the algorithms. See docs/lcp.md, then phase1.c and phase2.c. */
#ifndef CK_LCP_H
#define CK_LCP_H

#include "construct/lcp/large.h"
#include "construct/text.h"
#include "lib/job/parallel.h"

struct lcp_task {
    struct job *job;
    const struct text *text;
    struct vector sa, bwt; /* right for the text, or memory is not safe */
    struct output *output;
    /* If not NULL: where phase 2 would outgrow the memory limit, it sets this and returns false,
     * with no error in the job and nothing written. */
    bool *gave_up;
};

/* Writes the array to the output. `algorithm` is neither auto nor external. */
bool ck_lcp(const struct lcp_task *task, cstkit_lcp_algorithm algorithm);
/* Of the algorithms that hold the text, the one that the options and the memory limit call for,
 * and its memory with the text's. That may be more than the limit. For auto it is what real texts
 * take, so see `gave_up`; else it holds for any text. */
cstkit_lcp_algorithm ck_lcp_choose(const struct job *job, const struct corpus *corpus,
                                   uint64_t *memory);

/* The paper's m: phase 1 finds the values up to this. */
INLINE unsigned lcp_threshold(const struct job *job)
{
    return job->options.threshold ? job->options.threshold : MAX_THRESHOLD;
}

/* What phase 1 stores for any greater value. */
INLINE uint8_t lcp_cap(const struct job *job)
{
    return (uint8_t)(lcp_threshold(job) + 1);
}

/* The output has one width whatever the algorithm, so that later stages stay valid. */
INLINE unsigned lcp_width(uint64_t greatest)
{
    return bit_width(greatest | 0xff);
}

INLINE bool lcp_output_open(const struct lcp_task *task, uint64_t greatest)
{
    return output_open(task->job, task->output, task->text->length, lcp_width(greatest), true);
}

/* ---- The two phases ---- */

/* What the phases leave. It stands for the whole array, and no longer needs the text. */
struct lcp_values {
    struct job *job;
    struct vector sa;
    const struct file *small; /* a byte per row: its value, or the cap */
    struct large_values large;
};

/* Whether ck_lcp_find() runs it. */
INLINE bool lcp_has_phases(cstkit_lcp_algorithm algorithm)
{
    return algorithm == CSTKIT_LCP_TWO_PHASE || algorithm == CSTKIT_LCP_TWO_PHASE_QUEUED ||
           algorithm == CSTKIT_LCP_TWO_PHASE_DIRECT;
}

/* Runs both phases, up to 0.8 of the stage's progress. Leaves the task's output alone. */
bool ck_lcp_find(const struct lcp_task *task, cstkit_lcp_algorithm algorithm,
                 struct lcp_values *values);
/* The values of any range of rows, from any thread (values.c). */
bool ck_lcp_read(const struct lcp_values *values, uint64_t first, size_t count, uint64_t *out);

/* How many values are `least` or more, without a look at the SA. */
bool ck_lcp_count_from(const struct lcp_values *values, uint64_t least, uint64_t *count);
/* `*checksum` becomes that of the output's file, which must hold nothing else. */
bool ck_lcp_write(const struct lcp_values *values, struct output *output, uint64_t *checksum);
/* Frees all that they have, and closes the SA's file. */
void ck_lcp_free(struct lcp_values *values);

/* Phase 1 fills `small`, which is all zero: by induction, for byte texts, or by comparing. */
bool ck_lcp_phase1(const struct lcp_task *task, const struct file *small);
bool ck_lcp_phase1_direct(const struct lcp_task *task, const struct file *small);
bool ck_lcp_phase2(const struct lcp_task *task, const struct file *small,
                   struct large_values *large);
/* What phase 2 allocates for so many marks, at most. */
uint64_t ck_lcp_phase2_memory(const struct job *job, uint64_t length, uint64_t marks);

/* ---- The paper's Algorithm 1 and its two baselines ---- */

bool ck_lcp_go(const struct lcp_task *task);
bool ck_lcp_kasai(const struct lcp_task *task);
bool ck_lcp_phi(const struct lcp_task *task);

#endif
