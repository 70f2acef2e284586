#include "construct/lcp/baseline.h"

bool ck_baseline_begin(const struct lcp_task *task, struct baseline *baseline)
{
    *baseline = (struct baseline){.task = task};
    return positions_allocate(task->job, task->text->length, task->text->length, &baseline->array);
}

bool ck_baseline_scan(struct baseline *baseline, double span, const struct vector *vector,
                      scan_fn scan)
{
    struct job *job = baseline->task->job;
    const size_t rows = block_rows(job, BASELINE_ROWS);
    uint64_t *entries = ck_alloc(job, rows, sizeof *entries);
    TRY(entries);
    ck_span(job, span);
    for (uint64_t first = 0; first < vector->length; first += rows) {
        const size_t count = min64(rows, vector->length - first);
        TRY(ck_progress(job, first, vector->length) &&
            ck_vector_read(job, vector, first, count, entries) &&
            scan(baseline, first, entries, count));
    }
    ck_free(job, entries);
    return true;
}

struct writing {
    const struct baseline *baseline;
    const struct vector *order, *to;
};

static bool write_block(void *context, const struct block *block)
{
    const struct writing *writing = context;
    struct job *job = writing->baseline->task->job;
    const struct positions array = writing->baseline->array;
    uint64_t *values = block->scratch;
    if (writing->order) {
        TRY(ck_vector_read(job, writing->order, block->first, block->count, values));
        for (size_t k = 0; k < block->count; k++) {
            __builtin_prefetch(position_address(array, entry_ahead(values, k, block->count)));
            values[k] = position_at(array, values[k]);
        }
    } else {
        for (size_t k = 0; k < block->count; k++)
            values[k] = position_at(array, block->first + k);
    }
    return ck_vector_write(job, writing->to, block->first, block->count, values);
}

bool ck_baseline_write(const struct baseline *baseline, double span, const struct vector *order,
                       const struct vector *to)
{
    struct job *job = baseline->task->job;
    struct writing writing = {baseline, order, to};
    ck_span(job, span);
    return ck_parallel(job, (struct loop){.items = to->length,
                                          .block_size = block_rows(job, BASELINE_ROWS),
                                          .scratch_size = BASELINE_ROWS * sizeof(uint64_t),
                                          .work = write_block,
                                          .context = &writing});
}
