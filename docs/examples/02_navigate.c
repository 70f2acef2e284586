/* Finds the longest repeat by a walk over the tree, then follows its suffix links to the root.
 *
 *     cc 02_navigate.c $(pkg-config --cflags --libs cstkit)
 *     ./a.out [FILE]
 */
#include <cstkit.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Navigation fails only when it is given a node or a number that is not of the index. */
static void must(cstkit_status status)
{
    if (status != CSTKIT_OK) {
        fprintf(stderr, "%s\n", cstkit_status_message(status));
        exit(1);
    }
}

struct deepest {
    const cstkit_index *index;
    cstkit_node node;
    uint64_t depth;
};

static cstkit_step keep_deepest(cstkit_node node, void *user)
{
    struct deepest *deepest = user;
    bool is_leaf = false;
    uint64_t depth = 0;
    must(cstkit_is_leaf(deepest->index, node, &is_leaf));
    if (!is_leaf)
        must(cstkit_string_depth(deepest->index, node, &depth));
    if (depth > deepest->depth) {
        deepest->node = node;
        deepest->depth = depth;
    }
    return CSTKIT_CONTINUE;
}

static void print_node(const cstkit_index *index, cstkit_node node)
{
    uint64_t depth = 0;
    uint64_t leaves = 0;
    must(cstkit_string_depth(index, node, &depth));
    must(cstkit_leaf_count(index, node, &leaves));
    printf("%" PRIu64 " times, length %" PRIu64 ": \"", leaves, depth);
    for (uint64_t offset = 0; offset < depth && offset < 40; offset++) {
        uint64_t symbol = 0;
        must(cstkit_edge_symbol(index, node, offset, &symbol));
        putchar(symbol >= ' ' && symbol <= '~' ? (int)symbol : '?');
    }
    puts("\"");
}

int main(int argc, char **argv)
{
    const char *text = "mississippi";
    const char *input = argc > 1 ? argv[1] : NULL;
    cstkit_error error;
    cstkit_index *index = NULL;
    if ((input ? cstkit_build(&input, 1, "tree.cst", NULL, &error)
               : cstkit_build_buffer(text, strlen(text), "tree.cst", NULL, &error)) ||
        cstkit_open("tree.cst", NULL, &index, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    struct deepest deepest = {index, cstkit_root(index), 0};
    must(cstkit_walk(index, cstkit_root(index), CSTKIT_DEPTH_FIRST, keep_deepest, &deepest));

    /* The root has no suffix link: that step gives "no node". */
    cstkit_node node = deepest.node;
    for (int steps = 0; steps < 10 && cstkit_node_exists(node); steps++) {
        print_node(index, node);
        must(cstkit_suffix_link(index, node, &node));
    }
    cstkit_close(index);
    return 0;
}
