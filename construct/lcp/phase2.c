/* Phase 2 of Gog and Ohlebusch: the values above the threshold m (their Algorithm 2).
 *
 * The idea. Take the large values in text order. From one position to the next a value falls by one
 * at most, so each comparison starts where the last one ended, and all together take linear time.
 * A value is reducible if BWT[i] = BWT[i-1]: it is exactly one less than the one before, and costs
 * no comparison. Phi, the suffix to compare with, is kept only where it is needed, by rank in a
 * bitmap.
 *
 *     the paper             here
 *     b, and its rank       large.marks, large.ranked
 *     Phi[0..nI)            large.ends, after scatter
 *     PLCP[0..nI)           large.ends, after compare: position + PLCP
 *     lines 1-6             mark_block(), ck_large_rank()
 *     lines 7-9             scatter()
 *     lines 10-23           compare_block()
 *     lines 24-26           values.c
 *
 * Where we depart from it:
 * - The paper marks every large value, and needs 8n bytes if nearly all are large. We mark the
 *   irreducible ones, of which no text has many, and the others follow from them (large.h).
 * - The results replace Phi, so one array serves for both.
 * - The marking scan remembers the pairs that it met. Only if they are too many does scattering
 *   read the files again.
 * - Threads take blocks of the text. Each block's first comparison starts over at m + 1. */
#include "construct/lcp/lcp.h"

/* Rows per scan block: long enough to make its three reads cheap, and within the L2 cache. */
#define BLOCK_ROWS 65536u
/* Words of marks per comparing block. Smaller blocks would start over more often. */
#define COMPARE_WORDS 1024u
/* Marks between a prefetch and its use; not critical, as marks are few. */
#define AHEAD 16u
/* One pair is remembered for this many rows. The benchmark's texts have one in 150 to 2,000. */
#define ROWS_PER_PAIR 128u

struct phase {
    const struct lcp_task *task;
    const struct file *small;
    struct large_values large;
    struct positions pairs; /* Phi, then the marked position */
    uint64_t pair_room;
    _Atomic uint64_t pair_count; /* goes on counting past the room */
    _Atomic uint64_t greatest;
};

/* A worker's own. */
struct buffers {
    uint8_t small[BLOCK_ROWS];
    uint32_t bwt[1 + BLOCK_ROWS];
    uint32_t rows[2 * BLOCK_ROWS + 8];
    uint64_t pairs[2 * BLOCK_ROWS]; /* SA[i-1], SA[i] */
};

INLINE void forget_reducible(struct buffers *buffers, size_t count, unsigned shift)
{
    for (size_t k = 0; k < count; k++)
        buffers->small[k] &= (uint8_t) - (symbol_at(buffers->bwt, shift, k) !=
                                          symbol_at(buffers->bwt, shift, k + 1));
}

/* Fills `pairs` for the irreducible large rows of a block. Blocks count from row 1, so that each
 * row has one before it. */
static bool find_irreducible(const struct phase *phase, const struct block *block, size_t *count)
{
    const struct lcp_task *task = phase->task;
    struct job *job = task->job;
    struct buffers *buffers = block->scratch;
    const unsigned shift = task->text->shift;
    *count = 0;
    TRY(ck_read(job, phase->small, block->first + 1, buffers->small, block->count));
    if (!memchr(buffers->small, lcp_cap(job), block->count))
        return true;
    TRY(ck_symbols_read(job, &task->bwt, block->first, block->count + 1, shift, buffers->bwt));
    if (shift == 0)
        forget_reducible(buffers, block->count, 0);
    else
        forget_reducible(buffers, block->count, shift);
    uint32_t *rows = buffers->rows;
    *count = ck_list_capped(buffers->small, block->count, lcp_cap(job), rows);
    for (size_t k = *count; k-- > 0;) {
        rows[2 * k + 1] = rows[k] + 1;
        rows[2 * k] = rows[k];
    }
    return ck_vector_gather(job, &task->sa, block->first, rows, 2 * *count, buffers->pairs);
}

static bool mark_block(void *context, const struct block *block)
{
    struct phase *phase = context;
    const uint64_t *pairs = ((const struct buffers *)block->scratch)->pairs;
    size_t count;
    TRY(find_irreducible(phase, block, &count));
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(&phase->large.marks[pairs[2 * min64(k + AHEAD, count - 1) + 1] / 64]);
        set_shared_bit(phase->large.marks, pairs[2 * k + 1]);
    }
    const uint64_t first = atomic_fetch_add(&phase->pair_count, count);
    for (size_t k = 0; first + count <= phase->pair_room && k < 2 * count; k++)
        set_position(phase->pairs, 2 * first + k, pairs[k]);
    return true;
}

