/* Sorts (key, value) pairs in place by key. */
#ifndef CK_KEY_SORT_H
#define CK_KEY_SORT_H

#include "lib/job.h"

struct pair {
    uint64_t key;
    uint64_t value;
};

/* Not stable. One thread; O(count log count) expected, and linear when all keys are equal. */
void ck_sort_pairs(struct pair *pairs, size_t count);

/* The same on all threads. */
bool ck_sort_pairs_parallel(struct job *job, struct pair *pairs, size_t count);

INLINE size_t end_of_equal_keys(const struct pair *pairs, size_t first, size_t count)
{
    size_t end = first + 1;
    while (end < count && pairs[end].key == pairs[first].key)
        end++;
    return end;
}

#endif
