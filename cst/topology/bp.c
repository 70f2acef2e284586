/* Threads scan blocks apart, and take turns to join them through the one stack. */
#include "cst/topology/bp.h"

#include "cst/topology/bp_scan.h"
#include "cst/topology/rising_stack.h"
#include "lib/bits/pack.h"
#include "lib/job/parallel.h"

struct builder {
    struct job *job;
    const struct vector *lcp;
    struct rising_stack stack;
    struct bit_writer bp, first_child;
};

static void close_from(struct builder *builder, uint64_t least)
{
    while (stack_reaches(&builder->stack, least)) {
        const uint64_t copies = stack_pop_group(&builder->stack);
        put_zeros(&builder->bp, copies);
        put_zeros(&builder->first_child, copies - 1);
        put_bits(&builder->first_child, 1, 1);
    }
}

static bool scan_block(void *context, const struct block *block)
{
    const struct builder *builder = context;
    struct bp_scan *scan = block->scratch;
    TRY(ck_vector_read(builder->job, builder->lcp, block->first, block->count, scan->values));
    ck_bp_scan(builder->job->cpu, scan, block->count);
    return true;
}

static bool join_block(void *context, const struct block *block)
{
    struct builder *builder = context;
    const struct bp_scan *scan = block->scratch;
    for (const struct cut *cut = scan->cuts; cut < scan->cuts + scan->cut_count; cut++) {
        close_from(builder, scan->values[cut->row] + 1);
        TRY(stack_push(&builder->stack, scan->values[cut->row]));
        put_bits(&builder->bp, 1, 1);
        copy_bits(&builder->bp, scan->bp, cut->bp_start, cut[1].bp_start - cut->bp_start);
        copy_bits(&builder->first_child, scan->first_child, cut->first_child_start,
                  cut[1].first_child_start - cut->first_child_start);
    }
    for (size_t k = 0; k < scan->open_count; k++)
        TRY(stack_push(&builder->stack, scan->values[scan->open_rows[k]]));
    return true;
}

bool ck_bp_build(struct job *job, const struct vector *lcp, uint64_t *bp, uint64_t *first_child)
{
    struct builder builder = {job, lcp, {.job = job}, {bp, 0, 0}, {first_child, 0, 0}};
    /* Tiny blocks are longer than usual, so that more than 64 parentheses can close within one. */
    const size_t rows = job->tiny ? 192 : SCAN_ROWS;
    TRY(ck_parallel(job, (struct loop){lcp->length, rows, sizeof(struct bp_scan), scan_block,
                                       join_block, &builder}));
    close_from(&builder, 0);
    flush_bits(&builder.bp);
    flush_bits(&builder.first_child);
    ck_free(job, builder.stack.bytes);
    return true;
}
