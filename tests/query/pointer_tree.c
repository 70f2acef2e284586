#include "tests/query/pointer_tree.h"

#include <stdlib.h>

/* The sentinel, the separator, then the others. */
static uint64_t sort_key(uint64_t symbol)
{
    return is_ordinary(symbol) ? symbol + 2 : symbol == CSTKIT_SEPARATOR;
}

/* The link to the first child whose symbol is not less than `symbol`. */
static struct vertex **link_for(struct vertex *parent, uint64_t symbol)
{
    struct vertex **link = &parent->child;
    while (*link && sort_key((*link)->path[parent->depth]) < sort_key(symbol))
        link = &(*link)->sibling;
    return link;
}

static struct vertex *add(struct pointer_tree *tree, struct vertex vertex)
{
    tree->vertices[tree->count] = vertex;
    return &tree->vertices[tree->count++];
}

static void insert(struct pointer_tree *tree, const uint64_t *suffix, uint64_t length)
{
    for (struct vertex *at = tree->vertices;;) {
        struct vertex **link = link_for(at, suffix[at->depth]);
        struct vertex *next = *link;
        uint64_t depth = at->depth;
        while (next && depth < next->depth && next->path[depth] == suffix[depth])
            depth++;
        if (depth == at->depth) {
            *link = add(tree, (struct vertex){.sibling = next, .path = suffix, .depth = length});
            return;
        }
        if (depth < next->depth) {
            *link = add(
                tree, (struct vertex){
                          .child = next, .sibling = next->sibling, .path = suffix, .depth = depth});
            next->sibling = NULL;
        }
        at = *link;
    }
}

static void number(struct pointer_tree *tree, struct vertex *vertex, uint64_t *row)
{
    vertex->first_row = *row;
    if (!vertex->child)
        tree->leaves[(*row)++] = vertex;
    for (struct vertex *child = vertex->child; child; child = child->sibling) {
        child->parent = vertex;
        child->level = vertex->level + 1;
        number(tree, child, row);
    }
    vertex->last_row = *row - 1;
}

struct pointer_tree pointer_tree_make(const struct sample *sample)
{
    const uint64_t n = sample->length;
    struct pointer_tree tree = {.vertices = test_alloc(2 * n, sizeof(struct vertex)),
                                .leaves = test_alloc(n, sizeof(struct vertex *)),
                                .sa = test_alloc(n, sizeof(uint64_t)),
                                .isa = test_alloc(n, sizeof(uint64_t))};
    add(&tree, (struct vertex){.path = sample->text});
    /* The root of the empty text is its own leaf. */
    for (uint64_t position = 0; position < n && n > 1; position++)
        insert(&tree, sample->text + position, n - position);
    uint64_t rows = 0;
    number(&tree, tree.vertices, &rows);
    for (uint64_t row = 0; row < rows; row++) {
        tree.sa[row] = (uint64_t)(tree.leaves[row]->path - sample->text);
        tree.isa[tree.sa[row]] = row;
    }
    return tree;
}

void pointer_tree_free(struct pointer_tree *tree)
{
    free(tree->vertices);
    free(tree->leaves);
    free(tree->sa);
    free(tree->isa);
}

struct vertex *child_with(const struct vertex *parent, uint64_t symbol)
{
    struct vertex *child = parent->child;
    while (child && child->path[parent->depth] != symbol)
        child = child->sibling;
    return child;
}

struct vertex *descend(struct vertex *top, uint64_t at, const uint64_t *string, uint64_t length)
{
    for (uint64_t k = 0; top && k < length; k++) {
        if (at + k == top->depth)
            top = child_with(top, string[k]);
        else if (top->path[at + k] != string[k])
            top = NULL;
    }
    return top;
}

const struct vertex *common_ancestor(const struct vertex *one, const struct vertex *other)
{
    while (one != other) {
        if (one->level > other->level)
            one = one->parent;
        else
            other = other->parent;
    }
    return one;
}
