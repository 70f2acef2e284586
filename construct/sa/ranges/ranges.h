/* Suffix sorting in little memory. Sampled splitters cut the suffixes into lexicographic ranges of
 * nearly equal size. One scan of the text collects as many ranges as fit, and each is then sorted
 * apart: by a thread, or on another machine. See docs/suffix-sorting.md. */
#ifndef CK_RANGES_H
#define CK_RANGES_H

#include "construct/bwt.h"
#include "construct/sa/ranges/order.h"

struct ranges {
    struct job *job;
    struct order order;
    uint64_t count;
    uint64_t usual_size, capacity; /* of one range */
    struct pair *splitters; /* key and position of each range's least suffix, from range 1 on */
};

/* The least memory, besides the text's. More makes for fewer scans. */
uint64_t ck_ranges_memory(const struct job *job, uint64_t length);
/* The same text and `seed` give the same ranges on every machine. */
bool ck_ranges_begin(struct job *job, const struct text *text, uint64_t seed,
                     struct ranges *ranges);

/* Takes the sorted suffixes of one range after another, and may overwrite them. */
typedef bool (*range_fn)(void *context, uint64_t range, uint64_t *positions, size_t count);

/* Sorts the ranges [first, end) (collect.c). */
bool ck_ranges_sort(const struct ranges *ranges, uint64_t first, uint64_t end, range_fn take,
                    void *context);

/* All of that, into `out`. */
bool ck_sort_by_ranges(struct job *job, const struct rows_out *out);

#endif
