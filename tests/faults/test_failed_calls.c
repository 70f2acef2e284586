/* Fails in turn each call of a build. */
#include "tests/faults/scene.h"

#include <inttypes.h>

static const enum call_kind build_kinds[] = {CALL_OPEN,   CALL_READ,   CALL_WRITE, CALL_SYNC,
                                             CALL_RENAME, CALL_REMOVE, CALL_MEMORY};
enum { BUILD_KINDS = sizeof build_kinds / sizeof *build_kinds };

START_TEST(build_reports_each_failure_and_recovers)
{
    const struct scene scene = scene_set(_i / BUILD_KINDS);
    struct fault fault = {.kind = build_kinds[_i % BUILD_KINDS]};
    const uint64_t calls = scene_calls(&scene, fault.kind);
    /* Some calls can be done without, but none that stores data. */
    const bool stores =
        fault.kind == CALL_WRITE || fault.kind == CALL_SYNC || fault.kind == CALL_RENAME;
    uint64_t failures = 0;
    for (fault.number = 1; fault.number <= calls;
         fault.number = scene_next_point(&scene, fault.number, calls)) {
        fault.lasting = fault.number % 3 == 0;
        const bool built = scene_run_with_fault(scene_build, &scene, fault);
        EXPECT(!built || !stores || !fault_has_struck(),
               "call %" PRIu64 " of %" PRIu64 " failed unnoticed", fault.number, calls);
        EXPECT(!built || same_bytes(INDEX, GOOD_INDEX), "wrong index at call %" PRIu64,
               fault.number);
        failures += !built;
        scene_expect_recovery(&scene, fault);
    }
    ck_assert_uint_gt(failures, 0);
}
END_TEST

START_TEST(index_is_synced_before_it_replaces_the_old_one)
{
    struct scene scene = scene_set(0);
    scene.options.threads = 1; /* so that the first sync is the last one of the index */
    ck_assert(!scene_run_with_fault(scene_build, &scene, (struct fault){CALL_SYNC, 1, 0, true}));
    ck_assert(same_bytes(INDEX, OLD_INDEX));
}
END_TEST

/* Linux reports a lost write once, so the last sync succeeds after an early one has failed. */
START_TEST(failed_early_sync_keeps_the_old_index)
{
    const struct scene scene = scene_set(0);
    ck_assert_uint_gt(scene_calls(&scene, CALL_SYNC), 2); /* of the index and its directory */
    ck_assert(!scene_run_with_fault(scene_build, &scene, (struct fault){CALL_SYNC, 1, 0, false}));
    ck_assert(same_bytes(INDEX, OLD_INDEX));
}
END_TEST

/* Each draft is closed once before it is renamed, and once after, when nothing is at stake. */
START_TEST(failed_close_is_a_failed_write)
{
    struct scene scene = scene_set(_i);
    scene.options.threads = 1; /* so that a number means the same call in every run */
    struct fault fault = {.kind = CALL_CLOSE};
    const uint64_t renames = scene_calls(&scene, CALL_RENAME);
    const uint64_t calls = scene_calls(&scene, fault.kind);
    uint64_t failures = 0;
    for (fault.number = 1; fault.number <= calls; fault.number++) {
        const bool built = scene_run_with_fault(scene_build, &scene, fault);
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
    ck_assert(scene_run_with_fault(scene_build, &scene, (struct fault){CALL_LOCK, 1, 0, true}));
    ck_assert(same_bytes(INDEX, GOOD_INDEX));
}
END_TEST

START_TEST(build_does_without_threads_that_do_not_start)
{
    struct scene scene = scene_set(0);
    scene.options.threads = 3;
    scene.options.sa_algorithm = _i ? CSTKIT_SA_BLOCKS : CSTKIT_SA_SAIS;
    struct fault fault = {.kind = CALL_THREAD};
    const uint64_t calls = scene_calls(&scene, fault.kind);
    ck_assert_uint_gt(calls, 0);
    for (fault.number = 1; fault.number <= calls;
         fault.number = scene_next_point(&scene, fault.number, calls)) {
        fault.lasting = fault.number % 3 == 1;
        ck_assert(scene_run_with_fault(scene_build, &scene, fault) &&
                  same_bytes(INDEX, GOOD_INDEX));
        scene_reset();
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("failed calls");
    TCase *build = add_case(suite, "build");
    tcase_add_loop_test(build, build_reports_each_failure_and_recovers, 0,
                        SCENE_COUNT * BUILD_KINDS);
    tcase_add_test(build, index_is_synced_before_it_replaces_the_old_one);
    tcase_add_test(build, failed_early_sync_keeps_the_old_index);
    tcase_add_loop_test(build, failed_close_is_a_failed_write, 1, SCENE_COUNT);
    tcase_add_loop_test(build, build_does_without_locks, 0, SCENE_COUNT);
    tcase_add_loop_test(build, build_does_without_threads_that_do_not_start, 0, 2);
    return run_suite(suite);
}
