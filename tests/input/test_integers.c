/* The array calls on integers of every size and sign. */
#include "lib/base.h"
#include "tests/support/support.h"

#include <stdlib.h>

#define LENGTH 1500u

/* Rank r of `distinct` has the value least + r * step, so the ranks alone give the answer. */
static const struct spread {
    unsigned size;
    bool is_signed;
    uint64_t least, step;
    unsigned distinct;
} spreads[] = {
    {1, false, 0, 1, 256},
    {1, true, (uint64_t)-128, 1, 256},
    {1, true, (uint64_t)-1, 1, 2},
    {2, false, 0, 1, 1},
    {2, false, 1, 257, 255},
    {2, true, (uint64_t)INT16_MIN, 257, 256},
    {4, false, UINT32_MAX - 999, 1, 1000},
    {4, true, (uint64_t)INT32_MIN, UINT32_MAX / 3, 4},
    {8, false, 0, UINT64_MAX, 2},
    {8, false, UINT64_MAX - 9, 3, 4},
    {8, true, (uint64_t)-300, 2, 300},
    {8, true, (uint64_t)INT64_MIN, UINT64_MAX / 1000, 1001},
};

static void expect_entries(const void *actual, unsigned size, const uint64_t *expected)
{
    for (size_t row = 0; row <= LENGTH; row++)
        EXPECT((size == 4 ? ((const uint32_t *)actual)[row] : ((const uint64_t *)actual)[row]) ==
                   expected[row],
               "row %zu differs", row);
}

START_TEST(values_sort_as_numbers)
{
    const struct spread *spread = &spreads[_i / 2];
    const unsigned entry_size = _i % 2 ? 8 : 4;
    static uint32_t ranks[LENGTH];
    static uint64_t sa[LENGTH + 1], lcp[LENGTH + 1];
    static uint8_t room[8 * LENGTH + 1];
    uint8_t *values = room + 1;
    uint64_t seed = (uint64_t)_i;
    for (uint32_t k = 0; k < LENGTH; k++) {
        ranks[k] = k < spread->distinct ? spread->distinct - 1 - k
                   : k > 1100           ? ranks[k - 700]
                                        : (uint32_t)random_below(&seed, spread->distinct);
        const uint64_t value = spread->least + ranks[k] * spread->step;
        memcpy(values + k * spread->size, &value, spread->size);
    }
    ck_assert_int_eq(setenv("CSTKIT_TEST", _i % 2 ? "tiny" : "", 1), 0);
    cstkit_error error;
    ASSERT_OK(cstkit_compute_sa_integers(values, LENGTH, spread->size, spread->is_signed, sa,
                                         entry_size, NULL, &error),
              error);
    ASSERT_OK(cstkit_compute_lcp_integers(values, LENGTH, spread->size, spread->is_signed, sa, lcp,
                                          entry_size, NULL, &error),
              error);
    uint64_t *expected_sa = naive_sa(ranks, LENGTH, 4);
    uint64_t *expected_lcp = naive_lcp(ranks, LENGTH, 4, expected_sa);
    expect_entries(sa, entry_size, expected_sa);
    expect_entries(lcp, entry_size, expected_lcp);
    free(expected_sa);
    free(expected_lcp);
}
END_TEST

START_TEST(wrong_arguments_are_refused)
{
    const int16_t text[] = {-1, 1};
    uint32_t sa[] = {2, 1, 0}, lcp[3];
    ck_assert_int_eq(cstkit_compute_lcp_integers(text, 2, 2, false, sa, lcp, 4, NULL, NULL),
                     CSTKIT_OK);
    ck_assert_int_eq(cstkit_compute_lcp_integers(text, 2, 2, true, sa, lcp, 4, NULL, NULL),
                     CSTKIT_ERR_INPUT);
    ck_assert_int_eq(cstkit_compute_sa_integers(text, 1, 3, true, sa, 4, NULL, NULL),
                     CSTKIT_ERR_ARGUMENT);
    ck_assert_int_eq(cstkit_compute_sa_integers(NULL, 2, 2, true, sa, 4, NULL, NULL),
                     CSTKIT_ERR_ARGUMENT);
    ck_assert_int_eq(cstkit_compute_sa_integers(NULL, 0, 8, true, sa, 4, NULL, NULL), CSTKIT_OK);
    ck_assert_uint_eq(sa[0], 0);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("integers");
    TCase *tests = add_case(suite, "integers");
    tcase_add_loop_test(tests, values_sort_as_numbers, 0, 2 * COUNT_OF(spreads));
    tcase_add_test(tests, wrong_arguments_are_refused);
    return run_suite(suite);
}
