/* Phase 2: the paper's sparse Phi. Only irreducible large values get an entry, so memory does not
 * grow with the share of large values. */
#include "construct/lcp/lcp.h"
#include "lib/bits/pack.h"

#define BLOCK_ROWS 65536u
#define COMPARE_WORDS 1024u
#define AHEAD 16u

struct buffers {
    uint8_t small[BLOCK_ROWS + 64];
    uint32_t bwt[1 + BLOCK_ROWS + 64];
    uint32_t rows[BLOCK_ROWS];
    uint64_t positions[BLOCK_ROWS];
    uint64_t values[BLOCK_ROWS];
};

struct phase {
    const struct lcp_task *task;
    const struct file *small;
    uint64_t first, count; /* of the text */
    struct large_values large;
};

/* Lists the large rows of a block; if `bwt_shift` >= 0, only those that start a run in the BWT. */
INLINE size_t list_large(struct buffers *buffers, size_t count, uint8_t cap, int bwt_shift)
{
    size_t listed = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint8_t flags[64];
        for (size_t k = 0; k < 64; k++) {
            flags[k] = buffers->small[first + k] == cap;
            if (bwt_shift >= 0)
                flags[k] &= symbol_at(buffers->bwt, (unsigned)bwt_shift, first + k) !=
                            symbol_at(buffers->bwt, (unsigned)bwt_shift, first + k + 1);
        }
        for (uint64_t rows = gather_bits(flags) & low_bits(count - first); rows; rows &= rows - 1)
            buffers->rows[listed++] = (uint32_t)(first + lowest_one(rows));
    }
    return listed;
}

/* Finds a block's irreducible large rows whose suffixes lie in the range, and their positions in
 * it. Blocks count from row 1, so that each row has one before it. */
static bool find_irreducible(const struct phase *phase, const struct block *block, size_t *found)
{
    const struct lcp_task *task = phase->task;
    struct job *job = task->job;
    struct buffers *buffers = block->scratch;
    const uint8_t cap = (uint8_t)(lcp_threshold(job) + 1);
    const unsigned shift = task->text->shift;
    *found = 0;
    TRY(ck_read(job, phase->small, block->first + 1, buffers->small, block->count));
    if (!memchr(buffers->small, cap, block->count))
        return true;
    TRY(ck_symbols_read(job, &task->bwt, block->first, block->count + 1, shift, buffers->bwt));
    const size_t listed = shift == 0 ? list_large(buffers, block->count, cap, 0)
                                     : list_large(buffers, block->count, cap, (int)shift);
    TRY(ck_vector_gather(job, &task->sa, block->first + 1, buffers->rows, listed,
                         buffers->positions));
    for (size_t k = 0; k < listed; k++) {
        buffers->rows[*found] = buffers->rows[k];
        buffers->positions[*found] = buffers->positions[k] - phase->first;
        *found += buffers->positions[*found] < phase->count;
    }
    return true;
}

static bool mark_block(void *context, const struct block *block)
{
    const struct phase *phase = context;
    const struct buffers *buffers = block->scratch;
    size_t count;
    TRY(find_irreducible(phase, block, &count));
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(
            &phase->large.bitmap[buffers->positions[min64(k + AHEAD, count - 1)] / 64]);
        set_shared_bit(phase->large.bitmap, buffers->positions[k]);
    }
    return true;
}

/* `ends` holds Phi at first. */
static bool scatter_block(void *context, const struct block *block)
{
    const struct phase *phase = context;
    struct buffers *buffers = block->scratch;
    size_t count;
    TRY(find_irreducible(phase, block, &count) &&
        ck_vector_gather(phase->task->job, &phase->task->sa, block->first, buffers->rows, count,
                         buffers->values));
    rank_all(&phase->large.ranked, buffers->positions, count);
    for (size_t k = 0; k < count; k++)
        set_position(phase->large.ends, buffers->positions[k], buffers->values[k]);
    return true;
}

