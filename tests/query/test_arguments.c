/* Wrong arguments are errors, never undefined behaviour. */
#include "tests/query/sample.h"

#include <string.h>

#define OUT_OF_RANGE(call) ck_assert_int_eq(call, CSTKIT_ERR_RANGE)
#define REFUSED(call) ck_assert_int_eq(call, CSTKIT_ERR_ARGUMENT)

static cstkit_step never_visit(cstkit_node node, void *user)
{
    (void)node;
    (void)user;
    ck_abort_msg("a node was visited");
    return CSTKIT_STOP;
}

static bool count_mem(const cstkit_mem *mem, void *user)
{
    *(uint64_t *)user += mem->length;
    return true;
}

static bool never_repeat(const cstkit_repeat *repeat, void *user)
{
    (void)user;
    ck_abort_msg("a repeat of length %lu was reported", (unsigned long)repeat->length);
    return false;
}

/* Every call that takes a node must give `status`. The results may be NULL. */
static void expect_for_node(cstkit_status status, const cstkit_index *index, cstkit_node node,
                            bool with_results)
{
    struct {
        cstkit_node node;
        uint64_t number;
        bool flag;
    } results;
    cstkit_node *to = with_results ? &results.node : NULL;
    uint64_t *number = with_results ? &results.number : NULL;
    const cstkit_status statuses[] = {
        cstkit_node_id(index, node, number),
        cstkit_parent(index, node, to),
        cstkit_sibling(index, node, to),
        cstkit_child(index, node, 0, to),
        cstkit_child_by_symbol(index, node, 'a', to),
        cstkit_lca(index, node, cstkit_root(index), to),
        cstkit_lca(index, cstkit_root(index), node, to),
        cstkit_suffix_link(index, node, to),
        cstkit_weiner_link(index, node, 'a', to),
        cstkit_is_leaf(index, node, with_results ? &results.flag : NULL),
        cstkit_degree(index, node, number),
        cstkit_string_depth(index, node, number),
        cstkit_node_depth(index, node, number),
        cstkit_edge_symbol(index, node, 0, number),
        cstkit_leaf_count(index, node, number),
        cstkit_interval(index, node, number, &results.number),
        cstkit_interval(index, node, &results.number, number),
        cstkit_suffix_number(index, node, number),
        cstkit_walk(index, node, CSTKIT_DEPTH_FIRST, with_results ? never_visit : NULL, NULL)};
    for (size_t k = 0; k < sizeof statuses / sizeof *statuses; k++)
        EXPECT(statuses[k] == status, "call %zu gives status %d", k, statuses[k]);
}

/* The same for the calls that take a row or a position. */
static void expect_for_place(cstkit_status status, const cstkit_index *index, uint64_t place,
                             bool with_results)
{
    cstkit_node node;
    cstkit_location location;
    uint64_t value = 0;
    cstkit_node *to = with_results ? &node : NULL;
    uint64_t *number = with_results ? &value : NULL;
    const cstkit_status statuses[] = {
        cstkit_sa(index, place, number),
        cstkit_isa(index, place, number),
        cstkit_lcp(index, place, number),
        cstkit_lf(index, place, number),
        cstkit_psi(index, place, number),
        cstkit_lce(index, place, 0, number),
        cstkit_lce(index, 0, place, number),
        cstkit_leaf(index, place, to),
        cstkit_node_from_interval(index, 0, place, to),
        cstkit_location_of(index, place, with_results ? &location : NULL)};
    for (size_t k = 0; k < sizeof statuses / sizeof *statuses; k++)
        EXPECT(statuses[k] == status, "call %zu gives status %d", k, statuses[k]);
}

static cstkit_index *index_of(int name, int profile)
{
    struct sample *sample = sample_make(name);
    cstkit_index *index = sample_index(sample, profile);
    sample_free(sample);
    return index;
}

START_TEST(foreign_nodes)
{
    cstkit_index *index = index_of(SAMPLE_DNA, _i);
    cstkit_index *others[] = {index_of(SAMPLE_BINARY, _i), index_of(SAMPLE_DNA, (_i + 1) % 3)};
    expect_for_node(CSTKIT_ERR_RANGE, index, (cstkit_node){{0}}, true);
    for (size_t k = 0; k < 2; k++) {
        expect_for_node(CSTKIT_ERR_RANGE, index, cstkit_root(others[k]), true);
        cstkit_close(others[k]);
    }
    cstkit_node leaf;
    OK(cstkit_leaf(index, 5, &leaf));
    for (unsigned bit = 0; bit < 8 * sizeof leaf; bit++) {
        cstkit_node changed = leaf;
        changed.opaque[bit / 64] ^= UINT64_C(1) << bit % 64;
        expect_for_node(CSTKIT_ERR_RANGE, index, changed, true);
    }
    cstkit_close(index);
}
END_TEST

