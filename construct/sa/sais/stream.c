/* The last two passes over a byte text, without a suffix array in memory.
 *
 * A pass reads each row once, soon after filling it. So a bucket is a queue, and a row can go to
 * the files as it is read. Each LMS suffix starts one chain of predecessors, of which one waits at
 * a time: in a bucket, or on the stack between the passes. At most half of all suffixes are LMS, so
 * the room of 4-byte entries holds items of 8, and those spare most looks at the text (items.h).
 *
 * A round reads all that waits in a bucket, and the next what that round has added to it. */
#include "construct/sa/sais/stream.h"

/* A block takes 17 bytes a row, which should stay in the second cache level. Half of this was
 * slower, as the kernel then caches the files in smaller units. */
#define BLOCK_ROWS 32768u
/* Rounds in a bucket only get shorter. Below this, their fixed cost outweighs their rows'. */
#define LEAST_ROUND 1024u

static void plan_round(struct induced_stream *stream, uint64_t items)
{
    const struct level *level = stream->level;
    const double share = (double)(stream->induced += items) / (double)level->length;
    ck_span(level->job, level->progress[1] + (level->progress[3] - level->progress[1]) * share);
}

/* Reads the bucket from the border `row` up to its cursor, which moves on meanwhile. */
static bool read_bucket(struct induced_stream *stream, uint64_t row)
{
    const uint64_t least = stream->level->job->tiny ? 4 : LEAST_ROUND;
    for (;;) {
        const uint64_t cursor = stream->cursors[stream->bucket];
        const uint64_t first = min64(row, cursor);
        const uint64_t end = max64(row, cursor);
        plan_round(stream, end - first);
        if (end - first < least)
            return ck_induce_singly(stream, row);
        TRY(ck_induce_round(stream, FROM_ROWS, first, end));
        row = cursor;
    }
}

/* Where the seeds from `first` on stop starting with `symbol`. */
static uint64_t end_of_seeds(const struct level *level, uint64_t first, uint64_t end,
                             unsigned symbol)
{
    while (first < end) {
        const uint64_t middle = first + (end - first) / 2;
        if (level->text.bytes[get(level->sa, middle)] <= symbol)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

static bool run_passes(struct induced_stream *stream, const uint64_t starts[257],
                       uint64_t lms_count)
{
    uint64_t stacked_before[257] = {0};
    memcpy(stream->cursors, starts, sizeof stream->cursors);
    for (uint64_t seed = 0; stream->bucket < 256; stream->bucket++) {
        const uint64_t end = end_of_seeds(stream->level, seed, lms_count, stream->bucket);
        TRY(read_bucket(stream, starts[stream->bucket]) &&
            ck_induce_round(stream, FROM_SEEDS, seed, end));
        stacked_before[stream->bucket + 1] = stream->stack_size;
        seed = end;
    }
    const uint64_t pages = stream->rows.high;
    ck_paged_drop_from(&stream->rows, 0);
    stream->rows =
        (struct paged){.pool = &stream->pool, .pages = stream->rows.pages, .high = pages};

    stream->s_pass = true;
    memcpy(stream->cursors, starts + 1, sizeof stream->cursors);
    while (--stream->bucket > 0)
        TRY(read_bucket(stream, starts[stream->bucket + 1]) &&
            ck_induce_round(stream, FROM_STACK, stacked_before[stream->bucket],
                            stacked_before[stream->bucket + 1]));
    return true;
}

static bool allocate_hands(struct induced_stream *stream)
{
    struct job *job = stream->level->job;
    const size_t rows = stream->block_rows + ITEM_SLACK + 2 * GROUP_ROWS;
    const size_t size = div_up(rows * (2 * sizeof(uint64_t) + 1), 64) * 64;
    uint8_t *bytes = ck_alloc(job, job->threads, size);
    TRY(bytes && (stream->hands = ck_alloc(job, job->threads, sizeof *stream->hands)));
    for (unsigned worker = 0; worker < job->threads; worker++, bytes += size) {
        struct hand *hand = &stream->hands[worker];
        hand->items = (void *)bytes;
        hand->values = hand->items + rows;
        hand->symbols = (void *)(hand->values + rows);
    }
    return true;
}

bool ck_induce_to_files(const struct level *level, uint64_t lms_count, const struct rows_out *out)
{
    ASSERT(level->text.shift == 0 && lms_count <= level->length / 2);
    struct job *job = level->job;
    const unsigned position_bytes = job->wide ? 5 : (bit_width(level->length - 1) + 7) / 8;
    struct induced_stream stream = {
        .level = level,
        .out = out,
        .format = {level->text.bytes, low_bits(8 * (uint64_t)position_bytes)},
        .block_rows = block_rows(job, BLOCK_ROWS),
        .old_seeds = {level->sa.bytes, 0},
    };
    uint64_t starts[257] = {0};
    if (out->byte_counts)
        memcpy(starts, out->byte_counts, level->sigma * sizeof *starts);
    else
        TRY(ck_count_text_bytes(level, (struct level_array){(uint8_t *)starts, 3}));
    counts_to_starts(starts, COUNT_OF(starts));
    TRY(allocate_hands(&stream) &&
        ck_pool_begin(level, free_space(level, lms_count, level->length), &stream.pool) &&
        ck_paged_begin(job, &stream.pool, level->length, &stream.rows) &&
        ck_paged_begin(job, &stream.pool, lms_count + 1, &stream.stack));
    /* The sentinel's row is the only one that no pass fills. */
    const uint64_t sentinel = item_at(stream.format, level->length - 1);
    return ck_write_items(&stream, stream.hands, &sentinel, 0, 1) &&
           run_passes(&stream, starts, lms_count);
}
