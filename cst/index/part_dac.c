/* The LCP array as sdsl's dac_vector<4>: the lowest digits of all values, then the second digits of
 * those that have one, and so on, with a bit per digit for whether another follows. The rows are
 * cut into tasks. Once each task's digits are counted, all can stream theirs to their places. */
#include "cst/index/dac_split.h"
#include "cst/index/parts.h"
#include "cst/index/supports/supports.h"
#include "lib/share/bit_stream.h"
#include "lib/share/share.h"

/* A task writes 512 KB of lowest digits. */
#define TASK_ROWS 1048576u
#define TINY_TASK_ROWS 384u
/* Its values stay in the second-level cache while they are split. */
#define CHUNK_ROWS 32768u
/* With what it takes to start within a byte. */
#define DIGIT_WORDS (TASK_ROWS / 32 + 1 + STREAM_SLACK)
#define MORE_WORDS (TASK_ROWS / 64 + 1 + STREAM_SLACK)

struct coder {
    struct digit_counter counter; /* per task and level; after counting, the digits before it */
    const struct vector *lcp;
    unsigned level_count;
    uint64_t starts[DAC_LEVELS + 1]; /* of the levels, in digits */
    struct vector digits, more;
    struct seams seams;
};

struct level {
    struct bit_stream digits, more;
};

struct buffers {
    uint64_t values[CHUNK_ROWS];
    uint64_t digits[CHUNK_ROWS / 16], more[CHUNK_ROWS / 64];
    struct {
        uint64_t digits[DIGIT_WORDS], more[MORE_WORDS];
    } levels[]; /* for the streams */
};

static size_t task_rows(const struct job *job)
{
    return job->tiny ? TINY_TASK_ROWS : TASK_ROWS;
}

uint64_t ck_digit_counts_size(const struct job *job, uint64_t length)
{
    return (div_up(length, task_rows(job)) + rank_count(job)) * DAC_LEVELS * sizeof(uint64_t);
}

void ck_count_digits(void *counter, uint64_t first, const uint64_t *values, size_t count)
{
    const struct digit_counter *to = counter;
    const size_t rows = task_rows(to->job);
    for (size_t done = 0, part; done < count; done += part) {
        part = min64(count - done, rows - (first + done) % rows);
        uint64_t *sums = to->counts + (first + done) / rows * DAC_LEVELS;
        uint64_t counts[DAC_LEVELS] = {0};
        ck_dac_count(to->job->cpu, values + done, part, counts);
        for (unsigned level = 0; level < DAC_LEVELS && counts[level] > 0; level++)
            __atomic_fetch_add(&sums[level], counts[level], __ATOMIC_RELAXED);
    }
}

static bool count_task(void *context, const struct block *task)
{
    struct coder *coder = context;
    uint64_t *values = ((struct buffers *)task->scratch)->values;
    for (uint64_t first = task->first, end = first + task->count; first < end;
         first += CHUNK_ROWS) {
        const size_t count = min64(CHUNK_ROWS, end - first);
        TRY(ck_vector_read(coder->counter.job, coder->lcp, first, count, values));
        ck_count_digits(&coder->counter, first, values, count);
    }
    return true;
}

/* The last level has no bits of `more`. */
static bool put_chunk(const struct coder *coder, struct buffers *buffers, size_t count,
                      struct level *levels)
{
    for (unsigned k = 0; count > 0 && k < coder->level_count; k++) {
        const size_t longer = ck_dac_split(coder->counter.job->cpu, buffers->values, count,
                                           buffers->digits, buffers->more);
        TRY(ck_stream_copy(&levels[k].digits, buffers->digits, 0, 4 * count) &&
            (k + 1 == coder->level_count ||
             ck_stream_copy(&levels[k].more, buffers->more, 0, count)));
        count = longer;
    }
    return true;
}

static bool write_task(void *context, const struct block *task)
{
    struct coder *coder = context;
    struct job *job = coder->counter.job;
    struct buffers *buffers = task->scratch;
    struct level levels[DAC_LEVELS];
    write_back_in_turn(coder->digits.file, task);
    for (unsigned k = 0; k < coder->level_count; k++) {
        const uint64_t digit =
            coder->starts[k] + coder->counter.counts[task->index * DAC_LEVELS + k];
        levels[k] = (struct level){
            stream_at(&coder->seams, &coder->digits, digit, buffers->levels[k].digits, DIGIT_WORDS),
            stream_at(&coder->seams, &coder->more, min64(digit, coder->more.length),
                      buffers->levels[k].more, MORE_WORDS)};
    }
    const size_t rows = block_rows(job, CHUNK_ROWS);
    for (uint64_t first = task->first, end = first + task->count; first < end; first += rows) {
        const size_t count = min64(rows, end - first);
        TRY(ck_vector_read(job, coder->lcp, first, count, buffers->values) &&
            put_chunk(coder, buffers, count, levels));
    }
    for (unsigned k = 0; k < coder->level_count; k++)
        TRY(ck_stream_end(&levels[k].digits) && ck_stream_end(&levels[k].more));
    return true;
}

/* Per level its start, and the ones of `more` before that; two levels at least. */
static bool append_level_table(const struct coder *coder, struct file *index)
{
    const size_t rows = max64(2, coder->level_count);
    uint64_t table[1 + 2 * DAC_LEVELS] = {2 * rows * 64};
    for (size_t k = 0; k < rows; k++) {
        table[1 + 2 * k] = coder->starts[k];
        if (k + 1 < coder->level_count)
            table[2 + 2 * k] = coder->starts[k + 1] - coder->lcp->length;
    }
    const uint8_t level_count = (uint8_t)coder->level_count;
    return ck_share_append(coder->counter.job, index, table, (1 + 2 * rows) * sizeof *table) &&
           ck_share_append(coder->counter.job, index, &level_count, 1);
}

bool ck_append_dac(struct job *job, struct file *index, const struct vector *lcp, uint64_t *counts)
{
    struct coder coder = {.counter = {job, counts}, .lcp = lcp, .seams = seams_of(job, index)};
    struct loop loop = {lcp->length, task_rows(job), sizeof(struct buffers),
                        count_task,  NULL,           &coder};
    const uint64_t tasks = div_up(loop.items, loop.block_size);
    TRY(counts || ((counts = coder.counter.counts =
                        ck_alloc(job, ck_digit_counts_size(job, lcp->length), 1)) &&
                   ck_share(job, loop)));
    TRY(ck_table_to_starts(job, counts, tasks, DAC_LEVELS));
    for (unsigned k = 0; k < DAC_LEVELS; k++) {
        coder.starts[k + 1] = coder.starts[k] + counts[tasks * DAC_LEVELS + k];
        coder.level_count += coder.starts[k + 1] > coder.starts[k];
    }

    loop.work = write_task;
    loop.scratch_size += coder.level_count * sizeof(((struct buffers *)NULL)->levels[0]);
    struct tally tally;
    return ck_shared_vector(job, index, coder.starts[DAC_LEVELS], 4, false, &coder.digits) &&
           ck_shared_vector(job, index, coder.starts[coder.level_count - 1], 1, false,
                            &coder.more) &&
           ck_share(job, loop) && ck_seams_close(&coder.seams) &&
           ck_tally(job, &coder.more, PATTERN_1, NULL, &tally) &&
           ck_append_supports(job, index, &tally, RANK_V5, NO_SELECT) &&
           append_level_table(&coder, index);
}
