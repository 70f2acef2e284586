/* Replays the parentheses against the LCP array: a parenthesis must close exactly when a smaller
 * value arrives. */
#include "cst/topology/bp.h"
#include "cst/topology/rising_stack.h"
#include "lib/bits/bitmap.h"
#include "lib/job/parallel.h"

#include <inttypes.h>

#define BLOCK_ROWS 32768u

struct replay {
    struct job *job;
    const struct vector *lcp;
    const char *path;
    const uint64_t *bp, *first_child;
    uint64_t opened, closed;
    struct rising_stack stack;
};

static bool mismatch(const struct replay *replay)
{
    return ck_fail(replay->job, CSTKIT_ERR_DAMAGED,
                   "%s does not belong to the LCP array: its topology is wrong near row %" PRIu64,
                   replay->path, replay->opened);
}

static bool expect_closing(struct replay *replay, uint64_t least)
{
    while (stack_reaches(&replay->stack, least))
        for (uint64_t left = stack_pop_group(&replay->stack); left > 0; left--, replay->closed++)
            if (bit_at(replay->bp, replay->opened + replay->closed) ||
                bit_at(replay->first_child, replay->closed) != (left == 1))
                return mismatch(replay);
    return true;
}

static bool replay_block(void *context, const struct block *block)
{
    struct replay *replay = context;
    uint64_t *values = block->scratch;
    TRY(ck_vector_read(replay->job, replay->lcp, block->first, block->count, values));
    for (size_t k = 0; k < block->count; k++, replay->opened++) {
        TRY(expect_closing(replay, values[k] + 1) && stack_push(&replay->stack, values[k]));
        if (!bit_at(replay->bp, replay->opened + replay->closed))
            return mismatch(replay);
    }
    return true;
}

static const uint64_t *load_bits(struct job *job, const struct vector *vector)
{
    uint64_t *bits = bitmap_allocate(job, vector->length);
    return bits && ck_read(job, vector->file, vector->offset, bits,
                           vector_end(vector) - vector->offset)
               ? bits
               : NULL;
}

bool ck_bp_check(struct job *job, const struct vector *lcp, const struct vector *bp,
                 const struct vector *first_child)
{
    struct replay replay = {.job = job, .lcp = lcp, .path = bp->file->path, .stack = {.job = job}};
    if (bp->length != 2 * lcp->length || first_child->length != lcp->length)
        return mismatch(&replay);
    TRY((replay.bp = load_bits(job, bp)) && (replay.first_child = load_bits(job, first_child)));
    return ck_parallel(job, (struct loop){lcp->length, BLOCK_ROWS, BLOCK_ROWS * sizeof(uint64_t),
                                          NULL, replay_block, &replay}) &&
           expect_closing(&replay, 0);
}
