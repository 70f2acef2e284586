#include "cst/index/excess.h"

#include "lib/bits/bitmap.h"
#include "lib/bits/pack.h"
#include "lib/job/parallel.h"

#define MEDIUM_PER_TASK 256u

struct range {
    int64_t least, greatest, total;
};

struct builder {
    const uint64_t *bp;
    uint64_t size;
    struct excess_tables *tables;
    struct range *mediums; /* each relative to its start */
    struct range of_byte[256];
};

static const struct range empty = {INT32_MAX, INT32_MIN, 0};

INLINE struct range join(struct range left, struct range right)
{
    const int64_t least = left.total + right.least;
    const int64_t greatest = left.total + right.greatest;
    return (struct range){least < left.least ? least : left.least,
                          greatest > left.greatest ? greatest : left.greatest,
                          left.total + right.total};
}

INLINE struct range join_bit(struct range left, bool opens)
{
    const int64_t step = opens ? 1 : -1;
    return join(left, (struct range){step, step, step});
}

static struct range small_range(const struct builder *builder, uint64_t block)
{
    const uint64_t end = min64(builder->size, (block + 1) * SMALL_BLOCK_BITS);
    struct range range = empty;
    uint64_t at = block * SMALL_BLOCK_BITS;
    for (; at + 8 <= end; at += 8)
        range = join(range, builder->of_byte[((const uint8_t *)builder->bp)[at / 8]]);
    for (; at < end; at++)
        range = join_bit(range, bit_at(builder->bp, at));
    return range;
}

static bool fill_mediums(void *context, const struct block *block)
{
    const struct builder *builder = context;
    const struct excess_tables *tables = builder->tables;
    for (uint64_t medium = block->first; medium < block->first + block->count; medium++) {
        /* A medium block's entries fill whole words. */
        const uint64_t first = medium * SMALL_PER_MEDIUM;
        uint64_t words[2 * SMALL_PER_MEDIUM * SMALL_WIDTH / 64 + 1];
        struct bit_writer writer = {words, 0, 0};
        struct range whole = empty;
        for (uint64_t small = first; small < min64(first + SMALL_PER_MEDIUM, tables->small_blocks);
             small++) {
            const struct range range = small_range(builder, small);
            put_bits(&writer, (uint64_t)(1 - range.least), SMALL_WIDTH);
            put_bits(&writer, (uint64_t)(1 + range.greatest), SMALL_WIDTH);
            whole = join(whole, range);
        }
        flush_bits(&writer);
        memcpy(tables->small + 2 * first * SMALL_WIDTH / 64, words, div_up(writer.size, 64) * 8);
        builder->mediums[medium] = whole;
    }
    return true;
}

static void fill_heap(const struct builder *builder)
{
    const struct excess_tables *tables = builder->tables;
    uint64_t *heap = tables->medium;
    int64_t before = 0;
    for (uint64_t medium = 0; medium < tables->medium_blocks; medium++) {
        const struct range range = builder->mediums[medium];
        heap[2 * (tables->inner_nodes + medium)] = builder->size - (uint64_t)(before + range.least);
        heap[2 * (tables->inner_nodes + medium) + 1] =
            builder->size + (uint64_t)(before + range.greatest);
        before += range.total;
    }
    for (uint64_t entry = 2 * (tables->inner_nodes + tables->medium_blocks); entry-- > 2;) {
        uint64_t *parent = &heap[(entry / 2 - 1) / 2 * 2 + entry % 2];
        *parent = max64(*parent, heap[entry]);
    }
}

bool ck_excess_tables(struct job *job, const uint64_t *bp, uint64_t size,
                      struct excess_tables *tables)
{
    *tables = (struct excess_tables){.small_blocks = div_up(size, SMALL_BLOCK_BITS),
                                     .medium_width = bit_width(2 * size + 2)};
    tables->medium_blocks = div_up(tables->small_blocks, SMALL_PER_MEDIUM);
    while (tables->inner_nodes + 1 < tables->medium_blocks)
        tables->inner_nodes = 2 * tables->inner_nodes + 1;
    const uint64_t entries = 2 * (tables->inner_nodes + tables->medium_blocks);

    struct builder builder = {
        bp, size, tables, ck_alloc(job, tables->medium_blocks, sizeof(struct range)), {{0}}};
    for (unsigned byte = 0; byte < 256; byte++) {
        builder.of_byte[byte] = empty;
        for (unsigned bit = 0; bit < 8; bit++)
            builder.of_byte[byte] = join_bit(builder.of_byte[byte], byte >> bit & 1);
    }
    TRY(builder.mediums &&
        (tables->small = bitmap_allocate(job, 2 * tables->small_blocks * SMALL_WIDTH)) &&
        (tables->medium = ck_alloc(job, entries, sizeof(uint64_t))));
    TRY(ck_parallel(job, (struct loop){tables->medium_blocks, job->tiny ? 1 : MEDIUM_PER_TASK, 0,
                                       fill_mediums, NULL, &builder}));
    fill_heap(&builder);
    ck_pack(job->cpu, tables->medium, tables->medium_width, entries);
    return true;
}