static void scatter(const struct large_values *large, const uint64_t *pairs, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        prefetch_rank(&large->ranked, pairs[2 * min64(k + AHEAD, count - 1) + 1]);
        set_position(large->ends, large_index(large, pairs[2 * k + 1]), pairs[2 * k]);
    }
}

static bool scatter_remembered(void *context, const struct block *block)
{
    const struct phase *phase = context;
    uint64_t *pairs = ((struct buffers *)block->scratch)->pairs;
    for (size_t k = 0; k < 2 * block->count; k++)
        pairs[k] = position_at(phase->pairs, 2 * block->first + k);
    scatter(&phase->large, pairs, block->count);
    return true;
}

static bool scatter_from_files(void *context, const struct block *block)
{
    const struct phase *phase = context;
    size_t count;
    TRY(find_irreducible(phase, block, &count));
    scatter(&phase->large, ((const struct buffers *)block->scratch)->pairs, count);
    return true;
}

/* A block is words of marks, and owns their entries of `ends`. */
static bool compare_block(void *context, const struct block *block)
{
    struct phase *phase = context;
    const struct text *text = phase->task->text;
    const struct positions ends = phase->large.ends;
    const uint64_t cap = lcp_cap(phase->task->job);
    uint64_t *positions = block->scratch;
    const size_t count = list_ones(phase->large.marks, block->first, block->count, positions);
    const uint64_t index = 1 + rank_at(&phase->large.ranked, block->first * 64);
    uint64_t end = 0;
    uint64_t greatest = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t later = position_at(ends, index + min64(k + AHEAD, count - 1));
        __builtin_prefetch(text->bytes + ((later + cap) << text->shift));
        /* No common prefix ends before that of an earlier position. */
        const uint64_t position = positions[k];
        const uint64_t known = max64(end, position + cap) - position;
        end = position + text_common(text, position, position_at(ends, index + k), known);
        ASSERT(end < text->length);
        set_position(ends, index + k, end);
        greatest = max64(greatest, end - position);
    }
    raise_shared(&phase->greatest, greatest);
    return true;
}

static bool run(struct phase *phase, uint64_t items, size_t block_size, block_fn work)
{
    return ck_parallel(phase->task->job, (struct loop){.items = items,
                                                       .block_size = block_size,
                                                       .scratch_size = sizeof(struct buffers),
                                                       .work = work,
                                                       .context = phase});
}

bool ck_lcp_phase2(const struct lcp_task *task, const struct file *small,
                   struct large_values *large)
{
    struct job *job = task->job;
    const uint64_t length = task->text->length;
    const size_t rows = block_rows(job, BLOCK_ROWS);
    struct phase phase = {.task = task, .small = small, .pair_room = length / ROWS_PER_PAIR};
    TRY(ck_large_begin(job, 0, length, &phase.large) &&
        positions_allocate(job, 2 * phase.pair_room, length, &phase.pairs) &&
        run(&phase, length - 1, rows, mark_block));
    const bool remembered = phase.pair_count <= phase.pair_room;
    if (!remembered)
        ck_free(job, phase.pairs.bytes);
    TRY(ck_large_rank(job, length, &phase.large));
    ASSERT(phase.large.ranked.ones == phase.pair_count);
    if (remembered) {
        TRY(run(&phase, phase.pair_count, rows, scatter_remembered));
        ck_free(job, phase.pairs.bytes);
    } else {
        TRY(run(&phase, length - 1, rows, scatter_from_files));
    }
    TRY(run(&phase, div_up(length, 64), job->tiny ? 1 : COMPARE_WORDS, compare_block));
    *large = phase.large;
    large->greatest = phase.greatest;
    return true;
}

uint64_t ck_lcp_phase2_memory(const struct job *job, uint64_t length)
{
    /* A remembered pair and its end are three entries. */
    const uint64_t entries =
        max64(ck_large_most_marks(length, lcp_cap(job)), 3 * (length / ROWS_PER_PAIR));
    return ck_large_memory(job, length, length, entries);
}
