#include "lib/job/ranks.h"

bool ck_ranks_agree(struct job *job)
{
    struct ranks *ranks = job->ranks;
    if (!ranks || ranks->failed)
        return job_ok(job);
    const uint8_t failed = !job_ok(job);
    ranks->gather(ranks, &failed, ranks->failures, 1);
    const uint8_t *first = memchr(ranks->failures, 1, ranks->count);
    if (!first)
        return true;
    const unsigned rank = (unsigned)(first - ranks->failures);
    struct {
        cstkit_status status;
        cstkit_error error;
    } cause = {job->status, job->error};
    ranks->broadcast(ranks, &cause, sizeof cause, rank);
    ranks->failed = true;
    return ck_fail(job, cause.status, "rank %u: %s", rank, cause.error.message);
}

bool ck_ranks_gather(struct job *job, const void *mine, void *all, size_t size)
{
    TRY(ck_ranks_agree(job));
    if (job->ranks)
        job->ranks->gather(job->ranks, mine, all, size);
    else
        memmove(all, mine, size);
    return true;
}

bool ck_ranks_broadcast(struct job *job, void *data, size_t size, unsigned from)
{
    TRY(ck_ranks_agree(job));
    if (job->ranks)
        job->ranks->broadcast(job->ranks, data, size, from);
    return true;
}
