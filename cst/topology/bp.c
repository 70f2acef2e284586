/* Each rank takes a range of rows, and starts from the stack that the rows before would leave. Its
 * threads scan blocks apart, and take turns to join them through that one stack. */
#include "cst/topology/bp.h"

#include "cst/topology/bp_scan.h"
#include "cst/topology/seed.h"
#include "lib/share/bit_stream.h"
#include "lib/share/share.h"

/* Of each of the two streams: 256 KB. */
#define BUFFER_WORDS 32768u

struct builder {
    struct job *job;
    const struct vector *lcp;
    struct rising_stack stack;
    struct bit_stream bp, first_child;
};

static bool close_from(struct builder *builder, uint64_t least)
{
    while (stack_reaches(&builder->stack, least)) {
        const uint64_t copies = stack_pop_group(&builder->stack);
        TRY(stream_repeat(&builder->bp, 0, copies) &&
            stream_repeat(&builder->first_child, 0, copies - 1) &&
            stream_put(&builder->first_child, 1, 1));
    }
    return true;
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
        TRY(close_from(builder, scan->values[cut->row] + 1) &&
            stack_push(&builder->stack, scan->values[cut->row]) && stream_put(&builder->bp, 1, 1));
        if (cut[1].bp_start > cut->bp_start)
            TRY(ck_stream_copy(&builder->bp, scan->bp, cut->bp_start,
                               cut[1].bp_start - cut->bp_start) &&
                ck_stream_copy(&builder->first_child, scan->first_child, cut->first_child_start,
                               cut[1].first_child_start - cut->first_child_start));
    }
    for (size_t k = 0; k < scan->open_count; k++)
        TRY(stack_push(&builder->stack, open_value(scan, k)));
    return true;
}

/* Seeds the stack at this rank's first row, and finds how many rows have closed before it. */
static bool find_start(struct builder *builder, size_t rows, uint64_t *closed)
{
    struct job *job = builder->job;
    const uint64_t length = builder->lcp->length;
    const uint64_t first = own_share(job, length, rows).first;
    struct lcp_minima minima;
    uint64_t height = 0;
    TRY(ck_lcp_minima(job, builder->lcp, share_of(job, rank_count(job) - 1, length, rows).first,
                      rows, &minima) &&
        (first == length || ck_stack_seed(&minima, first / rows, false, &builder->stack, &height)));
    ck_free(job, minima.of_block);
    *closed = first - height;
    return true;
}

bool ck_bp_write(struct job *job, const struct vector *lcp, const struct vector *bp,
                 const struct vector *first_child)
{
    ASSERT(bp->length == 2 * lcp->length && first_child->length == lcp->length);
    const uint64_t mark = ck_mark(job);
    /* Tiny blocks are longer than usual, so that more than 64 parentheses can close within one. */
    const size_t rows = job->tiny ? TINY_SCAN_ROWS : SCAN_ROWS;
    const struct item_range own = own_share(job, lcp->length, rows);
    const size_t words = min64(BUFFER_WORDS, lcp->length / 32 + 1) + STREAM_SLACK;
    uint64_t *buffers = ck_alloc(job, 2 * words, sizeof *buffers);
    struct builder builder = {.job = job, .lcp = lcp, .stack = {.job = job}};
    uint64_t closed;
    if (rank_count(job) > 1)
        ck_span(job, 0.1);
    TRY(buffers && find_start(&builder, rows, &closed));

    struct seams seams[2] = {seams_of(job, bp->file), seams_of(job, first_child->file)};
    builder.bp = stream_at(&seams[0], bp, own.first + closed, buffers, words);
    builder.first_child = stream_at(&seams[1], first_child, closed, buffers + words, words);
    ck_span(job, 1);
    TRY(ck_share(job, (struct loop){lcp->length, rows, sizeof(struct bp_scan), scan_block,
                                    join_block, &builder}));
    TRY(own.end < lcp->length || close_from(&builder, 0));
    TRY(ck_stream_end(&builder.bp) && ck_stream_end(&builder.first_child) &&
        ck_seams_close(&seams[0]) && ck_seams_close(&seams[1]));
    ck_release(job, mark);
    return job_ok(job);
}

bool ck_bp_build(struct job *job, const struct vector *lcp, uint64_t *bp, uint64_t *first_child)
{
    struct vector vectors[2];
    return ck_vector_in_memory(job, bp, 2 * lcp->length, 1, "the parentheses", &vectors[0]) &&
           ck_vector_in_memory(job, first_child, lcp->length, 1, "the first-child bits",
                               &vectors[1]) &&
           ck_bp_write(job, lcp, &vectors[0], &vectors[1]);
}
