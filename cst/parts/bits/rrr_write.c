/* The bits in blocks of 63, each as its class, the number of its ones, and its offset among the
 * blocks of that class. One pass adds up the ones and the offsets' bits, and a second writes. */
#include "cst/parts/bits/supports.h"
#include "lib/share/bit_stream.h"
#include "lib/share/share.h"

#define BLOCK_BITS 63u
#define CLASS_WIDTH 6u
/* Blocks from one sample to the next. Such a run takes whole bytes. */
#define RUN_BLOCKS 32u
#define RUN_BITS (UINT64_C(1) * RUN_BLOCKS * BLOCK_BITS)
/* About 512 KB of bits. */
#define TASK_RUNS 2048u

enum { SUM_ONES, SUM_OFFSET_BITS, SUM_COLUMNS };
enum { CLASSES, OFFSETS, POINTERS, RANKS, INVERTED, ARRAY_COUNT };

struct coder {
    struct job *job;
    const struct vector *bits;
    uint64_t blocks; /* the last is short, or empty */
    uint64_t binomials[BLOCK_BITS + 1][BLOCK_BITS + 1];
    uint8_t offset_widths[BLOCK_BITS + 1];
    uint64_t *sums; /* per task */
    struct vector arrays[ARRAY_COUNT];
    struct seams seams;
};

struct buffers {
    uint8_t bytes[TASK_RUNS * RUN_BITS / 8 + PACK_SLACK];
    uint64_t words[ARRAY_COUNT][32768];
};

static void fill_binomials(struct coder *coder)
{
    for (unsigned n = 0; n <= BLOCK_BITS; n++) {
        coder->binomials[n][0] = 1;
        for (unsigned k = 1; k <= n; k++)
            coder->binomials[n][k] = coder->binomials[n - 1][k - 1] + coder->binomials[n - 1][k];
    }
    for (unsigned ones = 1; ones < BLOCK_BITS; ones++)
        coder->offset_widths[ones] = (uint8_t)bit_width(coder->binomials[BLOCK_BITS][ones]);
}

/* How many blocks of its class come before `block`, compared from their lowest bits. */
INLINE uint64_t offset_of(const struct coder *coder, uint64_t block)
{
    /* The complements stand in the opposite order, and may have fewer ones to visit. */
    const unsigned ones = count_ones(block);
    const bool dense = ones > BLOCK_BITS / 2;
    uint64_t rest = dense ? block ^ low_bits(BLOCK_BITS) : block;
    uint64_t offset = 0;
    for (unsigned left = dense ? BLOCK_BITS - ones : ones; left > 0; left--, rest &= rest - 1)
        offset += coder->binomials[BLOCK_BITS - 1 - lowest_one(rest)][left];
    return dense ? coder->binomials[BLOCK_BITS][ones] - 1 - offset : offset;
}

/* The task's items are blocks. Zeros follow the vector's last bit. */
static bool read_task(const struct coder *coder, const struct block *task, uint8_t *bytes)
{
    const uint64_t first = task->first * BLOCK_BITS / 8;
    const uint64_t end =
        div_up(min64(coder->bits->length, (task->first + task->count) * BLOCK_BITS), 8);
    memset(bytes + (end - first), 0, PACK_SLACK);
    return ck_read(coder->job, coder->bits->file, coder->bits->offset + first, bytes, end - first);
}

static bool sum_task(void *context, const struct block *task)
{
    const struct coder *coder = context;
    struct buffers *buffers = task->scratch;
    TRY(read_task(coder, task, buffers->bytes));
    uint64_t sums[SUM_COLUMNS] = {0};
    for (size_t k = 0; k < task->count; k++) {
        const unsigned ones = count_ones(packed_get(buffers->bytes, k * BLOCK_BITS, BLOCK_BITS));
        sums[SUM_ONES] += ones;
        sums[SUM_OFFSET_BITS] += coder->offset_widths[ones];
    }
    memcpy(coder->sums + SUM_COLUMNS * task->index, sums, sizeof sums);
    return true;
}

