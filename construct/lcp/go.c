/* The paper's Algorithm 1 as it stands: phase 1's scan with no cap, so with whole positions for
 * values and the stack for minima. Quadratic on texts like (ab)^n. Comments give its lines. */
#include "construct/lcp/baseline.h"
#include "construct/minima.h"

/* After a comparison this long, look whether the job was cancelled. */
#define LONG_COMPARISON 65536u

struct go {
    /* Its array holds LCP + 1 for rows that are induced and not reached yet; 0 is "undefined". */
    struct baseline baseline;
    uint64_t *cursors; /* LF of each symbol's next row */
    uint64_t *bwt;     /* of the block */
    uint64_t previous_symbol;
    struct minima minima;
};

/* Lines 5 to 11. */
static uint64_t find_value(const struct go *go, uint64_t row, uint64_t position, uint64_t symbol)
{
    const struct baseline *baseline = &go->baseline;
    const uint64_t lf = go->cursors[symbol];
    const uint64_t known = lf < row ? max64(position_at(baseline->array, lf), 1) - 1 : 0;
    if (lf < row && symbol == go->previous_symbol)
        return known;
    return text_common(baseline->task->text, baseline->previous, position, known);
}

static bool scan(struct baseline *baseline, uint64_t first, const uint64_t *sa, size_t count)
{
    struct go *go = (struct go *)baseline;
    const struct lcp_task *task = baseline->task;
    TRY(ck_vector_read(task->job, &task->bwt, first, count, go->bwt));
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(task->text->bytes + (entry_ahead(sa, k, count) << task->text->shift));
        const uint64_t row = first + k;
        const uint64_t symbol = go->bwt[k];
        uint64_t lcp = position_at(baseline->array, row);
        if (lcp > 0) {
            lcp--;
        } else if (row > 0) { /* line 4 */
            lcp = find_value(go, row, sa[k], symbol);
            TRY(lcp < LONG_COMPARISON || ck_progress(task->job, row, task->text->length));
        }
        set_position(baseline->array, row, lcp);
        /* Lines 13 to 15. */
        const uint64_t induced = ck_minima_next(&go->minima, row, lcp, symbol);
        const uint64_t lf = go->cursors[symbol]++;
        if (lf > row)
            set_position(baseline->array, lf, induced + 1);
        baseline->greatest = max64(baseline->greatest, lcp);
        baseline->previous = sa[k];
        go->previous_symbol = symbol;
    }
    return true;
}

bool ck_lcp_go(const struct lcp_task *task)
{
    struct job *job = task->job;
    const uint64_t sigma = task->text->sigma;
    struct go go = {.bwt = ck_alloc(job, BASELINE_ROWS, sizeof *go.bwt)};
    TRY(go.bwt && ck_baseline_begin(task, &go.baseline) && ck_minima_begin(job, sigma, &go.minima));
    ck_span(job, 0.06);
    TRY(go.cursors = ck_count_codes(job, &task->bwt, sigma));
    counts_to_starts(go.cursors, sigma);
    return ck_baseline_scan(&go.baseline, 0.95, &task->sa, scan) &&
           lcp_output_open(task, go.baseline.greatest) &&
           ck_baseline_write(&go.baseline, 1, NULL, &task->output->vector);
}
