/* The intervals of the LCP array whose rows do not all have the same symbol before them. */
#ifndef CK_MATCH_INTERVALS_H
#define CK_MATCH_INTERVALS_H

#include "cst/match/request.h"

struct repeat {
    struct rows rows;
    uint64_t length;
    union {
        uint64_t outer_length; /* of the interval around it, or 0 if that is too short */
        uint64_t position;     /* once it is located */
    };
};

/* The codes that a repeat may hold. Each other one differs from everything, even from itself. */
struct alphabet_rule {
    const cstkit_index *index;
    bool acgt_only;
    bool is_base[512]; /* per code, with `acgt_only` */
};

INLINE bool can_repeat(const struct alphabet_rule *rule, uint32_t code)
{
    return rule->acgt_only ? code < COUNT_OF(rule->is_base) && rule->is_base[code]
                           : !ends_document(rule->index, code);
}

/* Lists, in no order, those of at least `min_length` symbols that start with a code that can
 * repeat. Takes the progress to `done`. */
bool ck_find_intervals(struct job *job, const struct alphabet_rule *rule, uint64_t min_length,
                       double done, struct growing *repeats);

#endif
