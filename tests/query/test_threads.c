/* Many threads on one index, and two builds in one process. Meant to run under TSan too. */
#include "tests/query/pointer_tree.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define THREAD_COUNT 6

/* So that the threads meet at the first use of each page, and of the tree. */
static pthread_barrier_t start;

/* Check's assertions are not for threads, so each counts what goes wrong. */
struct reader {
    pthread_t thread;
    const struct sample *sample;
    const struct pointer_tree *tree;
    const cstkit_index *index;
    uint64_t faults, visits;
};

static cstkit_step count_visit(cstkit_node node, void *user)
{
    ((struct reader *)user)->visits += cstkit_node_exists(node);
    return CSTKIT_CONTINUE;
}

static bool count_location(const cstkit_location *location, void *user)
{
    (void)location;
    ++*(uint64_t *)user;
    return true;
}

static bool keep_longest(const cstkit_mem *mem, void *user)
{
    uint64_t *longest = user;
    *longest = mem->length > *longest ? mem->length : *longest;
    return true;
}

static bool answers_right(const struct reader *reader, const struct vertex *vertex)
{
    const cstkit_index *index = reader->index;
    const uint64_t leaves = vertex->last_row - vertex->first_row + 1;
    cstkit_node node;
    cstkit_node other;
    uint64_t value = 0;
    if (cstkit_node_from_interval(index, vertex->first_row, vertex->last_row, &node) ||
        cstkit_node_id(index, node, &value) || cstkit_node_from_id(index, value, &other) ||
        !cstkit_node_equal(node, other) || cstkit_suffix_link(index, node, &other) ||
        cstkit_string_depth(index, other, &value) || value != vertex->depth - 1 ||
        cstkit_parent(index, node, &other) ||
        cstkit_child_by_symbol(index, other, vertex->path[vertex->parent->depth], &other) ||
        !cstkit_node_equal(node, other) || cstkit_sa(index, vertex->first_row, &value) ||
        value != reader->tree->sa[vertex->first_row])
        return false;
    if (!vertex->child)
        return true;
    void *path = sample_pack(reader->sample, vertex->path, vertex->depth);
    uint64_t located = 0;
    uint64_t longest = 0;
    const bool right =
        !cstkit_count(index, path, vertex->depth, &value) && value == leaves &&
        !cstkit_locate(index, path, vertex->depth, count_location, &located) && located == leaves &&
        !cstkit_mems(index, path, vertex->depth, vertex->depth, keep_longest, &longest) &&
        longest == vertex->depth;
    free(path);
    return right;
}

static bool count_hit(const cstkit_hit *hit, void *user)
{
    return count_location(&hit->location, user);
}

static void *read_index(void *context)
{
    struct reader *reader = context;
    pthread_barrier_wait(&start);
    for (size_t k = 1; k < reader->tree->count; k++)
        reader->faults += !answers_right(reader, &reader->tree->vertices[k]);
    reader->faults += cstkit_walk(reader->index, cstkit_root(reader->index), CSTKIT_BOTTOM_UP,
                                  count_visit, reader) != CSTKIT_OK;
    reader->faults += cstkit_verify(reader->index, NULL, NULL) != CSTKIT_OK;
    return NULL;
}

START_TEST(one_index)
{
    struct sample *sample = sample_make(_i < 2 * PROFILE_COUNT ? SAMPLE_DNA : SAMPLE_U32);
    struct pointer_tree tree = pointer_tree_make(sample);
    cstkit_index *index = (_i % 2 ? sample_index : sample_mapped)(sample, _i / 2 % PROFILE_COUNT);
    pthread_barrier_init(&start, NULL, THREAD_COUNT);
    struct reader readers[THREAD_COUNT];
    for (size_t k = 0; k < THREAD_COUNT; k++) {
        readers[k] = (struct reader){.sample = sample, .tree = &tree, .index = index};
        ck_assert_int_eq(pthread_create(&readers[k].thread, NULL, read_index, &readers[k]), 0);
    }
    for (size_t k = 0; k < THREAD_COUNT; k++) {
        ck_assert_int_eq(pthread_join(readers[k].thread, NULL), 0);
        ck_assert_uint_eq(readers[k].faults, 0);
        ck_assert_uint_eq(readers[k].visits, tree.count);
    }
    pthread_barrier_destroy(&start);
    cstkit_close(index);
    pointer_tree_free(&tree);
    sample_free(sample);
}
END_TEST

#define BUILD_LENGTH 60000

struct searcher {
    pthread_t thread;
    const cstkit_index *index;
    const uint8_t *text;
    uint64_t offset;
    bool right;
};

