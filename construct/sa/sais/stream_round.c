/* One round of a streamed pass. Three blocks on three threads:
 *
 *     read, refill, write out, count | reserve | scatter
 *           read, refill, write out, count     | reserve | scatter
 *                read, refill, write out, count          | reserve | scatter
 *
 * Only reserving goes in order, and it takes a step per bucket rather than per suffix. A block's
 * items stay in the order of their rows in both passes: the S pass takes its blocks from the back,
 * and reserves from the back of each bucket. */
#include "construct/sa/sais/stream.h"
#include "lib/bits/histogram.h"

/* Below this, a block's two system calls and its turn cost more than sharing it gains. */
#define LEAST_BLOCK 4096u

struct round {
    struct induced_stream *stream;
    enum source source;
    uint64_t first, end;
    size_t block_rows; /* blocks start at its multiples, and so share no group of rows */
};

/* A group that is only partly ours is read back, as its other rows may
 * have been written by an earlier round. */
static bool complete_groups(struct job *job, const struct vector *sa, uint64_t first, uint64_t end,
                            uint64_t *groups)
{
    const uint64_t before = first % GROUP_ROWS;
    const uint64_t after = min64(-end % GROUP_ROWS, sa->length - end);
    return (before == 0 || ck_vector_read(job, sa, first - before, before, groups)) &&
           (after == 0 || ck_vector_read(job, sa, end, after, groups + before + (end - first))) &&
           ck_vector_write(job, sa, first - before, before + (end - first) + after, groups);
}

bool ck_write_items(const struct induced_stream *stream, struct hand *hand, const uint64_t *items,
                    uint64_t first, size_t count)
{
    struct job *job = stream->level->job;
    const struct rows_out *out = stream->out;
    ck_items_to_rows(job->cpu, stream->format, items, count, hand->values + first % GROUP_ROWS,
                     hand->symbols);
    TRY(!out->bwt.file ||
        ck_write(job, out->bwt.file, out->bwt.offset + first, hand->symbols, count));
    if (out->samples)
        ck_take_samples(out->samples, first, hand->values + first % GROUP_ROWS, count);
    return !out->sa.file || complete_groups(job, &out->sa, first, first + count, hand->values);
}

/* The first symbols of the items that induce in this bucket and pass. */
static uint8_t least_inducing(const struct induced_stream *stream)
{
    return stream->s_pass ? 1 : (uint8_t)max64(stream->bucket, 1);
}

static uint8_t greatest_inducing(const struct induced_stream *stream)
{
    return stream->s_pass ? (uint8_t)stream->bucket : UINT8_MAX;
}

static void read_items(const struct round *round, const struct hand *hand)
{
    const struct induced_stream *stream = round->stream;
    if (round->source != FROM_SEEDS) {
        ck_paged_read(round->source == FROM_ROWS ? &stream->rows : &stream->stack, hand->first,
                      hand->count, hand->items);
        return;
    }
    const struct level_array seeds = from(stream->level->sa, hand->first);
    uint64_t *items = hand->items;
    for (size_t k = 0, count = hand->count; k < count; k++)
        items[k] = get(seeds, k);
}

static bool prepare_block(void *context, const struct block *block)
{
    const struct round *round = context;
    const struct induced_stream *stream = round->stream;
    const enum cpu_level cpu = stream->level->job->cpu;
    struct hand *hand = &stream->hands[block->worker];
    const uint64_t size = round->block_rows;
    const uint64_t number = stream->s_pass ? (round->end - 1) / size - block->index
                                           : round->first / size + block->index;
    hand->first = max64(round->first, number * size);
    hand->count = min64(round->end, (number + 1) * size) - hand->first;

    read_items(round, hand);
    if (round->source != FROM_STACK)
        ck_refill_items(cpu, stream->format, hand->items, hand->count, (void *)hand->values);
    if (round->source == FROM_ROWS)
        TRY(ck_write_items(stream, hand, hand->items, hand->first, hand->count));
    else
        ck_items_to_rows(cpu, stream->format, hand->items, hand->count, hand->values,
                         hand->symbols);
    memset(hand->counts, 0, sizeof hand->counts);
    ck_count_bytes(cpu, hand->symbols, hand->count, hand->counts);
    return true;
}

/* This block and all before it are in their hands, so their memory can take what they induce. */
static void give_up_source(const struct round *round, const struct hand *hand)
{
    struct induced_stream *stream = round->stream;
    if (round->source == FROM_SEEDS) {
        stream->old_seeds.size += hand->count << stream->level->sa.shift;
        ck_pool_add(&stream->pool, &stream->old_seeds);
    } else if (stream->s_pass) {
        ck_paged_drop_from(round->source == FROM_ROWS ? &stream->rows : &stream->stack,
                           hand->first);
    } else {
        ck_paged_drop_before(&stream->rows, hand->first + hand->count);
    }
}

