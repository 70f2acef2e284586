/* The paper's Algorithm 1, and the semi-external forms of Kasai's and the Phi algorithm that it
 * measures against. Each holds the text and one array of positions, and runs on one thread but for
 * its output. */
#include "construct/lcp/lcp.h"
#include "construct/minima.h"

#define BLOCK_ROWS 32768u
#define AHEAD 16u

struct baseline {
    const struct lcp_task *task;
    struct positions array;
    uint64_t previous; /* entry of the SA */
    uint64_t common, greatest;
    struct vector inverse; /* Kasai */
    uint64_t *cursors;     /* go: LF of each symbol's next row */
    uint64_t previous_symbol;
    struct minima minima;
};

/* Runs `step` on one block after another, or `work` on all threads. */
static bool run(struct baseline *baseline, double span, block_fn work, block_fn step)
{
    struct job *job = baseline->task->job;
    const unsigned threads = job->threads;
    job->threads = work ? threads : 1;
    ck_span(job, span);
    const bool done =
        ck_parallel(job, (struct loop){baseline->task->text->length, block_rows(job, BLOCK_ROWS),
                                       2 * sizeof(uint64_t) * BLOCK_ROWS, work, step, baseline});
    job->threads = threads;
    return done;
}

static bool begin(const struct lcp_task *task, struct baseline *baseline)
{
    *baseline = (struct baseline){.task = task};
    return positions_allocate(task->job, task->text->length, task->text->length, &baseline->array);
}

static uint64_t *read_block(const struct baseline *baseline, const struct vector *vector,
                            const struct block *block)
{
    return ck_vector_read(baseline->task->job, vector, block->first, block->count, block->scratch)
               ? block->scratch
               : NULL;
}

static void prefetch_entry(const struct baseline *baseline, const uint64_t *indexes, size_t k,
                           size_t count)
{
    __builtin_prefetch(position_address(baseline->array, indexes[min64(k + AHEAD, count - 1)]));
}

static bool write_array(const struct baseline *baseline, const struct vector *vector,
                        const struct block *block)
{
    uint64_t *values = block->scratch;
    for (size_t k = 0; k < block->count; k++)
        values[k] = position_at(baseline->array, block->first + k);
    return ck_vector_write(baseline->task->job, vector, block->first, block->count, values);
}

static bool write_lcp(void *context, const struct block *block)
{
    const struct baseline *baseline = context;
    return write_array(baseline, &baseline->task->output->vector, block);
}

/* The LCP of `position` with `neighbour`, for positions in text order. */
static uint64_t next_common(struct baseline *baseline, uint64_t position, uint64_t neighbour)
{
    const uint64_t known = baseline->common - (baseline->common > 0);
    const struct text *text = baseline->task->text;
    baseline->common =
        position == text->length - 1 ? 0 : text_common(text, position, neighbour, known);
    baseline->greatest = max64(baseline->greatest, baseline->common);
    return baseline->common;
}

static bool scatter_phi(void *context, const struct block *block)
{
    struct baseline *baseline = context;
    const uint64_t *sa = read_block(baseline, &baseline->task->sa, block);
    TRY(sa);
    for (size_t k = 0; k < block->count; k++) {
        prefetch_entry(baseline, sa, k, block->count);
        set_position(baseline->array, sa[k], baseline->previous);
        baseline->previous = sa[k];
    }
    return true;
}

static bool compare_phi(void *context, const struct block *block)
{
    struct baseline *baseline = context;
    const struct text *text = baseline->task->text;
    for (uint64_t at = block->first; at < block->first + block->count; at++) {
        const uint64_t later = position_at(baseline->array, min64(at + AHEAD, text->length - 1));
        __builtin_prefetch(text->bytes + (later << text->shift));
        set_position(baseline->array, at,
                     next_common(baseline, at, position_at(baseline->array, at)));
    }
    return true;
}

static bool permute(void *context, const struct block *block)
{
    const struct baseline *baseline = context;
    uint64_t *values = read_block(baseline, &baseline->task->sa, block);
    TRY(values);
    for (size_t k = 0; k < block->count; k++) {
        prefetch_entry(baseline, values, k, block->count);
        values[k] = position_at(baseline->array, values[k]);
    }
    return ck_vector_write(baseline->task->job, &baseline->task->output->vector, block->first,
                           block->count, values);
}

bool ck_lcp_phi(const struct lcp_task *task)
{
    struct baseline baseline;
    return begin(task, &baseline) && run(&baseline, 0.35, NULL, scatter_phi) &&
           run(&baseline, 0.75, NULL, compare_phi) && lcp_output_open(task, baseline.greatest) &&
           run(&baseline, 1, permute, NULL);
}

