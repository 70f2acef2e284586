/* Watches the process's resident memory over time. It never resets the kernel's high-water mark,
 * on which /usr/bin/time and job schedulers rely. Without /proc, all sizes are 0. */
#ifndef CK_TOOLS_MONITOR_H
#define CK_TOOLS_MONITOR_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_SLICES 1024

struct monitor {
    double start;
    /* The greatest size in each slice of time; 0 where none was taken. Slices widen as needed. */
    uint64_t slices[MAX_SLICES];
    double slice_seconds;
    uint64_t peak;       /* since monitor_take_peak() */
    uint64_t high_water; /* the kernel's, at that time */

    pthread_mutex_t mutex;
    pthread_cond_t wake;
    pthread_t sampler;
    bool sampling;
};

/* Without `sample`, or if no thread can start, memory is looked at only in monitor_take_peak(). */
void monitor_start(struct monitor *monitor, bool sample);
void monitor_stop(struct monitor *monitor);
double monitor_seconds(const struct monitor *monitor);
/* The greatest size since the last call. */
uint64_t monitor_take_peak(struct monitor *monitor);

#endif
