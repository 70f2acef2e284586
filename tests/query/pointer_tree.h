/* A suffix tree of pointers, made by inserting one suffix after another. */
#ifndef CK_TEST_POINTER_TREE_H
#define CK_TEST_POINTER_TREE_H

#include "tests/query/sample.h"

struct vertex {
    struct vertex *parent, *child, *sibling;
    const uint64_t *path; /* into the text */
    uint64_t depth, level;
    uint64_t first_row, last_row;
    cstkit_node node; /* for the tests to fill */
};

struct pointer_tree {
    struct vertex *vertices; /* the root is first */
    size_t count;
    struct vertex **leaves; /* by row */
    uint64_t *sa, *isa;
};

struct pointer_tree pointer_tree_make(const struct sample *sample);
void pointer_tree_free(struct pointer_tree *tree);
struct vertex *child_with(const struct vertex *parent, uint64_t symbol);
/* Follows `string` from the point at depth `at` on the edge into `top`. Gives the vertex at or
 * below its end, or NULL. */
struct vertex *descend(struct vertex *top, uint64_t at, const uint64_t *string, uint64_t length);
const struct vertex *common_ancestor(const struct vertex *one, const struct vertex *other);

#endif
