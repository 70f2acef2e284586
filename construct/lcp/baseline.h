/* What go.c, kasai.c and phi.c share. Each holds the text and one array of positions, and scans on
 * one thread, as the paper measured them. */
#ifndef CK_LCP_BASELINE_H
#define CK_LCP_BASELINE_H

#include "construct/lcp/lcp.h"

/* Rows per scan block: two arrays of them stay in the L2 cache. */
#define BASELINE_ROWS 32768u

struct baseline {
    const struct lcp_task *task;
    struct positions array;
    uint64_t previous; /* the last entry of the SA that was scanned */
    uint64_t common;   /* the last value found in text order */
    uint64_t greatest;
};

/* Takes `count` entries of a vector, from entry `first`. */
typedef bool (*scan_fn)(struct baseline *baseline, uint64_t first, const uint64_t *entries,
                        size_t count);

bool ck_baseline_begin(const struct lcp_task *task, struct baseline *baseline);
/* These take the stage's progress to `span`. Scanning goes in order, on the calling thread. */
bool ck_baseline_scan(struct baseline *baseline, double span, const struct vector *vector,
                      scan_fn scan);
/* Writes the array, on all threads; with an `order`, array[order[i]] for each i. */
bool ck_baseline_write(const struct baseline *baseline, double span, const struct vector *order,
                       const struct vector *to);

/* The entry to prefetch for, while at entry `k`. Sixteen ahead covers a miss to memory. */
INLINE uint64_t entry_ahead(const uint64_t *entries, size_t k, size_t count)
{
    return entries[min64(k + 16, count - 1)];
}

/* The LCP of `position` with `neighbour`, the suffix in the row before. Positions come in text
 * order, so the value falls by one at most. */
INLINE uint64_t next_common(struct baseline *baseline, uint64_t position, uint64_t neighbour)
{
    const uint64_t known = baseline->common - (baseline->common > 0);
    const struct text *text = baseline->task->text;
    baseline->common =
        position == text->length - 1 ? 0 : text_common(text, position, neighbour, known);
    baseline->greatest = max64(baseline->greatest, baseline->common);
    return baseline->common;
}

#endif