START_TEST(out_of_range)
{
    cstkit_index *index = index_of(SAMPLE_FASTA, _i);
    const cstkit_info *info = cstkit_index_info(index);
    cstkit_node node;
    uint64_t number = 0;
    char symbols[4];
    expect_for_place(CSTKIT_OK, index, info->leaves - 1, true);
    expect_for_place(CSTKIT_ERR_RANGE, index, info->leaves, true);
    expect_for_place(CSTKIT_ERR_RANGE, index, UINT64_MAX, true);
    OUT_OF_RANGE(cstkit_node_from_id(index, info->nodes, &node));
    OUT_OF_RANGE(cstkit_document(index, info->documents, NULL, NULL, NULL));
    OUT_OF_RANGE(cstkit_document_find(index, "absent", 0, &number));
    OUT_OF_RANGE(cstkit_document_find(index, "part0", UINT64_MAX, &number));
    OUT_OF_RANGE(cstkit_extract(index, info->documents, 0, 0, symbols));
    OUT_OF_RANGE(cstkit_extract(index, 0, UINT64_MAX, 2, symbols));
    OUT_OF_RANGE(cstkit_extract(index, 0, 2, UINT64_MAX, symbols));
    REFUSED(cstkit_node_from_interval(index, 2, 1, &node));
    REFUSED(cstkit_walk(index, cstkit_root(index), (cstkit_order)7, never_visit, NULL));
    REFUSED(cstkit_mems(index, "A", 1, 0, count_mem, &number));
    REFUSED(cstkit_repeats(index, 0, never_repeat, NULL));
    OK(cstkit_repeats(index, UINT64_MAX, never_repeat, NULL));
    cstkit_close(index);
}
END_TEST

START_TEST(null_pointers)
{
    cstkit_index *index = index_of(SAMPLE_DNA, 0);
    cstkit_index *opened = index;
    uint64_t number = 0;
    cstkit_error error;
    expect_for_node(CSTKIT_ERR_ARGUMENT, NULL, cstkit_root(index), true);
    expect_for_node(CSTKIT_ERR_ARGUMENT, index, cstkit_root(index), false);
    expect_for_place(CSTKIT_ERR_ARGUMENT, NULL, 0, true);
    expect_for_place(CSTKIT_ERR_ARGUMENT, index, 0, false);
    REFUSED(cstkit_open(NULL, NULL, &opened, &error));
    ck_assert_ptr_null(opened);
    REFUSED(cstkit_open("index", NULL, NULL, NULL));
    REFUSED(cstkit_verify(NULL, NULL, &error));
    REFUSED(cstkit_count(index, NULL, 1, &number));
    REFUSED(cstkit_count(index, "a", 1, NULL));
    REFUSED(cstkit_locate(index, "a", 1, NULL, NULL));
    REFUSED(cstkit_extract(index, 0, 0, 1, NULL));
    REFUSED(cstkit_extract(NULL, 0, 0, 1, &number));
    REFUSED(cstkit_matching_statistics(index, "a", 1, NULL));
    REFUSED(cstkit_mems(index, "a", 1, 1, NULL, NULL));
    REFUSED(cstkit_mems_file(index, NULL, 1, count_mem, &number, NULL, &error));
    REFUSED(cstkit_mems_file(index, "part0", 1, NULL, NULL, NULL, &error));
    REFUSED(cstkit_repeats(index, 1, NULL, NULL));
    REFUSED(cstkit_document_find(index, NULL, 0, &number));
    ck_assert(!cstkit_node_exists(cstkit_root(NULL)) && !cstkit_index_info(NULL));
    OK(cstkit_extract(index, 0, 0, 0, NULL));
    OK(cstkit_matching_statistics(index, NULL, 0, NULL));
    OK(cstkit_count(index, NULL, 0, &number));
    ck_assert_uint_eq(number, cstkit_index_info(index)->leaves);
    cstkit_close(index);
    cstkit_close(NULL);
}
END_TEST

START_TEST(query_files)
{
    static const char fasta[] = ">one\nacgtAC\n";
    cstkit_options options;
    cstkit_options_init(&options);
    options.format = CSTKIT_FORMAT_FASTA;
    options.flags = CSTKIT_KEEP_CASE;
    cstkit_error error;
    cstkit_index *index = NULL;
    ASSERT_OK(cstkit_build_buffer(fasta, strlen(fasta), "index", &options, &error), error);
    ASSERT_OK(cstkit_open("index", NULL, &index, &error), error);
    write_file("query.fa", fasta, strlen(fasta));

    /* The query keeps its case because the text did. */
    uint64_t matched = 0;
    ASSERT_OK(cstkit_mems_file(index, "query.fa", 3, count_mem, &matched, NULL, &error), error);
    ck_assert_uint_eq(matched, 6);
    ck_assert_int_eq(cstkit_mems_file(index, "absent", 3, count_mem, &matched, NULL, &error),
                     CSTKIT_ERR_IO);
    ck_assert_ptr_nonnull(strstr(error.message, "absent"));
    REFUSED(cstkit_mems_file(index, "query.fa", 0, count_mem, &matched, NULL, &error));
    options.format = CSTKIT_FORMAT_U16;
    options.flags = 0;
    REFUSED(cstkit_mems_file(index, "query.fa", 3, count_mem, &matched, &options, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "2-byte symbols"));
    cstkit_close(index);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("arguments");
    TCase *cases = add_case(suite, "arguments");
    tcase_add_loop_test(cases, foreign_nodes, 0, PROFILE_COUNT);
    tcase_add_loop_test(cases, out_of_range, 0, PROFILE_COUNT);
    tcase_add_test(cases, null_pointers);
    tcase_add_test(cases, query_files);
    return run_suite(suite);
}
