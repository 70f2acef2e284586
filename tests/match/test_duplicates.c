/* cstkit_duplicates(), against a comparison of every window with every other. */
#include "tests/match/cases.h"

#include <stdlib.h>

static cstkit_error error;

static bool take(const cstkit_duplicate *range, void *results)
{
    return results_add(results, (struct result){{range->document, range->start, range->end}});
}

static struct results naive_duplicates(const struct sample *sample, uint64_t window,
                                       bool keep_first)
{
    bool *covered = test_alloc(sample->length, sizeof *covered);
    for (uint64_t at = 0; at < sample->length; at++) {
        bool counts = false;
        for (uint64_t other = 0; !counts && other < (keep_first ? at : sample->length); other++)
            counts = other != at &&
                     common_length(sample->text + at, sample->text + other, window) == window;
        for (uint64_t k = 0; counts && k < window; k++)
            covered[at + k] = true;
    }
    struct results results = {0};
    for (uint64_t at = 0, end = 0; at < sample->length; at = end + 1) {
        for (end = at; covered[end];)
            end++;
        const cstkit_location start = sample_location(sample, at);
        if (end > at)
            results_add(&results,
                        (struct result){{start.document, start.offset, start.offset + end - at}});
    }
    free(covered);
    return results;
}

START_TEST(every_window)
{
    static const uint64_t windows[] = {1, 4, 9, 70, UINT64_MAX};
    struct sample *sample = case_make(_i / PROFILE_COUNT);
    cstkit_index *index = case_index(sample, _i % PROFILE_COUNT, _i);
    for (unsigned turn = 0; turn < 9; turn++) {
        cstkit_options options = case_options(turn + (unsigned)_i / 2);
        options.flags = turn % 2 ? CSTKIT_KEEP_FIRST : 0;
        struct results expected = naive_duplicates(sample, windows[turn / 2], turn % 2);
        struct results actual = {.limit = turn == 4 ? 2 : 0};
        ASSERT_OK(cstkit_duplicates(index, windows[turn / 2], take, &actual, &options, &error),
                  error);
        expect_same(&actual, &expected);
    }
    cstkit_close(index);
    sample_free(sample);
}
END_TEST

START_TEST(arguments_progress_and_cancel)
{
    struct sample *sample = case_make(SAMPLE_COUNT);
    cstkit_index *index = case_index(sample, _i, _i);
    struct results results = {0};
    ck_assert_int_eq(cstkit_duplicates(NULL, 1, take, NULL, NULL, NULL), CSTKIT_ERR_ARGUMENT);
    ck_assert_int_eq(cstkit_duplicates(index, 0, take, NULL, NULL, NULL), CSTKIT_ERR_ARGUMENT);
    ck_assert_int_eq(cstkit_duplicates(index, 1, NULL, NULL, NULL, NULL), CSTKIT_ERR_ARGUMENT);
    /* Only the first call checks the pages, and reports that. */
    ASSERT_OK(cstkit_duplicates(index, 8, take, &results, NULL, &error), error);
    cstkit_options options = case_options(3);
    struct watcher whole = {.stage = "duplicates"};
    options.progress = watch;
    options.user = &whole;
    ASSERT_OK(cstkit_duplicates(index, 8, take, &results, &options, &error), error);
    ck_assert(whole.last == CSTKIT_EVENT_FINISHED && whole.events > 100);
    for (unsigned part = 0; part <= 16; part++) {
        struct watcher stopped = {"duplicates", .cancel_at = 1 + (whole.events - 1) * part / 16};
        options.user = &stopped;
        ck_assert_int_eq(cstkit_duplicates(index, 8, take, &results, &options, &error),
                         CSTKIT_CANCELLED);
        ck_assert_uint_eq(stopped.events, stopped.cancel_at);
    }
    options.progress = NULL;
    options.cache = "missing";
    ck_assert_int_eq(cstkit_duplicates(index, 8, take, &results, &options, &error), CSTKIT_ERR_IO);
    ck_assert_ptr_nonnull(strstr(error.message, "missing/"));
    free(results.all);
    cstkit_close(index);
    sample_free(sample);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("duplicates");
    TCase *cases = add_case(suite, "duplicates");
    tcase_add_loop_test(cases, every_window, 0, CASE_COUNT * PROFILE_COUNT);
    tcase_add_loop_test(cases, arguments_progress_and_cancel, 0, PROFILE_COUNT);
    return run_suite(suite);
}