/* Each call has threads of its own. Half of the searchers load the tree while the others search. */
static void *search_index(void *context)
{
    enum { PIECE = 40000 };
    struct searcher *searcher = context;
    const cstkit_index *index = searcher->index;
    const cstkit_options options = {.size = sizeof options, .threads = 2};
    const cstkit_pattern pattern = {searcher->text + searcher->offset, 3};
    uint64_t expected = 0;
    for (size_t at = 0; at + pattern.length <= BUILD_LENGTH; at++)
        expected += memcmp(searcher->text + at, pattern.symbols, pattern.length) == 0;
    uint8_t piece[PIECE];
    uint64_t counted = 0;
    uint64_t located = 0;
    uint64_t leaves = 0;
    pthread_barrier_wait(&start);
    searcher->right =
        (searcher->offset % 2 || cstkit_node_exists(cstkit_root(index))) &&
        !cstkit_count_many(index, &pattern, 1, &counted, &options, NULL) && counted == expected &&
        !cstkit_locate_many(index, &pattern, 1, count_hit, &located, &options, NULL) &&
        located == expected &&
        !cstkit_extract_with(index, 0, searcher->offset, PIECE, piece, &options, NULL) &&
        memcmp(piece, pattern.symbols, PIECE) == 0 &&
        !cstkit_leaf_count(index, cstkit_root(index), &leaves) && leaves == BUILD_LENGTH + 1;
    return NULL;
}

START_TEST(many_pages)
{
    static uint8_t text[BUILD_LENGTH];
    random_text(&(uint64_t){12}, 4, text, BUILD_LENGTH);
    const cstkit_options options = {.size = sizeof options,
                                    .profile = (cstkit_profile)(CSTKIT_PROFILE_FAST + _i)};
    cstkit_error error;
    ASSERT_OK(cstkit_build_buffer(text, BUILD_LENGTH, "index", &options, &error), error);
    cstkit_index *index = sample_open("index", CSTKIT_MAP);
    struct searcher searchers[THREAD_COUNT];
    pthread_barrier_init(&start, NULL, THREAD_COUNT);
    for (size_t k = 0; k < THREAD_COUNT; k++) {
        struct searcher *searcher = &searchers[k];
        *searcher = (struct searcher){.index = index, .text = text, .offset = k * 3001};
        ck_assert_int_eq(pthread_create(&searcher->thread, NULL, search_index, searcher), 0);
    }
    for (size_t k = 0; k < THREAD_COUNT; k++) {
        ck_assert_int_eq(pthread_join(searchers[k].thread, NULL), 0);
        ck_assert(searchers[k].right);
    }
    pthread_barrier_destroy(&start);
    cstkit_close(index);
}
END_TEST

struct builder {
    pthread_t thread;
    const char *path;
    cstkit_options options;
    uint8_t text[BUILD_LENGTH], extracted[BUILD_LENGTH];
    cstkit_status status;
    cstkit_error error;
};

static void *build_and_read(void *context)
{
    struct builder *builder = context;
    cstkit_index *index = NULL;
    cstkit_error *error = &builder->error;
    cstkit_status status =
        cstkit_build_buffer(builder->text, BUILD_LENGTH, builder->path, &builder->options, error);
    status = status ? status : cstkit_open(builder->path, NULL, &index, error);
    status = status ? status : cstkit_verify(index, &builder->options, error);
    builder->status =
        status ? status : cstkit_extract(index, 0, 0, BUILD_LENGTH, builder->extracted);
    cstkit_close(index);
    return NULL;
}

START_TEST(two_builds)
{
    static struct builder builders[] = {{.path = "first"}, {.path = "second"}};
    uint64_t random = 11;
    for (int k = 0; k < 2; k++) {
        struct builder *builder = &builders[k];
        repetitive_text(&random, k == 0 ? 4 : 256, 700, builder->text, BUILD_LENGTH);
        cstkit_options_init(&builder->options);
        builder->options.threads = 2;
        builder->options.profile = (cstkit_profile)(CSTKIT_PROFILE_FAST + (_i + k) % PROFILE_COUNT);
        ck_assert_int_eq(pthread_create(&builder->thread, NULL, build_and_read, builder), 0);
    }
    for (int k = 0; k < 2; k++) {
        ck_assert_int_eq(pthread_join(builders[k].thread, NULL), 0);
        ASSERT_OK(builders[k].status, builders[k].error);
        ck_assert(memcmp(builders[k].extracted, builders[k].text, BUILD_LENGTH) == 0);
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("threads");
    TCase *cases = add_case(suite, "threads");
    tcase_add_loop_test(cases, one_index, 0, 4 * PROFILE_COUNT);
    tcase_add_loop_test(cases, many_pages, 0, PROFILE_COUNT);
    tcase_add_loop_test(cases, two_builds, 0, PROFILE_COUNT);
    return run_suite(suite);
}
