#include "construct/wt/shape.h"

#include "lib/bits/key_sort.h"

/* Huffman's merges take trees from two queues, the sorted leaves and the merged trees, in order of
 * weight. Merge m joins those taken as numbers 2m and 2m + 1. */
struct merging {
    struct pair *leaves; /* weight and symbol */
    uint64_t leaf_count;
    uint64_t *merged_weights;
    uint32_t *taken; /* a leaf's place in its queue, or leaf_count + a merge's number */
};

static bool sort_leaves(struct job *job, const uint64_t *counts, uint64_t sigma,
                        struct merging *merging)
{
    struct pair *leaves = merging->leaves = ck_alloc(job, sigma, sizeof *leaves);
    TRY(leaves);
    size_t count = 0;
    for (uint64_t symbol = 0; symbol < sigma; symbol++)
        if (counts[symbol])
            leaves[count++] = (struct pair){counts[symbol], symbol};
    ck_sort_pairs(leaves, count);
    /* Equal weights go by symbol. */
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_equal_keys(leaves, first, count);
        for (size_t k = first; k < end; k++)
            leaves[k].key = leaves[k].value;
        ck_sort_pairs(leaves + first, end - first);
        for (size_t k = first; k < end; k++)
            leaves[k].key = counts[leaves[k].value];
    }
    merging->leaf_count = count;
    return count < UINT32_MAX / 2 ||
           ck_fail(job, CSTKIT_ERR_INPUT, "the text has 2^31 - 1 distinct symbols or more");
}

static void merge(const struct merging *merging)
{
    const uint64_t leaf_count = merging->leaf_count;
    uint64_t leaf = 0;
    uint64_t merged = 0;
    for (uint64_t k = 0; k < 2 * (leaf_count - 1); k++) {
        const bool take_leaf =
            leaf < leaf_count &&
            (merged == k / 2 || merging->leaves[leaf].key <= merging->merged_weights[merged]);
        merging->merged_weights[k / 2] +=
            take_leaf ? merging->leaves[leaf].key : merging->merged_weights[merged];
        merging->taken[k] = (uint32_t)(take_leaf ? leaf++ : leaf_count + merged++);
    }
}

/* Until a node is reached, its label says which tree it is. */
static void lay_out(const struct merging *merging, struct shape *shape)
{
    const uint64_t leaf_count = merging->leaf_count;
    shape->nodes[0].label = (uint32_t)(shape->node_count - 1);
    uint32_t next = 1;
    for (struct shape_node *node = shape->nodes; node < shape->nodes + shape->node_count; node++) {
        const uint64_t tree = node->label;
        node->first_bit = shape->bits;
        if (tree < leaf_count) {
            node->weight = merging->leaves[tree].key;
            node->label = (uint32_t)merging->leaves[tree].value;
            continue;
        }
        node->weight = merging->merged_weights[tree - leaf_count];
        node->left = next;
        shape->bits += node->weight;
        for (unsigned side = 0; side < 2; side++)
            shape->nodes[next++].label = merging->taken[2 * (tree - leaf_count) + side];
    }
}

/* Returns the rank after the subtree's last leaf. */
static uint32_t rank_leaves(struct shape *shape, struct shape_node *node, uint32_t rank,
                            unsigned depth)
{
    if (!node->left) {
        shape->depth = (unsigned)max64(shape->depth, depth);
        shape->leaf_rank[node->label] = rank;
        return rank + 1;
    }
    node->label = rank_leaves(shape, &shape->nodes[node->left], rank, depth + 1);
    return rank_leaves(shape, &shape->nodes[node->left + 1], node->label, depth + 1);
}

bool ck_shape_build(struct job *job, const uint64_t *counts, uint64_t sigma, struct shape *shape)
{
    struct merging merging;
    TRY(sort_leaves(job, counts, sigma, &merging));
    *shape = (struct shape){.node_count = 2 * merging.leaf_count - 1};
    TRY(merging.merged_weights = ck_alloc(job, merging.leaf_count, sizeof(uint64_t)));
    TRY(merging.taken = ck_alloc(job, shape->node_count, sizeof(uint32_t)));
    TRY(shape->nodes = ck_alloc(job, shape->node_count, sizeof *shape->nodes));
    TRY(shape->leaf_rank = ck_alloc(job, max64(sigma, 256), sizeof(uint32_t)));
    merge(&merging);
    lay_out(&merging, shape);
    rank_leaves(shape, shape->nodes, 0, 0);
    ck_free(job, merging.leaves);
    ck_free(job, merging.merged_weights);
    ck_free(job, merging.taken);
    return true;
}