static bool compare_block(void *context, const struct block *block)
{
    struct phase *phase = context;
    const struct text *text = phase->task->text;
    const struct positions ends = phase->large.ends;
    const uint64_t cap = lcp_threshold(phase->task->job) + 1;
    uint64_t *positions = block->scratch;
    const size_t count = list_ones(phase->large.bitmap, block->first, block->count, positions);
    const uint64_t rank = rank_at(&phase->large.ranked, block->first * 64);
    uint64_t end = 0;
    uint64_t greatest = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t later = position_at(ends, rank + min64(k + AHEAD, count - 1));
        __builtin_prefetch(text->bytes + ((later + cap) << text->shift));
        /* No common prefix ends before that of an earlier position. */
        const uint64_t position = phase->first + positions[k];
        const uint64_t known = max64(end, position + cap) - position;
        end = position + text_common(text, position, position_at(ends, rank + k), known);
        set_position(ends, rank + k, end);
        greatest = max64(greatest, end - position);
    }
    positions[0] = greatest;
    return true;
}

static bool note_greatest(void *context, const struct block *block)
{
    struct phase *phase = context;
    phase->large.greatest = max64(phase->large.greatest, *(uint64_t *)block->scratch);
    return true;
}

bool ck_lcp_find_large(const struct lcp_task *task, const struct file *small, uint64_t first,
                       uint64_t count, struct large_values *large)
{
    struct job *job = task->job;
    const uint64_t length = task->text->length;
    struct phase phase = {task, small, first, count, {.bitmap = bitmap_allocate(job, count)}};
    struct loop rows = {
        length - 1, block_rows(job, BLOCK_ROWS), sizeof(struct buffers), mark_block, NULL, &phase};
    TRY(phase.large.bitmap && ck_parallel(job, rows) &&
        rank_bitmap(job, phase.large.bitmap, count, &phase.large.ranked) &&
        positions_allocate(job, phase.large.ranked.ones, length, &phase.large.ends));
    if (phase.large.ranked.ones > 0) {
        rows.work = scatter_block;
        TRY(ck_parallel(job, rows));
        TRY(ck_parallel(job, (struct loop){div_up(count, 64), job->tiny ? 1 : COMPARE_WORDS,
                                           (COMPARE_WORDS * 64 + 8) * sizeof(uint64_t),
                                           compare_block, note_greatest, &phase}));
    }
    *large = phase.large;
    return true;
}

static bool merge_block(void *context, const struct block *block)
{
    const struct phase *phase = context;
    const struct lcp_task *task = phase->task;
    struct job *job = task->job;
    struct buffers *buffers = block->scratch;
    TRY(ck_read(job, phase->small, block->first, buffers->small, block->count));
    const size_t count = list_large(buffers, block->count, (uint8_t)(lcp_threshold(job) + 1), -1);
    TRY(ck_vector_gather(job, &task->sa, block->first, buffers->rows, count, buffers->positions));

    uint64_t *ranks = buffers->values;
    for (size_t k = 0; k < count; k++)
        ranks[k] = buffers->positions[k] + 1;
    rank_all(&phase->large.ranked, ranks, count);
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(
            position_address(phase->large.ends, ranks[min64(k + AHEAD, count - 1)] - 1));
        buffers->positions[k] =
            position_at(phase->large.ends, ranks[k] - 1) - buffers->positions[k];
    }
    ck_unpack(job->cpu, buffers->small, 0, 8, block->count, buffers->values);
    for (size_t k = 0; k < count; k++)
        buffers->values[buffers->rows[k]] = buffers->positions[k];
    return ck_vector_write(job, &task->output->vector, block->first, block->count, buffers->values);
}

bool ck_lcp_merge(const struct lcp_task *task, const struct file *small,
                  const struct large_values *large)
{
    struct phase phase = {.task = task, .small = small, .large = *large};
    return lcp_output_open(task, large->greatest) &&
           ck_parallel(task->job,
                       (struct loop){task->text->length, block_rows(task->job, BLOCK_ROWS),
                                     sizeof(struct buffers), merge_block, NULL, &phase});
}
