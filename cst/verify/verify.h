/* The steps of cstkit_verify(). Each relies on those before it. */
#ifndef CK_QUERY_VERIFY_H
#define CK_QUERY_VERIFY_H

#include "cst/query/index.h"
#include "lib/bits/key_sort.h"

/* The fractions of the progress at which the steps end. */
#define VERIFY_TEXT_DONE 0.3
#define VERIFY_LCP_DONE 0.5

struct verifier {
    struct job *job;
    const cstkit_index *index;
    const struct tree *tree;
    /* Where the index keeps LCP values by position, a copy by row, at `lcp_size` bytes each, saves
     * a walk to an SA sample for each. NULL otherwise, and when memory is short. */
    uint8_t *lcp;
    size_t lcp_size;
};

/* Fails with "PATH is damaged: WHAT NUMBER". */
bool ck_verify_fail(const struct verifier *verifier, const char *what, uint64_t number);

INLINE uint64_t verifier_lcp(const struct verifier *verifier, uint64_t row)
{
    if (!verifier->lcp)
        return verifier->tree->node.lcp(verifier->tree, row);
    return load64(verifier->lcp + row * verifier->lcp_size) & low_bits(8 * verifier->lcp_size);
}

/* Proves that the BWT is that of the recorded text and that the samples are right. Fills `lcp`. */
bool ck_verify_text(const struct verifier *verifier);
/* Proves that the nodes are the intervals of the LCP array. */
bool ck_verify_topology(const struct verifier *verifier);

/* Sorts pairs with keys below `key_limit` from `from` into `to`, on threads. Fast when they are a
 * few interleaved ascending runs over separate ranges, as sorted rows are after an LF step. */
bool ck_sort_walkers(struct job *job, const struct pair *from, struct pair *to, uint64_t count,
                     uint64_t key_limit);

#endif
