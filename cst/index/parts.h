/* The parts of the index, appended to it one after another as sdsl serializes them. All that
 * appends is collective (lib/job/ranks.h), and streams from file to file. */
#ifndef CK_PARTS_H
#define CK_PARTS_H

#include "construct/wt/wt.h"

/* csa_wt (part_csa.c). */
bool ck_append_wavelet_tree(struct job *job, struct file *index, const struct corpus *corpus,
                            const struct wt_file *wt, bool compressed);
bool ck_append_samples(struct job *job, struct file *index, const struct corpus *corpus,
                       const struct wt_file *wt);

/* lcp_dac (part_dac.c). It must know how many digits the values have before it can write any. A
 * pass over the LCP array that is made anyway can count them into ck_digit_counts_size() zeroed
 * bytes, by showing each row once to ck_count_digits(), as a struct lcp_watcher. */
struct digit_counter {
    struct job *job;
    uint64_t *counts;
};

uint64_t ck_digit_counts_size(const struct job *job, uint64_t length);
void ck_count_digits(void *counter, uint64_t first, const uint64_t *values, size_t count);
/* Uses `counts` up. If that is NULL, it makes the pass itself. */
bool ck_append_dac(struct job *job, struct file *index, const struct vector *lcp, uint64_t *counts);

/* lcp_support_sada (part_plcp.c). */
bool ck_append_plcp(struct job *job, struct file *index, const struct vector *sa,
                    const struct vector *lcp);
uint64_t ck_plcp_memory(const struct job *job, uint64_t length);

/* The rest of cst_sct3, and of cst_sada (part_topology.c). */
bool ck_append_sct3_topology(struct job *job, struct file *index, struct file *bp_file,
                             bool integer);
bool ck_append_sada_topology(struct job *job, struct file *index, const struct vector *lcp);

#endif
