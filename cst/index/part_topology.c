/* The parentheses with their supports. */
#include "cst/index/excess.h"
#include "cst/index/parts.h"
#include "cst/topology/bp.h"

/* The bits, and then bp_support_sada. */
static bool append_parentheses(struct job *job, struct file *index, const struct bits *bp)
{
    struct excess_tables tables;
    return APPEND_SUPPORTS(job, index, bp, SUPPORT_BITS) &&
           ck_excess_tables(job, bp->words, bp->size, &tables) &&
           append_u64(job, index, bp->size) && append_u64(job, index, tables.small_blocks) &&
           append_u64(job, index, tables.medium_blocks) &&
           append_u64(job, index, tables.inner_nodes) &&
           APPEND_SUPPORTS(job, index, bp, SUPPORT_RANK_V5, SUPPORT_SELECT_1) &&
           ck_vector_append(job, index, tables.small, 2 * tables.small_blocks, SMALL_WIDTH, true) &&
           ck_vector_append(job, index, tables.medium,
                            2 * (tables.inner_nodes + tables.medium_blocks), tables.medium_width,
                            true);
}

bool ck_append_sct3_topology(struct job *job, struct file *index, struct file *bp_file,
                             bool integer)
{
    struct vector stored_bp;
    struct vector stored_first_child;
    struct bits bp;
    struct bits first_child;
    TRY(bp_file_open(job, bp_file, &stored_bp, &stored_first_child) &&
        ck_bits_load(job, &stored_bp, stored_bp.length / 32, &bp) &&
        append_parentheses(job, index, &bp));
    ck_free(job, bp.vector);
    const uint64_t leaves = stored_first_child.length;
    TRY(ck_bits_load(job, &stored_first_child, leaves / 32, &first_child) &&
        APPEND_SUPPORTS(job, index, &first_child, SUPPORT_BITS, SUPPORT_RANK_V5));
    /* Over bytes a node has so few children that sdsl scans for them. */
    TRY(!integer || APPEND_SUPPORTS(job, index, &first_child, SUPPORT_SELECT_1));

    uint64_t inner_nodes = 0;
    for (uint64_t word = 0; word * 64 < leaves; word++)
        inner_nodes += count_ones(first_child.words[word]);
    return append_u64(job, index, leaves == 1 ? 1 : leaves + inner_nodes);
}

bool ck_append_sada_topology(struct job *job, struct file *index, const struct vector *lcp)
{
    uint64_t size;
    const uint64_t *words = ck_dfs_bp_build(job, lcp, &size);
    struct bits bp;
    TRY(words && ck_bits_allocate(job, size, size / 32, &bp));
    memcpy(bp.words, words, div_up(size, 64) * 8);
    ck_free(job, words);
    return append_parentheses(job, index, &bp) &&
           APPEND_SUPPORTS(job, index, &bp, SUPPORT_RANK_10, SUPPORT_SELECT_10);
}
