/* Three passes over the bits: the tally; the rank table, with the sizes of the select records; and
 * those records. Blocks cover one word more than there is, as a rank table does. */
#include "cst/parts/bits/select.h"
#include "lib/share/share.h"

struct pass {
    struct job *job;
    const struct tally *tally;
    struct vector copy, table; /* if they have a file */
    enum rank_kind rank;
    struct select selects[2];
    unsigned select_count;
    bool (*visit)(struct select *, uint64_t, const uint64_t *, struct select_buffers *);
};

struct buffers {
    uint64_t marks[MARK_WORDS];
    uint64_t table[MARK_WORDS / 4];
    struct select_buffers select;
};

static bool read_block(const struct pass *pass, const struct block *block, size_t *count)
{
    const struct tally *tally = pass->tally;
    *count = min64(block->count, words_of(&tally->bits) - block->first);
    return read_marks(pass->job, &tally->bits, tally->pattern, block->first, *count,
                      ((struct buffers *)block->scratch)->marks);
}

static bool run_pass(struct pass *pass, block_fn work)
{
    return ck_share(pass->job, (struct loop){.items = words_of(&pass->tally->bits) + 1,
                                             .block_size = mark_words(pass->job),
                                             .scratch_size = sizeof(struct buffers),
                                             .work = work,
                                             .context = pass});
}

static bool count_block(void *context, const struct block *block)
{
    const struct pass *pass = context;
    const uint64_t *marks = ((struct buffers *)block->scratch)->marks;
    size_t count;
    TRY(read_block(pass, block, &count));
    uint64_t sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += count_ones(marks[k]);
    pass->tally->before[block->index] = sum;
    if (!pass->copy.file)
        return true;
    write_back_in_turn(pass->copy.file, block);
    return ck_write(pass->job, pass->copy.file, pass->copy.offset + 8 * block->first, marks,
                    8 * count);
}

bool ck_tally(struct job *job, const struct vector *bits, enum pattern pattern,
              struct file *copy_to, struct tally *tally)
{
    ASSERT(bits->width == 1 && pattern != PATTERN_0 && (!copy_to || pattern == PATTERN_1));
    const uint64_t blocks = words_of(bits) / mark_words(job) + 1;
    *tally =
        (struct tally){*bits, pattern, blocks, ck_table_allocate(job, blocks, sizeof(uint64_t))};
    struct pass pass = {.job = job, .tally = tally};
    return tally->before &&
           (!copy_to || ck_shared_vector(job, copy_to, bits->length, 1, false, &pass.copy)) &&
           run_pass(&pass, count_block) && ck_table_to_starts(job, tally->before, blocks, 1);
}

static bool support_block(void *context, const struct block *block)
{
    struct pass *pass = context;
    struct buffers *buffers = block->scratch;
    size_t count;
    TRY(read_block(pass, block, &count));
    if (pass->table.file) {
        const size_t words = rank_block_words(pass->rank);
        write_back_in_turn(pass->table.file, block);
        const size_t entries = div_up(block->count, words);
        ck_rank_table(pass->rank, buffers->marks, count, pass->tally->before[block->index], entries,
                      buffers->table);
        TRY(ck_write(pass->job, pass->table.file, pass->table.offset + block->first / words * 16,
                     buffers->table, 16 * entries));
    }
    for (unsigned number = 0; number < pass->select_count; number++) {
        for (size_t k = 0; number > 0 && k < count; k++)
            buffers->marks[k] = ~buffers->marks[k];
        TRY(pass->visit(&pass->selects[number], block->index, buffers->marks, &buffers->select));
    }
    return true;
}

bool ck_append_supports(struct job *job, struct file *index, const struct tally *tally,
                        enum rank_kind rank, enum select_kind select)
{
    ASSERT(select != SELECT_ONES_AND_ZEROS || tally->pattern == PATTERN_1);
    struct pass pass = {.job = job,
                        .tally = tally,
                        .rank = rank,
                        .select_count = select,
                        .visit = ck_select_measure};
    const uint64_t entries = words_of(&tally->bits) / rank_block_words(rank) + 1;
    TRY(rank == NO_RANK || ck_shared_vector(job, index, 2 * entries, 64, false, &pass.table));
    for (unsigned k = 0; k < pass.select_count; k++)
        TRY(ck_select_begin(job, index, tally, k ? PATTERN_0 : tally->pattern, &pass.selects[k]));
    TRY(run_pass(&pass, support_block));
    for (unsigned k = 0; k < pass.select_count; k++)
        TRY(ck_select_lay_out(&pass.selects[k]));

    pass.table.file = NULL;
    pass.visit = ck_select_write;
    TRY(select == NO_SELECT || run_pass(&pass, support_block));
    for (unsigned k = 0; k < pass.select_count; k++)
        TRY(ck_seams_close(&pass.selects[k].seams));
    return true;
}