static bool invert(void *context, const struct block *block)
{
    const struct baseline *baseline = context;
    const uint64_t *sa = read_block(baseline, &baseline->task->sa, block);
    TRY(sa);
    for (size_t k = 0; k < block->count; k++) {
        prefetch_entry(baseline, sa, k, block->count);
        set_position(baseline->array, sa[k], block->first + k);
    }
    return true;
}

static bool write_inverse(void *context, const struct block *block)
{
    const struct baseline *baseline = context;
    return write_array(baseline, &baseline->inverse, block);
}

/* Each row gets the suffix before it, which its LCP will replace. */
static bool load_neighbours(void *context, const struct block *block)
{
    struct baseline *baseline = context;
    const uint64_t *sa = read_block(baseline, &baseline->task->sa, block);
    TRY(sa);
    for (size_t k = 0; k < block->count; k++) {
        set_position(baseline->array, block->first + k, baseline->previous);
        baseline->previous = sa[k];
    }
    return true;
}

static bool compare_kasai(void *context, const struct block *block)
{
    struct baseline *baseline = context;
    const uint64_t *rows = read_block(baseline, &baseline->inverse, block);
    TRY(rows);
    for (size_t k = 0; k < block->count; k++) {
        prefetch_entry(baseline, rows, k, block->count);
        const uint64_t neighbour = position_at(baseline->array, rows[k]);
        set_position(baseline->array, rows[k], next_common(baseline, block->first + k, neighbour));
    }
    return true;
}

bool ck_lcp_kasai(const struct lcp_task *task)
{
    struct baseline baseline;
    TRY(begin(task, &baseline));
    const uint64_t length = task->text->length;
    const unsigned width = bit_width(length);
    baseline.inverse =
        (struct vector){ck_scratch(task->job, div_up(length * width, 8)), 0, length, width};
    return baseline.inverse.file && run(&baseline, 0.25, NULL, invert) &&
           run(&baseline, 0.3, write_inverse, NULL) &&
           run(&baseline, 0.35, NULL, load_neighbours) &&
           run(&baseline, 0.95, NULL, compare_kasai) && lcp_output_open(task, baseline.greatest) &&
           run(&baseline, 1, write_lcp, NULL);
}

/* The array holds LCP + 1 for rows that are induced and not reached yet, so 0 means "unknown". */
static bool scan_go(void *context, const struct block *block)
{
    struct baseline *baseline = context;
    const struct lcp_task *task = baseline->task;
    const uint64_t *sa = read_block(baseline, &task->sa, block);
    uint64_t *bwt = (uint64_t *)block->scratch + BLOCK_ROWS;
    TRY(sa && ck_vector_read(task->job, &task->bwt, block->first, block->count, bwt));
    for (size_t k = 0; k < block->count; k++) {
        __builtin_prefetch(task->text->bytes +
                           (sa[min64(k + AHEAD, block->count - 1)] << task->text->shift));
        const uint64_t row = block->first + k;
        const uint64_t lf = baseline->cursors[bwt[k]]++;
        uint64_t lcp = position_at(baseline->array, row);
        if (lcp > 0) {
            lcp--;
        } else if (row > 0) {
            lcp = lf < row ? max64(position_at(baseline->array, lf), 1) - 1 : 0;
            if (lf >= row || bwt[k] != baseline->previous_symbol)
                lcp = text_common(task->text, baseline->previous, sa[k], lcp);
            TRY(lcp < 65536 || ck_progress(task->job, row, task->text->length));
        }
        set_position(baseline->array, row, lcp);
        const uint64_t induced = ck_minima_next(&baseline->minima, row, lcp, bwt[k]);
        if (lf > row)
            set_position(baseline->array, lf, induced + 1);
        baseline->greatest = max64(baseline->greatest, lcp);
        baseline->previous = sa[k];
        baseline->previous_symbol = bwt[k];
    }
    return true;
}

bool ck_lcp_go(const struct lcp_task *task)
{
    struct baseline baseline;
    const uint64_t sigma = task->text->sigma;
    TRY(begin(task, &baseline) && ck_minima_begin(task->job, sigma, &baseline.minima));
    ck_span(task->job, 0.01);
    TRY(baseline.cursors = ck_count_codes(task->job, &task->bwt, sigma));
    counts_to_starts(baseline.cursors, sigma);
    return run(&baseline, 0.95, NULL, scan_go) && lcp_output_open(task, baseline.greatest) &&
           run(&baseline, 1, write_lcp, NULL);
}
