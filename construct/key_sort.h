/* Sorts (key, value) pairs in place by key. */
#ifndef CK_KEY_SORT_H
#define CK_KEY_SORT_H

#include "lib/base.h"

struct pair {
    uint64_t key;
    uint64_t value;
};

/* Not stable. One thread; O(count log count) expected, and linear when all keys are equal. */
void ck_sort_pairs(struct pair *pairs, size_t count);

#endif
