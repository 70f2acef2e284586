/* The LCP array as sdsl's dac_vector<4>: the lowest digits of all values, then the second digits of
 * those that have one, and so on, with a bit per digit for whether another follows. One pass sizes
 * the levels, and a second streams each to its place in the file. */
#include "cst/index/dac_split.h"
#include "cst/index/parts.h"
#include "lib/bits/pack.h"
#include "lib/job/parallel.h"

#define BLOCK_ROWS 32768u
/* LCP values are below MAX_LENGTH. */
#define MOST_LEVELS 10u
#define BUFFER_WORDS 150000u

struct digits {
    size_t counts[MOST_LEVELS];
    uint64_t values[BLOCK_ROWS];
    uint64_t digits[MOST_LEVELS][BLOCK_ROWS / 16];
    uint64_t more[MOST_LEVELS][BLOCK_ROWS / 64];
};

struct level {
    uint64_t size, start; /* in digits */
    uint64_t next;
    struct bit_writer buffer;
    uint64_t buffer_offset; /* in the file */
};

struct coder {
    struct job *job;
    const struct vector *lcp;
    struct file *index;
    struct level levels[MOST_LEVELS + 1];
    unsigned level_count;
    struct bits more;
};

static bool split_block(void *context, const struct block *block)
{
    const struct coder *coder = context;
    struct digits *split = block->scratch;
    TRY(ck_vector_read(coder->job, coder->lcp, block->first, block->count, split->values));
    size_t count = block->count;
    for (unsigned level = 0; level < MOST_LEVELS; level++) {
        split->counts[level] = count;
        count = ck_dac_split(coder->job->cpu, split->values, count, split->digits[level],
                             split->more[level]);
    }
    return true;
}

static bool count_block(void *context, const struct block *block)
{
    struct coder *coder = context;
    const struct digits *split = block->scratch;
    for (unsigned level = 0; level < MOST_LEVELS; level++)
        coder->levels[level].size += split->counts[level];
    return true;
}

/* Writes the whole words. */
static bool drain(const struct coder *coder, struct level *level)
{
    const uint64_t bytes = level->buffer.size / 64 * 8;
    TRY(ck_write(coder->job, coder->index, level->buffer_offset, level->buffer.words, bytes));
    ck_write_back(coder->index, level->buffer_offset, bytes);
    level->buffer_offset += bytes;
    level->buffer.size %= 64;
    return true;
}

static bool append_block(void *context, const struct block *block)
{
    struct coder *coder = context;
    const struct digits *split = block->scratch;
    for (unsigned k = 0; k < coder->level_count; k++) {
        struct level *level = &coder->levels[k];
        if (level->buffer.size / 64 + BLOCK_ROWS / 16 >= BUFFER_WORDS || coder->job->tiny)
            TRY(drain(coder, level));
        copy_bits(&level->buffer, split->digits[k], 0, 4 * split->counts[k]);
        if (k + 1 < coder->level_count)
            ck_bits_merge(coder->more.words, level->next, split->more[k], split->counts[k]);
        level->next += split->counts[k];
    }
    return true;
}

/* A level's last word is shared with the levels after it, which have written theirs by now. */
static bool finish_levels(struct coder *coder)
{
    for (unsigned k = coder->level_count; k-- > 0;) {
        struct level *level = &coder->levels[k];
        uint64_t word;
        TRY(drain(coder, level));
        if (level->buffer.size == 0)
            continue;
        TRY(ck_read(coder->job, coder->index, level->buffer_offset, &word, sizeof word));
        word |= level->buffer.last;
        TRY(ck_write(coder->job, coder->index, level->buffer_offset, &word, sizeof word));
    }
    return true;
}

/* Per level its start, and the ones of `more` before that; two levels at least. */
static bool append_level_table(const struct coder *coder)
{
    uint64_t table[2 * MOST_LEVELS] = {0};
    const size_t rows = max64(2, coder->level_count);
    for (size_t k = 0; k < rows; k++) {
        table[2 * k] = coder->levels[k].start;
        if (k + 1 < coder->level_count)
            table[2 * k + 1] = coder->levels[k + 1].start - coder->lcp->length;
    }
    const uint8_t level_count = (uint8_t)coder->level_count;
    return ck_vector_append(coder->job, coder->index, table, 2 * rows, 64, false) &&
           ck_append(coder->job, coder->index, &level_count, 1);
}

bool ck_append_dac(struct job *job, struct file *index, const struct vector *lcp)
{
    struct coder coder = {.job = job, .lcp = lcp, .index = index};
    struct level *levels = coder.levels;
    struct loop loop = {lcp->length,           block_rows(job, BLOCK_ROWS),
                        sizeof(struct digits), split_block,
                        count_block,           &coder};
    TRY(ck_parallel(job, loop));
    for (unsigned k = 0; k < MOST_LEVELS; k++) {
        levels[k + 1].start = levels[k + 1].next = levels[k].start + levels[k].size;
        coder.level_count += levels[k].size > 0;
    }

    struct vector data;
    const uint64_t more_size = levels[coder.level_count - 1].start;
    TRY(ck_vector_create(job, index, levels[MOST_LEVELS].start, 4, false, &data) &&
        ck_bits_allocate(job, more_size, more_size / 128, &coder.more));
    for (struct level *level = levels; level < levels + coder.level_count; level++) {
        const uint64_t words = min64(BUFFER_WORDS, level->size / 16) + 2;
        level->buffer =
            (struct bit_writer){ck_alloc(job, words, sizeof(uint64_t)), 4 * level->start % 64, 0};
        level->buffer_offset = data.offset + level->start / 16 * 8;
        TRY(level->buffer.words);
    }
    loop.commit = append_block;
    ck_span(job, 0.75);
    return ck_parallel(job, loop) && finish_levels(&coder) &&
           APPEND_SUPPORTS(job, index, &coder.more, SUPPORT_BITS, SUPPORT_RANK_V5) &&
           append_level_table(&coder);
}
