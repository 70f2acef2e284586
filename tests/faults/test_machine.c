/* Reads the limits of cgroups from a made-up /proc and /sys, laid out as cgroups(7) describes. */
#include "lib/job/job.h"
#include "lib/job/machine.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

/* Writes a file, and the folders above it. */
static void put(const char *folder, const char *name, const char *text)
{
    char path[200];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    for (char *slash = path; (slash = strchr(slash, '/')); *slash++ = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    write_file(path, text, strlen(text));
}

static const struct {
    const char *lines, *folder;
} cpu_groups[] = {
    {"4:cpu,cpuacct:/a/b\n", "sys/fs/cgroup/cpu,cpuacct/a/b"},
    {"4:cpuacct,cpu:/a/b\n", "sys/fs/cgroup/cpu,cpuacct/a/b"},
    {"4:cpuacct,cpu:/a/b\n", "sys/fs/cgroup/cpuacct,cpu/a"},
    {"4:cpuacct,cpu:/a/b\n", "sys/fs/cgroup/cpu/a/b"},
    {"6:cpuset:/x\n5:cpuacct:/x\n4:cpu:/a\n0::/x\n", "sys/fs/cgroup/cpu/a"},
    {"4:cpuset,cpu,memory:/a:b", "sys/fs/cgroup/cpuset,cpu,memory/a:b"},
    {"4:cpu:/docker/name\n", "sys/fs/cgroup/cpu"},
    {"4:cpu:/\n", "sys/fs/cgroup/cpu"},
};

START_TEST(cpu_quota_of_version_1)
{
    put("proc/self", "cgroup", cpu_groups[_i].lines);
    put("sys/fs/cgroup/cpu/x", "cpu.cfs_quota_us", "1\n");
    put(cpu_groups[_i].folder, "cpu.cfs_period_us", "100000\n");
    put(cpu_groups[_i].folder, "cpu.cfs_quota_us", "-1\n");
    ck_assert_uint_eq(ck_group_cpus("."), UINT64_MAX);
    put(cpu_groups[_i].folder, "cpu.cfs_quota_us", "250000\n");
    ck_assert_uint_eq(ck_group_cpus("."), 3);
}
END_TEST

START_TEST(memory_of_version_1)
{
    put("proc/self", "cgroup", _i ? "3:hugetlb,memory:/a\n" : "9:name=systemd:/x\n3:memory:/a\n");
    put("sys/fs/cgroup/memory/a", "memory.limit_in_bytes", "5000\n");
    put("sys/fs/cgroup/memory/a", "memory.stat", "cache 3000\nrss 10\ntotal_rss 1000\n");
    ck_assert_uint_eq(ck_group_memory("."), 4000);
}
END_TEST

START_TEST(limits_of_version_2)
{
    ck_assert(ck_group_memory(".") == UINT64_MAX && ck_group_cpus(".") == UINT64_MAX);
    put("proc/self", "cgroup", "0::/outer/inner\n");
    put("sys/fs/cgroup/outer/inner", "memory.max", "max\n");
    put("sys/fs/cgroup/outer/inner", "memory.high", "max\n");
    put("sys/fs/cgroup/outer/inner", "cpu.max", "max 100000\n");
    ck_assert(ck_group_memory(".") == UINT64_MAX && ck_group_cpus(".") == UINT64_MAX);

    put("sys/fs/cgroup/outer", "memory.max", "9000\n");
    put("sys/fs/cgroup/outer", "memory.stat", "anon 1000\nfile 7000\n");
    ck_assert_uint_eq(ck_group_memory("."), 8000);
    put("sys/fs/cgroup/outer/inner", "memory.high", "6000\n");
    ck_assert_uint_eq(ck_group_memory("."), 6000);
    put("sys/fs/cgroup", "cpu.max", "150000 50000\n");
    ck_assert_uint_eq(ck_group_cpus("."), 3);
}
END_TEST

START_TEST(threads_leave_room_for_their_files)
{
    struct job job;
    cstkit_options options;
    cstkit_options_init(&options);
    options.threads = 100;
    options.memory = UINT64_C(1) << 40;
    ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &(struct rlimit){64, 64}), 0);
    ck_assert(ck_job_begin(&job, &options));
    ck_assert_uint_eq(job.threads, 32);
    ck_job_end(&job, NULL);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("machine");
    TCase *groups = add_case(suite, "cgroups");
    tcase_add_loop_test(groups, cpu_quota_of_version_1, 0, sizeof cpu_groups / sizeof *cpu_groups);
    tcase_add_loop_test(groups, memory_of_version_1, 0, 2);
    tcase_add_test(groups, limits_of_version_2);
    tcase_add_test(add_case(suite, "limits"), threads_leave_room_for_their_files);
    return run_suite(suite);
}
