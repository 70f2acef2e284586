/* Phase 1 by comparing every pair of neighbours: for any alphabet, and any range of rows. */
#include "construct/lcp/phase1_kernels.h"
#include "construct/lcp/lcp.h"

#define BLOCK_ROWS 65536u

struct direct {
    const struct lcp_task *task;
    uint64_t first;
    const struct file *small;
};

struct buffers {
    uint64_t sa[1 + BLOCK_ROWS];
    uint32_t list[BLOCK_ROWS];
    uint8_t values[BLOCK_ROWS];
};

static bool compare_block(void *context, const struct block *block)
{
    const struct direct *direct = context;
    const struct lcp_task *task = direct->task;
    struct buffers *buffers = block->scratch;
    const uint64_t first = direct->first + block->first;
    const size_t skip = first == 0; /* row 0 has no neighbour, and the value 0 */
    TRY(ck_vector_read(task->job, &task->sa, first + skip - 1, block->count + 1 - skip,
                       buffers->sa + skip));
    for (size_t row = 0; row < block->count; row++)
        buffers->list[row] = (uint32_t)row;
    memset(buffers->values, 0, block->count);
    ck_lcp_compare(task->job->cpu, task->text, buffers->sa + 1, buffers->list + skip,
                   block->count - skip, lcp_threshold(task->job) + 1, buffers->values);
    return ck_write(task->job, direct->small, block->first, buffers->values, block->count);
}

bool ck_lcp_small_direct(const struct lcp_task *task, uint64_t first, uint64_t count,
                         const struct file *small)
{
    struct direct direct = {task, first, small};
    return ck_parallel(task->job,
                       (struct loop){count, block_rows(task->job, BLOCK_ROWS),
                                     sizeof(struct buffers), compare_block, NULL, &direct});
}
