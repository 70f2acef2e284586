/* Fails each call in turn, in a build and in opening and searching an index. */
#include "tests/faults/scene.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const enum call_kind build_kinds[] = {CALL_OPEN,   CALL_READ,   CALL_WRITE, CALL_SYNC,
                                             CALL_RENAME, CALL_REMOVE, CALL_MEMORY};
static const enum call_kind open_kinds[] = {CALL_OPEN, CALL_READ, CALL_MEMORY};
enum {
    BUILD_KINDS = sizeof build_kinds / sizeof *build_kinds,
    OPEN_KINDS = sizeof open_kinds / sizeof *open_kinds
};

typedef cstkit_status (*action)(const struct scene *scene, cstkit_error *error);

static int open_descriptors(void)
{
    int count = 0;
    for (int descriptor = 0; descriptor < 64; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

static bool is_fit_error(enum call_kind kind, cstkit_status status, const char *message)
{
    if (kind == CALL_MEMORY)
        return status == CSTKIT_ERR_MEMORY && strstr(message, "memory");
    const bool names_file = strstr(message, "in/") || strstr(message, "out/");
    return status == CSTKIT_ERR_IO && names_file && strstr(message, strerror(fault_errno(kind)));
}

/* Runs `act` under the fault: it leaks nothing, and if it fails, says why. Returns its success. */
static bool run_with_fault(action act, const struct scene *scene, struct fault fault)
{
    cstkit_error error = {""};
    const struct holdings before = fault_holdings();
    const int descriptors = open_descriptors();
    fault_arm(fault);
    const cstkit_status status = act(scene, &error);
    fault_disarm();
    const struct holdings after = fault_holdings();
    EXPECT(after.blocks <= before.blocks && after.mapped_bytes <= before.mapped_bytes &&
               open_descriptors() == descriptors,
           "leak after call %" PRIu64 " of kind %d: %s", fault.number, fault.kind, error.message);
    EXPECT(status == CSTKIT_OK || is_fit_error(fault.kind, status, error.message),
           "call %" PRIu64 " of kind %d: status %d, '%s'", fault.number, fault.kind, status,
           error.message);
    return status == CSTKIT_OK;
}

START_TEST(build_reports_each_failure_and_recovers)
{
    const struct scene scene = scene_set(_i / BUILD_KINDS);
    struct fault fault = {.kind = build_kinds[_i % BUILD_KINDS]};
    const uint64_t calls = scene_calls(&scene, fault.kind);
    uint64_t failures = 0;
    for (fault.number = 1; fault.number <= calls; fault.number++) {
        fault.lasting = fault.number % 3 == 0;
        if (run_with_fault(scene_build, &scene, fault))
            EXPECT(same_bytes(INDEX, GOOD_INDEX), "wrong index at call %" PRIu64, fault.number);
        else
            failures++;
        scene_expect_recovery(&scene, fault);
    }
    /* Some calls can be done without, but none that stores data. */
    ck_assert_uint_gt(failures, 0);
    if (fault.kind == CALL_WRITE || fault.kind == CALL_SYNC || fault.kind == CALL_RENAME)
        ck_assert_uint_eq(failures, calls);
}
END_TEST

START_TEST(index_is_synced_before_it_replaces_the_old_one)
{
    const struct scene scene = scene_set(0);
    ck_assert(!run_with_fault(scene_build, &scene, (struct fault){CALL_SYNC, 1, 0, true}));
    ck_assert(same_bytes(INDEX, OLD_INDEX));
}
END_TEST

/* Each draft is closed once before it is renamed, and once after, when nothing is at stake. */
START_TEST(failed_close_is_a_failed_write)
{
    const struct scene scene = scene_set(_i);
    struct fault fault = {.kind = CALL_CLOSE};
    const uint64_t renames = scene_calls(&scene, CALL_RENAME);
    const uint64_t calls = scene_calls(&scene, fault.kind);
    uint64_t failures = 0;
    for (fault.number = 1; fault.number <= calls; fault.number++) {
        const bool built = run_with_fault(scene_build, &scene, fault);
        ck_assert(!built || same_bytes(INDEX, GOOD_INDEX));
        failures += !built;
        scene_expect_recovery(&scene, fault);
    }
    ck_assert_uint_ge(failures, renames);
}
END_TEST

START_TEST(build_does_without_locks)
{
    const struct scene scene = scene_set(_i);
    ck_assert(run_with_fault(scene_build, &scene, (struct fault){CALL_LOCK, 1, 0, true}));
    ck_assert(same_bytes(INDEX, GOOD_INDEX));
}
END_TEST

START_TEST(build_does_without_threads_that_do_not_start)
{
    struct scene scene = scene_set(0);
    scene.options.threads = 3;
    scene.options.sa_algorithm = _i ? CSTKIT_SA_RANGES : CSTKIT_SA_SAIS;
    struct fault fault = {.kind = CALL_THREAD};
    const uint64_t calls = scene_calls(&scene, fault.kind);
    ck_assert_uint_gt(calls, 0);
    for (fault.number = 1; fault.number <= calls; fault.number++) {
        fault.lasting = fault.number % 3 == 1;
        ck_assert(run_with_fault(scene_build, &scene, fault) && same_bytes(INDEX, GOOD_INDEX));
        scene_reset();
    }
}
END_TEST

static bool count_location(const cstkit_location *location, void *count)
{
    (void)location;
    return ++*(uint64_t *)count;
}

static bool count_mem(const cstkit_mem *mem, void *count)
{
    return count_location(&mem->location, count);
}

static bool count_repeat(const cstkit_repeat *repeat, void *count)
{
    return count_location(&repeat->location, count);
}

/* How many results the last search_index() had. */
static uint64_t results;

static cstkit_status search(const cstkit_index *index)
{
    uint16_t pattern[20];
    cstkit_status status = cstkit_extract(index, 0, 0, 20, pattern);
    results = 0;
    status = status ? status : cstkit_locate(index, pattern, 1, count_location, &results);
    status = status ? status : cstkit_mems(index, pattern, 20, 2, count_mem, &results);
    return status ? status : cstkit_repeats(index, 2, count_repeat, &results);
}

static cstkit_status search_index(const struct scene *scene, cstkit_error *error)
{
    cstkit_index *index;
    cstkit_status status = cstkit_open(INDEX, &scene->options, &index, error);
    if (status)
        return status;
    status = cstkit_verify(index, &scene->options, error);
    if (!status && (status = search(index)))
        snprintf(error->message, sizeof error->message, "%s", cstkit_status_message(status));
    cstkit_close(index);
    return status;
}

START_TEST(open_and_search_report_each_failure)
{
    const struct scene scene = scene_set(_i / OPEN_KINDS);
    struct fault fault = {.kind = open_kinds[_i % OPEN_KINDS]};
    cstkit_error error;
    ASSERT_OK(scene_build(&scene, &error), error);
    fault_arm(fault);
    ASSERT_OK(search_index(&scene, &error), error);
    const uint64_t calls = fault_disarm();
    const uint64_t expected = results;
    uint64_t failures = 0;
    for (fault.number = 1; fault.number <= calls; fault.number++) {
        fault.lasting = fault.number % 3 == 0;
        if (run_with_fault(search_index, &scene, fault))
            ck_assert_uint_eq(results, expected);
        else
            failures++;
    }
    ck_assert_uint_gt(failures, 0);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("failed calls");
    TCase *build = add_case(suite, "build");
    tcase_add_loop_test(build, build_reports_each_failure_and_recovers, 0,
                        SCENE_COUNT * BUILD_KINDS);
    tcase_add_test(build, index_is_synced_before_it_replaces_the_old_one);
    tcase_add_loop_test(build, failed_close_is_a_failed_write, 1, SCENE_COUNT);
    tcase_add_loop_test(build, build_does_without_locks, 0, SCENE_COUNT);
    tcase_add_loop_test(build, build_does_without_threads_that_do_not_start, 0, 2);
    tcase_add_loop_test(add_case(suite, "open"), open_and_search_report_each_failure, 0,
                        SCENE_COUNT * OPEN_KINDS);
    return run_suite(suite);
}