/* Codes the run from block number `first` on, and advances `sums` over it. */
static bool put_run(const struct coder *coder, uint64_t first, const uint8_t *bytes, uint64_t *sums,
                    struct bit_stream *streams)
{
    const size_t count = min64(RUN_BLOCKS, coder->blocks - first);
    const bool empty = first * BLOCK_BITS == coder->bits->length;
    uint64_t blocks[RUN_BLOCKS];
    unsigned dense = 0;
    for (size_t k = 0; k < count; k++) {
        blocks[k] = packed_get(bytes, k * BLOCK_BITS, BLOCK_BITS);
        dense += count_ones(blocks[k]) > BLOCK_BITS / 2;
    }
    const bool inverted = count == RUN_BLOCKS && dense > RUN_BLOCKS / 2;
    TRY(stream_put(&streams[POINTERS], empty ? 0 : sums[SUM_OFFSET_BITS],
                   coder->arrays[POINTERS].width) &&
        stream_put(&streams[RANKS], sums[SUM_ONES], coder->arrays[RANKS].width) &&
        stream_put(&streams[INVERTED], inverted, 1));
    for (size_t k = 0; k < count; k++) {
        const unsigned ones = count_ones(blocks[k]);
        TRY(stream_put(&streams[CLASSES], inverted ? BLOCK_BITS - ones : ones, CLASS_WIDTH) &&
            stream_put(&streams[OFFSETS], offset_of(coder, blocks[k]), coder->offset_widths[ones]));
        sums[SUM_ONES] += ones;
        sums[SUM_OFFSET_BITS] += coder->offset_widths[ones];
    }
    /* The ranks end with the total, which an empty run has given already. */
    return first + count < coder->blocks || empty ||
           stream_put(&streams[RANKS], sums[SUM_ONES], coder->arrays[RANKS].width);
}

static bool write_task(void *context, const struct block *task)
{
    struct coder *coder = context;
    struct buffers *buffers = task->scratch;
    uint64_t sums[SUM_COLUMNS];
    memcpy(sums, coder->sums + SUM_COLUMNS * task->index, sizeof sums);
    const uint64_t run = task->first / RUN_BLOCKS;
    const uint64_t firsts[ARRAY_COUNT] = {task->first, sums[SUM_OFFSET_BITS], run, run, run};
    struct bit_stream streams[ARRAY_COUNT];
    write_back_in_turn(coder->seams.file, task);
    for (unsigned k = 0; k < ARRAY_COUNT; k++)
        streams[k] = stream_at(&coder->seams, &coder->arrays[k], firsts[k], buffers->words[k],
                               COUNT_OF(buffers->words[k]));
    TRY(read_task(coder, task, buffers->bytes));
    for (size_t done = 0; done < task->count; done += RUN_BLOCKS)
        TRY(put_run(coder, task->first + done, buffers->bytes + done * BLOCK_BITS / 8, sums,
                    streams));
    for (unsigned k = 0; k < ARRAY_COUNT; k++)
        TRY(ck_stream_end(&streams[k]));
    return true;
}

static bool create_arrays(struct coder *coder, struct file *index, const uint64_t *total)
{
    struct job *job = coder->job;
    const uint64_t length = coder->bits->length;
    const uint64_t runs = div_up(coder->blocks, RUN_BLOCKS);
    struct vector *arrays = coder->arrays;
    return share_append_u64(job, index, length) &&
           ck_shared_vector(job, index, coder->blocks, CLASS_WIDTH, true, &arrays[CLASSES]) &&
           ck_shared_vector(job, index, max64(total[SUM_OFFSET_BITS], 64), 1, false,
                            &arrays[OFFSETS]) &&
           ck_shared_vector(job, index, runs, bit_width(total[SUM_OFFSET_BITS]), true,
                            &arrays[POINTERS]) &&
           ck_shared_vector(job, index, runs + (length % RUN_BITS > 0), bit_width(total[SUM_ONES]),
                            true, &arrays[RANKS]) &&
           ck_shared_vector(job, index, runs, 1, false, &arrays[INVERTED]);
}

bool ck_append_rrr(struct job *job, struct file *index, const struct vector *bits)
{
    struct coder coder = {.job = job,
                          .bits = bits,
                          .blocks = bits->length / BLOCK_BITS + 1,
                          .seams = seams_of(job, index)};
    fill_binomials(&coder);
    struct loop loop = {.items = coder.blocks,
                        .block_size = (size_t)RUN_BLOCKS * (job->tiny ? 1 : TASK_RUNS),
                        .scratch_size = sizeof(struct buffers),
                        .work = sum_task,
                        .context = &coder};
    const uint64_t tasks = div_up(loop.items, loop.block_size);
    TRY((coder.sums = ck_table_allocate(job, tasks, SUM_COLUMNS * sizeof(uint64_t))) &&
        ck_share(job, loop) && ck_table_to_starts(job, coder.sums, tasks, SUM_COLUMNS));
    loop.work = write_task;
    return create_arrays(&coder, index, coder.sums + SUM_COLUMNS * tasks) && ck_share(job, loop) &&
           ck_seams_close(&coder.seams);
}
