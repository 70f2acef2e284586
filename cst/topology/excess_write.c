/* bp_support_sada: rank and select, then the least and greatest excess of opening parentheses in
 * each small block, and in each node of a heap over the medium blocks. */
#include "cst/parts/bits/marks.h"
#include "lib/bits/bitmap.h"
#include "lib/bits/pack.h"
#include "lib/share/share.h"

#define SMALL_BITS 256u
#define SMALL_WIDTH 9u
#define SMALL_PER_MEDIUM 32u
#define MEDIUM_BITS (UINT64_C(1) * SMALL_PER_MEDIUM * SMALL_BITS)
/* 512 KB of parentheses. */
#define MEDIUM_PER_TASK 512u

/* Of the excess after each parenthesis, relative to the start. */
struct range {
    int32_t least, greatest, total;
};

struct builder {
    struct job *job;
    const struct vector *bp;
    struct vector small; /* per block, 1 - least and 1 + greatest */
    struct range *mediums;
    struct range of_byte[256];
};

struct buffers {
    uint64_t bp[MEDIUM_PER_TASK * MEDIUM_BITS / 64];
    uint64_t entries[2 * MEDIUM_PER_TASK * SMALL_PER_MEDIUM];
};

static const struct range empty = {INT16_MAX, INT16_MIN, 0};

INLINE struct range join(struct range left, struct range right)
{
    const int32_t least = left.total + right.least;
    const int32_t greatest = left.total + right.greatest;
    return (struct range){least < left.least ? least : left.least,
                          greatest > left.greatest ? greatest : left.greatest,
                          left.total + right.total};
}

INLINE struct range join_bit(struct range left, bool opens)
{
    const int32_t step = opens ? 1 : -1;
    return join(left, (struct range){step, step, step});
}

INLINE struct range range_of(const struct builder *builder, const uint64_t *bp, size_t bits)
{
    struct range range = empty;
    for (size_t byte = 0; byte < bits / 8; byte++)
        range = join(range, builder->of_byte[((const uint8_t *)bp)[byte]]);
    for (size_t bit = bits / 8 * 8; bit < bits; bit++)
        range = join_bit(range, bit_at(bp, bit));
    return range;
}

/* The task's items are bits. A medium block's entries fill whole words. */
static bool measure_task(void *context, const struct block *task)
{
    const struct builder *builder = context;
    struct buffers *buffers = task->scratch;
    TRY(read_marks(builder->job, builder->bp, PATTERN_1, task->first / 64, div_up(task->count, 64),
                   buffers->bp));
    struct range *mediums = builder->mediums + task->first / MEDIUM_BITS;
    const size_t blocks = div_up(task->count, SMALL_BITS);
    for (size_t block = 0; block < blocks; block++) {
        const uint64_t *bp = buffers->bp + block * SMALL_BITS / 64;
        const size_t left = task->count - block * SMALL_BITS;
        const struct range range =
            left >= SMALL_BITS ? range_of(builder, bp, SMALL_BITS) : range_of(builder, bp, left);
        buffers->entries[2 * block] = (uint64_t)(1 - range.least);
        buffers->entries[2 * block + 1] = (uint64_t)(1 + (int64_t)range.greatest);
        struct range *medium = &mediums[block / SMALL_PER_MEDIUM];
        *medium = join(block % SMALL_PER_MEDIUM ? *medium : empty, range);
    }
    return ck_vector_write(builder->job, &builder->small, 2 * task->first / SMALL_BITS, 2 * blocks,
                           buffers->entries);
}

/* Per node, size - least and size + greatest. */
static bool append_heap(const struct builder *builder, struct file *index, uint64_t inner_nodes,
                        uint64_t leaves)
{
    const uint64_t size = builder->bp->length;
    const uint64_t entries = 2 * (inner_nodes + leaves);
    uint64_t *heap = ck_alloc(builder->job, entries, sizeof *heap);
    TRY(heap);
    int64_t before = 0;
    for (uint64_t leaf = 0; leaf < leaves; leaf++) {
        const struct range range = builder->mediums[leaf];
        heap[2 * (inner_nodes + leaf)] = size - (uint64_t)(before + range.least);
        heap[2 * (inner_nodes + leaf) + 1] = size + (uint64_t)(before + range.greatest);
        before += range.total;
    }
    for (uint64_t entry = entries; entry-- > 2;) {
        uint64_t *parent = &heap[(entry / 2 - 1) / 2 * 2 + entry % 2];
        *parent = max64(*parent, heap[entry]);
    }
    const unsigned width = bit_width(2 * size + 2);
    ck_pack(builder->job->cpu, heap, width, entries);
    return ck_vector_append(builder->job, index, heap, entries, width, true);
}

uint64_t ck_bp_support_memory(uint64_t bits)
{
    /* The heap has up to three nodes a leaf. */
    return bits / MEDIUM_BITS * (sizeof(struct range) + 6 * sizeof(uint64_t));
}

bool ck_append_bp_support(struct job *job, struct file *index, const struct tally *tally)
{
    const uint64_t size = tally->bits.length;
    const uint64_t leaves = div_up(size, MEDIUM_BITS);
    uint64_t inner_nodes = 0;
    while (inner_nodes + 1 < leaves)
        inner_nodes = 2 * inner_nodes + 1;
    const uint64_t header[] = {size, div_up(size, SMALL_BITS), leaves, inner_nodes};
    struct builder builder = {.job = job, .bp = &tally->bits};
    for (unsigned byte = 0; byte < 256; byte++) {
        builder.of_byte[byte] = empty;
        for (unsigned bit = 0; bit < 8; bit++)
            builder.of_byte[byte] = join_bit(builder.of_byte[byte], byte >> bit & 1);
    }
    const size_t per_task = job->tiny ? 1 : MEDIUM_PER_TASK;
    const uint64_t tasks = div_up(leaves, per_task);
    TRY(ck_share_append(job, index, header, sizeof header) &&
        ck_append_supports(job, index, tally, RANK_V5, SELECT_MARKS) &&
        ck_shared_vector(job, index, 2 * div_up(size, SMALL_BITS), SMALL_WIDTH, true,
                         &builder.small));
    TRY((builder.mediums = ck_table_allocate(job, tasks, per_task * sizeof(struct range))) &&
        ck_share(job, (struct loop){.items = size,
                                    .block_size = per_task * MEDIUM_BITS,
                                    .scratch_size = sizeof(struct buffers),
                                    .work = measure_task,
                                    .context = &builder}) &&
        ck_table_gather(job, builder.mediums, tasks, per_task * sizeof(struct range)));
    return (own_rank(job) > 0 || append_heap(&builder, index, inner_nodes, leaves)) &&
           ck_shared_sync(job, index);
}
