/* The parts of the index, appended to it one after another as sdsl serializes them. The arrays are
 * ours; rank, select and rrr come from sdsl. */
#ifndef CK_PARTS_H
#define CK_PARTS_H

#include "construct/wt/wt.h"
#include "lib/sdsl/supports.h"

/* A bit vector in sdsl's hands, which the job frees. */
struct bits {
    struct sdsl_bits *vector;
    uint64_t *words;
    uint64_t size;
};

/* All zero. `extra` is the memory of the supports that will be built on it (supported_bits.c). */
bool ck_bits_allocate(struct job *job, uint64_t size, uint64_t extra, struct bits *bits);
bool ck_bits_load(struct job *job, const struct vector *from, uint64_t extra, struct bits *bits);
/* Builds the supports side by side, and appends them in order. */
bool ck_append_supports(struct job *job, struct file *index, const struct bits *bits,
                        const enum support_kind *kinds, size_t count);

#define APPEND_SUPPORTS(job, index, bits, ...)                                     \
    ck_append_supports(job, index, bits, (const enum support_kind[]){__VA_ARGS__}, \
                       sizeof((enum support_kind[]){__VA_ARGS__}) / sizeof(enum support_kind))

INLINE bool append_u64(struct job *job, struct file *index, uint64_t value)
{
    return ck_append(job, index, &value, sizeof value);
}

/* csa_wt (part_csa.c). */
bool ck_append_wavelet_tree(struct job *job, struct file *index, const struct corpus *corpus,
                            const struct wt_file *wt, bool compressed);
bool ck_append_samples(struct job *job, struct file *index, const struct corpus *corpus,
                       const struct wt_file *wt);
/* What the supports of `bits` wavelet-tree bits take, at most. */
uint64_t ck_wavelet_support_memory(uint64_t bits, bool compressed);

/* lcp_dac (part_dac.c) and lcp_support_sada (part_plcp.c). */
bool ck_append_dac(struct job *job, struct file *index, const struct vector *lcp);
bool ck_append_plcp(struct job *job, struct file *index, const struct vector *sa,
                    const struct vector *lcp);

/* The rest of cst_sct3, and of cst_sada (part_topology.c). */
bool ck_append_sct3_topology(struct job *job, struct file *index, struct file *bp_file,
                             bool integer);
bool ck_append_sada_topology(struct job *job, struct file *index, const struct vector *lcp);

#endif
