/* cstkit_repeats_with(), against sorted suffixes whose common prefixes stop where a repeat must. */
#include "tests/match/cases.h"

#include <stdlib.h>

static cstkit_error error;
static const struct sample *sorted;

static bool take(const cstkit_repeat *repeat, void *results)
{
    return results_add(results,
                       (struct result){{repeat->length, repeat->first_row, repeat->count,
                                        repeat->location.document, repeat->location.offset}});
}

static int by_suffix(const void *first, const void *second)
{
    const uint64_t *one = sorted->text + *(const uint64_t *)first;
    const uint64_t *other = sorted->text + *(const uint64_t *)second;
    for (; one != other && *one == *other; other++)
        one++;
    /* The sentinel sorts first and the separator next. */
    const uint64_t left = is_ordinary(*one) ? *one + 2 : ~*one;
    const uint64_t right = is_ordinary(*other) ? *other + 2 : ~*other;
    return (left > right) - (left < right);
}

static bool agree(const struct sample *sample, uint64_t one, uint64_t other, bool acgt_only)
{
    return one < sample->length && other < sample->length &&
           sample->text[one] == sample->text[other] &&
           (acgt_only ? is_base(sample->text[one]) : is_ordinary(sample->text[one]));
}

static struct results naive_repeats(const struct sample *sample, uint64_t min_length,
                                    bool acgt_only)
{
    const uint64_t n = sample->length;
    uint64_t *sa = test_alloc(n, sizeof *sa);
    uint64_t *common = test_alloc(n + 1, sizeof *common);
    for (uint64_t row = 0; row < n; row++)
        sa[row] = row;
    sorted = sample;
    qsort(sa, n, sizeof *sa, by_suffix);
    for (uint64_t row = 1; row < n; row++)
        while (agree(sample, sa[row - 1] + common[row], sa[row] + common[row], acgt_only))
            common[row]++;
    struct results results = {0};
    for (uint64_t length = n; length >= min_length; length--) {
        for (uint64_t row = 0, end = 0; row < n; row = end) {
            bool left_differs = false;
            bool right_differs = false;
            for (end = row + 1; common[end] >= length; end++) {
                left_differs |= !agree(sample, sa[row] - 1, sa[end] - 1, acgt_only);
                right_differs |= common[end] == length;
            }
            const cstkit_location at = sample_location(sample, sa[row]);
            if (left_differs && right_differs)
                results_add(&results,
                            (struct result){{length, row, end - row, at.document, at.offset}});
        }
    }
    free(sa);
    free(common);
    return results;
}

START_TEST(every_repeat)
{
    const bool genome = _i / PROFILE_COUNT >= SAMPLE_COUNT;
    struct sample *sample = case_make(_i / PROFILE_COUNT);
    cstkit_index *index = case_index(sample, _i % PROFILE_COUNT, _i);
    for (unsigned turn = 0; turn < (genome ? 12 : 4); turn++) {
        cstkit_options options = case_options(turn);
        options.flags = turn >= 4 ? CSTKIT_ACGT_ONLY : 0;
        const uint64_t min_length = 1 + turn / 2 % 4 * 3;
        struct results expected = naive_repeats(sample, min_length, turn >= 4);
        struct results actual = {.limit = turn == 2 ? 3 : 0};
        ASSERT_OK(cstkit_repeats_with(index, min_length, take, &actual, &options, &error), error);
        expect_same(&actual, &expected);
    }
    cstkit_close(index);
    sample_free(sample);
}
END_TEST

START_TEST(progress_and_cancel)
{
    struct sample *sample = case_make(SAMPLE_COUNT);
    cstkit_index *index = case_index(sample, _i, _i);
    struct results results = {0};
    /* Only the first call checks the pages, and reports that. */
    ASSERT_OK(cstkit_repeats_with(index, 3, take, &results, NULL, &error), error);
    cstkit_options options = case_options(3);
    struct watcher whole = {.stage = "repeats"};
    options.flags = CSTKIT_ACGT_ONLY;
    options.progress = watch;
    options.user = &whole;
    ASSERT_OK(cstkit_repeats_with(index, 3, take, &results, &options, &error), error);
    ck_assert(whole.last == CSTKIT_EVENT_FINISHED && whole.events > 10);
    for (unsigned part = 0; part <= 16; part++) {
        struct watcher stopped = {"repeats", .cancel_at = 1 + (whole.events - 1) * part / 16};
        options.user = &stopped;
        ck_assert_int_eq(cstkit_repeats_with(index, 3, take, &results, &options, &error),
                         CSTKIT_CANCELLED);
        ck_assert_uint_eq(stopped.events, stopped.cancel_at);
    }
    free(results.all);
    cstkit_close(index);
    sample_free(sample);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("repeats");
    TCase *cases = add_case(suite, "repeats");
    tcase_add_loop_test(cases, every_repeat, 0, CASE_COUNT * PROFILE_COUNT);
    tcase_add_loop_test(cases, progress_and_cancel, 0, PROFILE_COUNT);
    return run_suite(suite);
}
