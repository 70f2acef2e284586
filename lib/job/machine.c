#include "lib/job/machine.h"

#include "lib/base.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define UNLIMITED UINT64_MAX
#define CGROUP_ROOT "/sys/fs/cgroup"
#define TEXT_SIZE 4096

/* Points past the first `key` in a small system file, or is NULL. */
static char *find_in_file(const char *directory, const char *name, const char *key,
                          char text[TEXT_SIZE])
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", directory, name) >= (int)sizeof path)
        return NULL;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    const ssize_t size = read(descriptor, text, TEXT_SIZE - 1);
    close(descriptor);
    if (size <= 0)
        return NULL;
    text[size] = '\0';
    char *found = strstr(text, key);
    return found ? found + strlen(key) : NULL;
}

static uint64_t read_number(const char *directory, const char *name, const char *key,
                            uint64_t fallback)
{
    char text[TEXT_SIZE];
    const char *start = find_in_file(directory, name, key, text);
    if (!start)
        return fallback;
    char *end;
    const long long number = strtoll(start, &end, 10);
    return end == start || number < 0 ? fallback : (uint64_t)number;
}

/* The least that `measure` gives for a group and its ancestors. */
static uint64_t least_upwards(const char *root, const char *group,
                              uint64_t (*measure)(const char *directory))
{
    char directory[PATH_MAX];
    if (snprintf(directory, sizeof directory, "%s%s/", root, group) >= (int)sizeof directory)
        return UNLIMITED;
    uint64_t least = UNLIMITED;
    for (char *slash; (slash = strrchr(directory + strlen(root), '/'));) {
        *slash = '\0';
        least = min64(least, measure(directory));
    }
    return least;
}

/* The path of our group in one hierarchy, or "" for the root. */
static const char *own_group(const char *hierarchy, char text[TEXT_SIZE])
{
    char *group = find_in_file("/proc/self", "cgroup", hierarchy, text);
    if (!group)
        return "";
    group[strcspn(group, "\n")] = '\0';
    return group;
}

/* Cached file pages are given up on demand, so only anonymous ones count as used. */
static uint64_t memory_left_in(const char *directory)
{
    uint64_t limit = read_number(directory, "memory.max", "", UNLIMITED);
    const char *used_key = "anon ";
    if (limit == UNLIMITED) {
        limit = read_number(directory, "memory.limit_in_bytes", "", UNLIMITED);
        used_key = "total_rss ";
    }
    if (limit == UNLIMITED)
        return UNLIMITED;
    return limit - min64(limit, read_number(directory, "memory.stat", used_key, 0));
}

static uint64_t cpus_in(const char *directory)
{
    uint64_t quota = read_number(directory, "cpu.max", "", 0);
    if (quota > 0)
        return div_up(quota, max64(1, read_number(directory, "cpu.max", " ", 1)));
    quota = read_number(directory, "cpu.cfs_quota_us", "", 0);
    if (quota > 0)
        return div_up(quota, max64(1, read_number(directory, "cpu.cfs_period_us", "", 1)));
    return UNLIMITED;
}

unsigned ck_available_cpus(void)
{
    cpu_set_t set;
    const long online =
        sched_getaffinity(0, sizeof set, &set) ? sysconf(_SC_NPROCESSORS_ONLN) : CPU_COUNT(&set);
    char text[TEXT_SIZE];
    uint64_t cpus = online > 0 ? (uint64_t)online : 1;
    cpus = min64(cpus, least_upwards(CGROUP_ROOT, own_group("0::", text), cpus_in));
    cpus = min64(cpus, least_upwards(CGROUP_ROOT "/cpu", own_group("cpuacct:", text), cpus_in));
    return (unsigned)cpus;
}

uint64_t ck_cgroup_memory(const char *root, const char *group)
{
    return least_upwards(root, group, memory_left_in);
}

static uint64_t address_space_left(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) || limit.rlim_cur == RLIM_INFINITY)
        return UNLIMITED;
    const uint64_t mapped = read_number("/proc/self", "status", "VmSize:", 0) * KIB;
    return limit.rlim_cur - min64(limit.rlim_cur, mapped);
}

uint64_t ck_available_memory(void)
{
    const uint64_t installed = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)getpagesize();
    uint64_t left = read_number("/proc", "meminfo", "MemAvailable:", installed / KIB) * KIB;
    char text[TEXT_SIZE];
    left = min64(left, ck_cgroup_memory(CGROUP_ROOT, own_group("0::", text)));
    left = min64(left, ck_cgroup_memory(CGROUP_ROOT "/memory", own_group(":memory:", text)));
    return min64(left, address_space_left());
}
