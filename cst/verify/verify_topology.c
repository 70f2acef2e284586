/* A tree is the suffix tree if the children of each inner node tile its rows, there are two or
 * more, the LCP values between them are equal, and those within each are greater. */
#include "cst/verify/verify.h"
#include "lib/job/parallel.h"

#define TASK_CAPACITY 1024u

struct subtree {
    cstkit_node top;
    struct rows rows;
    uint64_t least_depth; /* 1 more than its parent's */
};

/* The top of the tree is checked on one thread, which leaves the small subtrees to all. */
struct topology {
    const struct verifier *verifier;
    uint64_t task_rows; /* at most */
    struct subtree *tasks;
    size_t task_count;
    uint64_t rows_given_out;
    _Atomic uint64_t inner_nodes;
};

struct descent {
    struct topology *topology;
    bool gives_out;
    uint64_t inner_nodes;
};

static bool check_subtree(struct descent *descent, struct subtree subtree);

static bool run_task(void *context, const struct block *block)
{
    struct topology *topology = context;
    struct descent descent = {.topology = topology};
    TRY(check_subtree(&descent, topology->tasks[block->index]));
    topology->inner_nodes += descent.inner_nodes;
    return true;
}

static bool run_tasks(struct topology *topology)
{
    struct job *job = topology->verifier->job;
    const double done = (double)topology->rows_given_out / (double)topology->verifier->tree->length;
    const struct loop loop = {
        .items = topology->task_count, .block_size = 1, .work = run_task, .context = topology};
    topology->task_count = 0;
    ck_span(job, VERIFY_LCP_DONE + (1 - VERIFY_LCP_DONE) * done);
    return ck_parallel(job, loop);
}

static bool give_out(struct topology *topology, const struct subtree *subtree)
{
    topology->tasks[topology->task_count++] = *subtree;
    topology->rows_given_out += row_count(subtree->rows);
    return topology->task_count < TASK_CAPACITY || run_tasks(topology);
}

static bool wrong_node(const struct verifier *verifier, struct rows rows)
{
    return ck_verify_fail(verifier, "its topology and its LCP array differ from row", rows.first);
}

/* Checks a node and the subtrees of its children, but for one that has most of its rows: that one
 * becomes `*heavy`. So the recursion is at most log n deep, even on a tree that is a path. */
static bool check_children(struct descent *descent, const struct subtree *parent,
                           struct subtree *heavy)
{
    const struct verifier *verifier = descent->topology->verifier;
    const struct tree *tree = verifier->tree;
    const struct rows all = parent->rows;
    struct subtree child = {tree->node.child(tree, &parent->top, 0), {0, all.first}, 0};
    uint64_t degree = 0;
    for (; child.top.opaque[NODE_CHECK] != 0; child.top = tree->node.sibling(tree, &child.top)) {
        const struct rows rows = tree->node.rows(tree, &child.top);
        if (rows.first != child.rows.end || rows.end <= rows.first || rows.end > all.end ||
            row_count(rows) == row_count(all))
            return wrong_node(verifier, all);
        child.rows = rows;
        if (rows.end < all.end) {
            const uint64_t depth = verifier_lcp(verifier, rows.end);
            if (depth < parent->least_depth || (degree > 0 && depth + 1 != child.least_depth))
                return wrong_node(verifier, all);
            child.least_depth = depth + 1;
        }
        degree++;
        if (row_count(rows) > row_count(all) / 2)
            *heavy = child;
        else if (row_count(rows) > 1)
            TRY(check_subtree(descent, child));
    }
    return (child.rows.end == all.end && degree == tree->node.degree(tree, &parent->top)) ||
           wrong_node(verifier, all);
}

static bool check_subtree(struct descent *descent, struct subtree subtree)
{
    struct topology *topology = descent->topology;
    while (row_count(subtree.rows) > 1) {
        if (descent->gives_out && row_count(subtree.rows) <= topology->task_rows)
            return give_out(topology, &subtree);
        /* A tree that is a path gives out no task, and must still be cancellable. */
        if (descent->gives_out && descent->inner_nodes % 65536 == 0)
            TRY(run_tasks(topology));
        struct subtree heavy = {0};
        TRY(check_children(descent, &subtree, &heavy));
        descent->inner_nodes++;
        subtree = heavy;
    }
    return true;
}

/* sdsl's searches assume that one pair of parentheses encloses a balanced sequence. */
static bool check_balance(const struct verifier *verifier)
{
    const uint64_t *words = verifier->tree->parentheses;
    const uint64_t count = verifier->tree->parenthesis_count;
    uint64_t open = 0;
    for (uint64_t at = 0; at < count;) {
        if (open > 64 && at % 64 == 0 && count - at >= 64) {
            open = open + UINT64_C(2) * count_ones(words[at / 64]) - 64;
            at += 64;
            continue;
        }
        open += 2 * (words[at / 64] >> (at % 64) & 1) - 1;
        at++;
        if (open > count || (open == 0) != (at == count))
            return ck_verify_fail(verifier, "its topology is not balanced at bit", at - 1);
    }
    return open == 0 || ck_verify_fail(verifier, "its topology is not balanced at bit", count - 1);
}

/* In depth-first parentheses a leaf is "()". sdsl's select runs off the end if one is missing. */
static bool check_leaves(const struct verifier *verifier)
{
    const struct tree *tree = verifier->tree;
    if (cstkit_index_info(verifier->index)->profile != CSTKIT_PROFILE_SADA)
        return true;
    uint64_t leaves = 0;
    for (uint64_t k = 0, carry = 0; k < div_up(tree->parenthesis_count, 64); k++) {
        const uint64_t word = tree->parentheses[k];
        leaves += count_ones((word << 1 | carry) & ~word);
        carry = word >> 63;
    }
    return leaves == tree->length ||
           ck_verify_fail(verifier, "its topology's number of leaves is", leaves);
}

bool ck_verify_topology(const struct verifier *verifier)
{
    struct job *job = verifier->job;
    const struct tree *tree = verifier->tree;
    struct topology topology = {.verifier = verifier,
                                .task_rows = block_rows(job, 65536),
                                .tasks = ck_alloc(job, TASK_CAPACITY, sizeof(struct subtree))};
    TRY(topology.tasks && check_balance(verifier) && check_leaves(verifier));
    struct subtree root = {.top = cstkit_root(verifier->index)};
    root.rows = tree->node.rows(tree, &root.top);
    if (root.rows.first != 0 || root.rows.end != tree->length)
        return wrong_node(verifier, all_rows(tree));
    struct descent descent = {.topology = &topology, .gives_out = true};
    TRY(check_subtree(&descent, root) && run_tasks(&topology));
    return tree->length + descent.inner_nodes + topology.inner_nodes == tree->nodes ||
           ck_verify_fail(verifier, "its number of nodes is not", tree->nodes);
}