static bool reserve_rows(void *context, const struct block *block)
{
    const struct round *round = context;
    struct induced_stream *stream = round->stream;
    struct hand *hand = &stream->hands[block->worker];
    give_up_source(round, hand);
    size_t induced = 0;
    for (unsigned bucket = least_inducing(stream); bucket <= greatest_inducing(stream); bucket++) {
        const uint64_t count = hand->counts[bucket];
        if (count == 0)
            continue;
        const uint64_t first = stream->cursors[bucket] - (stream->s_pass ? count : 0);
        stream->cursors[bucket] = stream->s_pass ? first : first + count;
        hand->cursors[bucket] = first;
        ck_paged_map(&stream->rows, first, first + count);
        induced += count;
    }
    ASSERT(round->source != FROM_SEEDS || induced == hand->count);
    if (!stream->s_pass) {
        hand->stack_place = stream->stack_size;
        stream->stack_size += hand->count - induced;
        ck_paged_map(&stream->stack, hand->stack_place, stream->stack_size);
    }
    return true;
}

static bool scatter_block(void *context, const struct block *block)
{
    const struct induced_stream *stream = ((const struct round *)context)->stream;
    struct hand *hand = &stream->hands[block->worker];
    const struct scatter scatter = {.cpu = stream->level->job->cpu,
                                    .format = stream->format,
                                    .counts = hand->counts,
                                    .least = least_inducing(stream),
                                    .greatest = greatest_inducing(stream),
                                    .cursors = hand->cursors,
                                    .rows = &stream->rows,
                                    .stack = stream->s_pass ? NULL : &stream->stack,
                                    .stack_place = hand->stack_place};
    ck_scatter_items(&scatter, hand->items, hand->values);
    return true;
}

bool ck_induce_round(struct induced_stream *stream, enum source source, uint64_t first,
                     uint64_t end)
{
    if (first == end)
        return true;
    struct job *job = stream->level->job;
    struct round round = {.stream = stream,
                          .source = source,
                          .first = first,
                          .end = end,
                          .block_rows = stream->block_rows};
    while (job->threads > 1 && round.block_rows > LEAST_BLOCK &&
           round.block_rows * 2 * job->threads > end - first)
        round.block_rows /= 2;
    const uint64_t blocks = div_up(end, round.block_rows) - first / round.block_rows;
    return ck_parallel_then(job,
                            (struct loop){.items = blocks,
                                          .block_size = 1,
                                          .work = prepare_block,
                                          .commit = reserve_rows,
                                          .context = &round},
                            scatter_block);
}

static void store_item(struct paged *array, uint64_t index, uint64_t item)
{
    const unsigned shift = array->pool->shift;
    if (!array->pages[index >> shift])
        ck_paged_map(array, index, index + 1);
    *paged_item(array->pages, shift, index) = item;
}

/* Takes the item beyond the border `*row`, moves the border past it, and induces from it. */
static uint64_t induce_one(struct induced_stream *stream, uint64_t *row)
{
    const bool s_pass = stream->s_pass;
    const unsigned shift = stream->pool.shift;
    uint64_t item = *paged_item(stream->rows.pages, shift, s_pass ? --*row : (*row)++);
    if ((*row & low_bits(shift)) == 0)
        (s_pass ? ck_paged_drop_from : ck_paged_drop_before)(&stream->rows, *row);
    if (item_symbol(item) == 0)
        item = item_at(stream->format, item);
    const uint8_t symbol = item_symbol(item);
    if (s_pass ? symbol > 0 && symbol <= stream->bucket : symbol >= stream->bucket)
        store_item(&stream->rows, s_pass ? --stream->cursors[symbol] : stream->cursors[symbol]++,
                   item_predecessor(stream->format, item));
    else if (!s_pass)
        store_item(&stream->stack, stream->stack_size++, item);
    return item;
}

bool ck_induce_singly(struct induced_stream *stream, uint64_t row)
{
    struct hand *hand = stream->hands;
    const size_t size = stream->block_rows;
    const uint64_t *cursor = &stream->cursors[stream->bucket];
    while (row != *cursor) {
        size_t count = 0;
        for (; count < size && row != *cursor; count++)
            hand->items[stream->s_pass ? size - 1 - count : count] = induce_one(stream, &row);
        TRY(ck_progress(stream->level->job, 0, 1));
        TRY(stream->s_pass ? ck_write_items(stream, hand, hand->items + size - count, row, count)
                           : ck_write_items(stream, hand, hand->items, row - count, count));
    }
    return true;
}
