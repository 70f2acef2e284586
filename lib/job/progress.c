#include "lib/job/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#define REPORT_INTERVAL 0.02

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static bool deliver(struct job *job, cstkit_event_kind kind, const char *message)
{
    TRY(job_ok(job));
    if (!job->options.progress)
        return true;
    cstkit_event event = job->event;
    event.kind = kind;
    event.message = message;
    if (kind == CSTKIT_EVENT_FINISHED || kind == CSTKIT_EVENT_REUSED)
        event.fraction = 1;
    return job->options.progress(&event, job->options.user) ||
           ck_fail(job, CSTKIT_CANCELLED, "cancelled in the %s stage", event.stage);
}

bool ck_report(struct job *job, cstkit_event_kind kind, const char *format, ...)
{
    char message[sizeof job->error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return deliver(job, kind, message);
}

bool ck_stage_started(struct job *job, const char *stage, const char *method)
{
    job->event.stage = stage;
    job->event.fraction = 0;
    job->span_start = 0;
    job->span_end = 0;
    job->last_report = 0;
    job->in_stage = true;
    return deliver(job, CSTKIT_EVENT_STARTED, method);
}

bool ck_stage_ended(struct job *job, cstkit_event_kind kind, const char *method)
{
    job->in_stage = false;
    return deliver(job, kind, method);
}

void ck_span(struct job *job, double end)
{
    job->span_start = job->span_end;
    job->span_end = end;
}

bool ck_progress(struct job *job, uint64_t done, uint64_t total)
{
    if (!job->options.progress || !pthread_equal(pthread_self(), job->owner))
        return job_ok(job);
    const double now = seconds_now();
    if (now - job->last_report < REPORT_INTERVAL && !job->tiny)
        return job_ok(job);
    job->last_report = now;
    if (total == 0 || !job->in_stage) {
        job->event.fraction = -1;
    } else {
        /* A stage that names no span is one span. The fraction never falls. */
        const double width = (job->span_end > 0 ? job->span_end : 1) - job->span_start;
        const double at = job->span_start + width * (double)min64(done, total) / (double)total;
        if (at > job->event.fraction)
            job->event.fraction = at;
    }
    return deliver(job, CSTKIT_EVENT_PROGRESS, "");
}
