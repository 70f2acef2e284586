/* The bits of the wavelet tree. Each symbol becomes the rank of its leaf, so that every node splits
 * its keys by one comparison; a block is then pushed down the tree within the cache. */
#include "construct/wt/partition.h"
#include "construct/wt/wt.h"
#include "lib/bits/pack.h"
#include "lib/job/parallel.h"

#define BLOCK_ROWS 65536u

/* What one block adds to one node. */
struct share {
    uint32_t node, count;
};

struct builder {
    struct job *job;
    const struct vector *bwt;
    const struct shape *shape;
    unsigned shift; /* of keys */
    size_t key_bytes, most_shares;
    uint8_t byte_ranks[256];
    uint64_t *next_bit; /* per node */
    uint64_t *bits;
};

/* A worker's scratch. The shares end with a count of 0, and their bits start on whole words. */
struct descent {
    uint8_t *keys, *spare;
    struct share *shares;
    uint64_t *words;
};

static struct descent descent_in(const struct builder *builder, void *scratch)
{
    uint8_t *keys = scratch;
    struct share *shares = (void *)(keys + 2 * builder->key_bytes);
    return (struct descent){keys, keys + builder->key_bytes, shares,
                            (void *)(shares + builder->most_shares)};
}

/* The upper keys move to `spare`, and the room that they leave is their own spare. */
static void descend(const struct builder *builder, struct descent *descent, uint32_t number,
                    uint8_t *keys, size_t count, uint8_t *spare)
{
    const struct shape_node *nodes = builder->shape->nodes;
    for (; count > 0 && nodes[number].left; number = nodes[number].left) {
        const size_t ones = ck_partition_keys(builder->job->cpu, builder->shift, keys, count,
                                              nodes[number].label, spare, descent->words);
        *descent->shares++ = (struct share){number, (uint32_t)count};
        descent->words += div_up(count, 64);
        count -= ones;
        descend(builder, descent, nodes[number].left + 1, spare, ones,
                keys + (count << builder->shift));
    }
}

static bool split_block(void *context, const struct block *block)
{
    const struct builder *builder = context;
    struct descent descent = descent_in(builder, block->scratch);
    const size_t count = block->count;
    TRY(ck_symbols_read(builder->job, builder->bwt, block->first, count, builder->shift,
                        descent.spare));
    if (builder->shift == 0) {
        for (size_t k = 0; k < count; k++)
            descent.keys[k] = builder->byte_ranks[descent.spare[k]];
    } else {
        for (size_t k = 0; k < count; k++)
            set_symbol(descent.keys, 2, k,
                       builder->shape->leaf_rank[symbol_at(descent.spare, 2, k)]);
    }
    descend(builder, &descent, 0, descent.keys, count, descent.spare);
    descent.shares->count = 0;
    return true;
}

static bool append_block(void *context, const struct block *block)
{
    const struct builder *builder = context;
    const struct descent descent = descent_in(builder, block->scratch);
    const uint64_t *words = descent.words;
    for (const struct share *share = descent.shares; share->count; share++) {
        ck_bits_merge(builder->bits, builder->next_bit[share->node], words, share->count);
        builder->next_bit[share->node] += share->count;
        words += div_up(share->count, 64);
    }
    return true;
}

bool ck_wt_bits(struct job *job, const struct vector *bwt, const struct shape *shape,
                uint64_t *bits)
{
    const size_t rows = min64(bwt->length, block_rows(job, BLOCK_ROWS));
    const unsigned shift = bwt->width <= 8 ? 0 : 2;
    struct builder builder = {
        .job = job,
        .bwt = bwt,
        .shape = shape,
        .shift = shift,
        .key_bytes = div_up(rows << shift, 64) * 64 + PARTITION_SLACK,
        .most_shares = min64(shape->node_count / 2, rows * shape->depth) + 1,
        .next_bit = ck_alloc(job, shape->node_count, sizeof(uint64_t)),
        .bits = bits,
    };
    TRY(builder.next_bit);
    for (uint64_t node = 0; node < shape->node_count; node++)
        builder.next_bit[node] = shape->nodes[node].first_bit;
    for (unsigned symbol = 0; symbol < 256; symbol++)
        builder.byte_ranks[symbol] = (uint8_t)shape->leaf_rank[symbol];
    const size_t scratch =
        2 * builder.key_bytes + 16 * builder.most_shares + rows * shape->depth / 8 + 8;
    return ck_parallel(
        job, (struct loop){bwt->length, rows, scratch, split_block, append_block, &builder});
}
