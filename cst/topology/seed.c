#include "cst/topology/seed.h"

#include "lib/share/share.h"

struct survey {
    struct job *job;
    const struct lcp_minima *minima;
};

static bool survey_block(void *context, const struct block *block)
{
    const struct survey *survey = context;
    uint64_t *values = block->scratch;
    TRY(ck_vector_read(survey->job, survey->minima->lcp, block->first, block->count, values));
    struct block_minimum least = {UINT64_MAX, 0};
    for (size_t k = 0; k < block->count; k++)
        if (values[k] <= least.value)
            least =
                (struct block_minimum){values[k], values[k] < least.value ? 1 : least.copies + 1};
    survey->minima->of_block[block->index] = least;
    return true;
}

bool ck_lcp_minima(struct job *job, const struct vector *lcp, uint64_t rows, size_t block_rows,
                   struct lcp_minima *minima)
{
    const uint64_t blocks = div_up(rows, block_rows);
    *minima =
        (struct lcp_minima){.lcp = lcp,
                            .block_rows = block_rows,
                            .blocks = blocks,
                            .of_block = ck_table_allocate(job, blocks, sizeof *minima->of_block)};
    struct survey survey = {job, minima};
    return minima->of_block &&
           ck_share(job, (struct loop){.items = rows,
                                       .block_size = block_rows,
                                       .scratch_size = block_rows * sizeof(uint64_t),
                                       .work = survey_block,
                                       .context = &survey}) &&
           ck_table_gather(job, minima->of_block, blocks, sizeof *minima->of_block);
}

struct seeding {
    const struct lcp_minima *minima;
    bool backward;
    struct rising_stack *stack;
    uint64_t height;
    uint64_t *values, *kept; /* of one block */
};

/* Pushes the rows of a block that neither its later rows nor the value `limit` pop. */
static bool push_block(struct seeding *seeding, uint64_t block, uint64_t limit)
{
    const struct lcp_minima *minima = seeding->minima;
    const struct block_minimum least = minima->of_block[block];
    if (least.value > limit)
        return true;
    if (least.value == limit) {
        seeding->height += least.copies;
        return stack_push_copies(seeding->stack, least.value, least.copies);
    }
    const uint64_t first = block * minima->block_rows;
    const size_t count = min64(minima->block_rows, minima->lcp->length - first);
    TRY(ck_progress(seeding->stack->job, 0, 1) &&
        ck_vector_read(seeding->stack->job, minima->lcp, first, count, seeding->values));
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t value = seeding->values[seeding->backward ? k : count - 1 - k];
        if (value <= limit)
            seeding->kept[kept++] = limit = value;
    }
    seeding->height += kept;
    while (kept > 0)
        TRY(stack_push(seeding->stack, seeding->kept[--kept]));
    return true;
}

bool ck_stack_seed(const struct lcp_minima *minima, uint64_t boundary, bool backward,
                   struct rising_stack *stack, uint64_t *height)
{
    ASSERT(boundary <= minima->blocks && stack->copies == 0);
    const uint64_t count = backward ? minima->blocks - boundary : boundary;
    *height = 0;
    if (count == 0)
        return true;
    uint64_t *limits = ck_alloc(stack->job, count + 2 * minima->block_rows, sizeof *limits);
    TRY(limits);
    struct seeding seeding = {.minima = minima,
                              .backward = backward,
                              .stack = stack,
                              .values = limits + count,
                              .kept = limits + count + minima->block_rows};
    /* By distance from the boundary: the least value between it and that block. */
    limits[0] = UINT64_MAX;
    for (uint64_t away = 1; away < count; away++)
        limits[away] =
            min64(limits[away - 1],
                  minima->of_block[backward ? boundary + away - 1 : boundary - away].value);
    for (uint64_t away = count; away-- > 0;)
        TRY(push_block(&seeding, backward ? boundary + away : boundary - away - 1, limits[away]));
    ck_free(stack->job, limits);
    *height = seeding.height;
    return true;
}
