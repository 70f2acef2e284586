#include "tools/cli/monitor.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SAMPLE_NANOSECONDS 10000000
#define SECOND 1000000000
#define SAMPLER_STACK ((size_t)256 * 1024)

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / SECOND;
}

double monitor_seconds(const struct monitor *monitor)
{
    return now() - monitor->start;
}

/* The number after the first `label` in a small file, or 0. */
static uint64_t read_number(const char *path, const char *label)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return 0;
    char text[4096];
    ssize_t size = read(descriptor, text, sizeof text - 1);
    close(descriptor);
    text[size > 0 ? size : 0] = '\0';
    const char *found = strstr(text, label);
    return found ? strtoull(found + strlen(label), NULL, 10) : 0;
}

static uint64_t greater(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* The caller holds the mutex. */
static void take_sample(struct monitor *monitor)
{
    uint64_t bytes = read_number("/proc/self/statm", " ") * (uint64_t)sysconf(_SC_PAGESIZE);
    double seconds = monitor_seconds(monitor);
    uint64_t *slices = monitor->slices;
    while (seconds / monitor->slice_seconds >= MAX_SLICES) {
        for (size_t i = 0; i < MAX_SLICES; i++)
            slices[i] = i < MAX_SLICES / 2 ? greater(slices[2 * i], slices[2 * i + 1]) : 0;
        monitor->slice_seconds *= 2;
    }
    size_t slice = (size_t)(seconds / monitor->slice_seconds);
    slices[slice] = greater(slices[slice], bytes);
    monitor->peak = greater(monitor->peak, bytes);
}

static void *keep_sampling(void *context)
{
    struct monitor *monitor = context;
    pthread_mutex_lock(&monitor->mutex);
    while (monitor->sampling) {
        take_sample(monitor);
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += SAMPLE_NANOSECONDS;
        until.tv_sec += until.tv_nsec / SECOND;
        until.tv_nsec %= SECOND;
        pthread_cond_timedwait(&monitor->wake, &monitor->mutex, &until);
    }
    pthread_mutex_unlock(&monitor->mutex);
    return NULL;
}

void monitor_start(struct monitor *monitor, bool sample)
{
    *monitor = (struct monitor){.start = now(),
                                .slice_seconds = 1e-4,
                                .mutex = PTHREAD_MUTEX_INITIALIZER,
                                .wake = PTHREAD_COND_INITIALIZER};
    pthread_attr_t attributes;
    if (!sample || pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, SAMPLER_STACK);
    monitor->sampling = true;
    if (pthread_create(&monitor->sampler, &attributes, keep_sampling, monitor) != 0)
        monitor->sampling = false;
    pthread_attr_destroy(&attributes);
}

void monitor_stop(struct monitor *monitor)
{
    if (!monitor->sampling)
        return;
    pthread_mutex_lock(&monitor->mutex);
    monitor->sampling = false;
    pthread_cond_signal(&monitor->wake);
    pthread_mutex_unlock(&monitor->mutex);
    pthread_join(monitor->sampler, NULL);
}

/* Samples can miss a short peak. The high-water mark cannot, but it shows only a new record. */
uint64_t monitor_take_peak(struct monitor *monitor)
{
    pthread_mutex_lock(&monitor->mutex);
    take_sample(monitor);
    uint64_t high_water = read_number("/proc/self/status", "VmHWM:") * 1024;
    uint64_t peak = greater(monitor->peak, high_water > monitor->high_water ? high_water : 0);
    monitor->high_water = high_water;
    monitor->peak = 0;
    pthread_mutex_unlock(&monitor->mutex);
    return peak;
}
