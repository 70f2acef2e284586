/* Every operation on every node, in every profile and format, against a tree of pointers. */
#include "tests/query/pointer_tree.h"

#include <stdlib.h>

static struct sample *sample;
static struct pointer_tree tree;
static cstkit_index *built;

/* Each calls `function(index, arguments..., &result)`. */
#define EXPECT_NUMBER(expected, function, ...)      \
    do {                                            \
        uint64_t number_ = UINT64_MAX / 3;          \
        OK(function(built, __VA_ARGS__, &number_)); \
        EXPECT_EQUAL(number_, expected);            \
    } while (0)
#define EXPECT_NODE(expected, function, ...)                     \
    do {                                                         \
        cstkit_node node_ = {{1, 2, 3, 4, 5, 6}};                \
        OK(function(built, __VA_ARGS__, &node_));                \
        EXPECT(is_node_of(node_, expected), "wrong " #function); \
    } while (0)

static bool is_node_of(cstkit_node node, const struct vertex *vertex)
{
    return cstkit_node_exists(node) == (vertex != NULL) &&
           cstkit_node_equal(node, vertex ? vertex->node : (cstkit_node){{0}});
}

static uint64_t draw(uint64_t bound)
{
    return random_below(&sample->random, bound);
}

static void find_nodes(struct vertex *vertex)
{
    uint64_t rank = 0;
    for (struct vertex *child = vertex->child; child; child = child->sibling) {
        OK(cstkit_child(built, vertex->node, rank++, &child->node));
        find_nodes(child);
    }
    EXPECT_NUMBER(rank, cstkit_degree, vertex->node);
    EXPECT_NODE(NULL, cstkit_child, vertex->node, rank);
    EXPECT_NODE(NULL, cstkit_child, vertex->node, rank + 1);
    EXPECT_NODE(NULL, cstkit_child, vertex->node, UINT64_MAX);
}

static void check_measures(const struct vertex *vertex)
{
    const cstkit_node node = vertex->node;
    bool is_leaf = false;
    uint64_t value = 0;
    OK(cstkit_is_leaf(built, node, &is_leaf));
    EXPECT_EQUAL(is_leaf, !vertex->child);
    EXPECT_NUMBER(vertex->last_row, cstkit_interval, node, &value);
    EXPECT_EQUAL(value, vertex->first_row);
    EXPECT_NUMBER(vertex->last_row - vertex->first_row + 1, cstkit_leaf_count, node);
    EXPECT_NUMBER(vertex->depth, cstkit_string_depth, node);
    EXPECT_NUMBER(vertex->level, cstkit_node_depth, node);
    if (vertex->parent) {
        const uint64_t offsets[] = {0, vertex->parent->depth, draw(vertex->depth),
                                    vertex->depth - 1};
        for (size_t k = 0; k < 4; k++)
            EXPECT_NUMBER(vertex->path[offsets[k]], cstkit_edge_symbol, node, offsets[k]);
    }
    EXPECT_EQUAL(cstkit_edge_symbol(built, node, vertex->depth, &value), CSTKIT_ERR_RANGE);
    if (is_leaf) {
        EXPECT_NUMBER(tree.sa[vertex->first_row], cstkit_suffix_number, node);
        EXPECT_NUMBER(vertex->first_row, cstkit_node_id, node);
        EXPECT_NODE(vertex, cstkit_leaf, vertex->first_row);
    } else {
        EXPECT_EQUAL(cstkit_suffix_number(built, node, &value), CSTKIT_ERR_ARGUMENT);
    }
    /* Ids in range that lead back to their nodes are distinct. */
    OK(cstkit_node_id(built, node, &value));
    EXPECT_NODE(vertex, cstkit_node_from_id, value);
}

static void check_symbol(const struct vertex *vertex, uint64_t symbol)
{
    const uint64_t typed =
        sample->folds_case && symbol - 'A' < 26 && draw(2) ? symbol + 32 : symbol;
    EXPECT_NODE(child_with(vertex, symbol), cstkit_child_by_symbol, vertex->node, typed);
    EXPECT_NODE(descend(child_with(tree.vertices, symbol), 1, vertex->path, vertex->depth),
                cstkit_weiner_link, vertex->node, typed);
}

static void check_steps(const struct vertex *vertex)
{
    const cstkit_node node = vertex->node;
    EXPECT_NODE(vertex->parent, cstkit_parent, node);
    EXPECT_NODE(vertex->sibling, cstkit_sibling, node);
    EXPECT_NODE(vertex->parent ? descend(tree.vertices, 0, vertex->path + 1, vertex->depth - 1)
                               : NULL,
                cstkit_suffix_link, node);
    for (const struct vertex *child = vertex->child; child; child = child->sibling)
        check_symbol(vertex, child->path[vertex->depth]);
    const uint64_t before = vertex->path > sample->text ? vertex->path[-1] : 0;
    const uint64_t symbols[] = {before,
                                sample_symbol(sample),
                                CSTKIT_SENTINEL,
                                CSTKIT_SEPARATOR,
                                draw(3),
                                before + 256,
                                (UINT64_C(1) << 32) + sample_symbol(sample)};
    for (size_t k = 0; k < sizeof symbols / sizeof *symbols; k++)
        check_symbol(vertex, symbols[k]);
}

static void check_pair(const struct vertex *one, const struct vertex *other)
{
    const struct vertex *ancestor = common_ancestor(one, other);
    EXPECT_NODE(ancestor, cstkit_lca, one->node, other->node);
    EXPECT_NODE(ancestor, cstkit_lca, other->node, one->node);
    if (one->first_row > other->last_row)
        return;
    ancestor = common_ancestor(tree.leaves[one->first_row], tree.leaves[other->last_row]);
    const bool exact =
        ancestor->first_row == one->first_row && ancestor->last_row == other->last_row;
    EXPECT_NODE(exact ? ancestor : NULL, cstkit_node_from_interval, one->first_row,
                other->last_row);
}

static void check_pairs(const struct vertex *vertex)
{
    check_pair(vertex, vertex);
    check_pair(vertex, tree.vertices);
    check_pair(vertex, &tree.vertices[draw(tree.count)]);
    if (vertex->parent)
        check_pair(vertex, vertex->parent);
    if (vertex->sibling)
        check_pair(vertex, vertex->sibling);
}

static void check_arrays(uint64_t row)
{
    const uint64_t n = sample->length;
    const uint64_t position = tree.sa[row];
    const uint64_t other = draw(2) ? draw(n) : tree.sa[(row + draw(2)) % n];
    EXPECT_NUMBER(position, cstkit_sa, row);
    EXPECT_NUMBER(row, cstkit_isa, position);
    EXPECT_NUMBER(tree.isa[(position + n - 1) % n], cstkit_lf, row);
    EXPECT_NUMBER(tree.isa[(position + 1) % n], cstkit_psi, row);
    EXPECT_NUMBER(row ? common_ancestor(tree.leaves[row - 1], tree.leaves[row])->depth : 0,
                  cstkit_lcp, row);
    EXPECT_NUMBER(common_length(sample->text + position, sample->text + other, n), cstkit_lce,
                  position, other);
}

/* The visits that a walk must make, and how to answer each. */
struct script {
    const struct vertex **visits;
    cstkit_step *answers;
    size_t count, done;
};

static void write_script(struct script *script, const struct vertex *vertex, cstkit_order order,
                         bool skips)
{
    const bool skip = skips && draw(8) == 0;
    if (order == CSTKIT_DEPTH_FIRST) {
        script->answers[script->count] = skip ? CSTKIT_SKIP_CHILDREN : CSTKIT_CONTINUE;
        script->visits[script->count++] = vertex;
        if (skip)
            return;
    }
    for (const struct vertex *child = vertex->child; child; child = child->sibling)
        write_script(script, child, order, skips);
    if (order == CSTKIT_BOTTOM_UP)
        script->visits[script->count++] = vertex;
}

static cstkit_step follow_script(cstkit_node node, void *user)
{
    struct script *script = user;
    EXPECT(script->done < script->count && is_node_of(node, script->visits[script->done]),
           "visit %zu is wrong", script->done);
    return script->answers[script->done++];
}

static void check_walk(const struct vertex *top, cstkit_order order, bool skips, bool stops)
{
    struct script script = {.visits = test_alloc(tree.count, sizeof(struct vertex *)),
                            .answers = test_alloc(tree.count, sizeof(cstkit_step))};
    write_script(&script, top, order, skips);
    if (stops) {
        script.count = 1 + draw(script.count);
        script.answers[script.count - 1] = CSTKIT_STOP;
    }
    OK(cstkit_walk(built, top->node, order, follow_script, &script));
    EXPECT_EQUAL(script.done, script.count);
    free(script.visits);
    free(script.answers);
}

START_TEST(every_node)
{
    sample = sample_make(_i / PROFILE_COUNT);
    built = (_i % 2 ? sample_index : sample_mapped)(sample, _i % PROFILE_COUNT);
    tree = pointer_tree_make(sample);
    EXPECT_EQUAL(cstkit_index_info(built)->leaves, sample->length);
    EXPECT_EQUAL(cstkit_index_info(built)->nodes, tree.count);
    tree.vertices->node = cstkit_root(built);
    find_nodes(tree.vertices);
    for (const struct vertex *vertex = tree.vertices; vertex < tree.vertices + tree.count;
         vertex++) {
        check_measures(vertex);
        check_steps(vertex);
        check_pairs(vertex);
        check_walk(vertex, CSTKIT_DEPTH_FIRST, false, false);
        check_walk(vertex, CSTKIT_BOTTOM_UP, false, false);
        check_walk(vertex, CSTKIT_DEPTH_FIRST, true, draw(2));
        check_walk(vertex, CSTKIT_BOTTOM_UP, false, true);
    }
    for (uint64_t row = 0; row < sample->length; row++)
        check_arrays(row);
    pointer_tree_free(&tree);
    cstkit_close(built);
    sample_free(sample);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("navigation");
    tcase_add_loop_test(add_case(suite, "nodes"), every_node, 0, SAMPLE_COUNT * PROFILE_COUNT);
    return run_suite(suite);
}
