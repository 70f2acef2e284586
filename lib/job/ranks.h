/* The processes that share a stage. They exchange bulk data through files in the cache, and small
 * summaries through these calls, so the library needs no MPI and one process is just one rank.
 *
 * The calls are collective: every rank makes the same ones in the same order, on the job's own
 * thread. A rank that fails just returns. Whoever runs the stage then calls ck_ranks_agree(), which
 * meets the others' next call, and from then on all calls fail at once on every rank. */
#ifndef CK_RANKS_H
#define CK_RANKS_H

#include "lib/job/job.h"

struct ranks {
    unsigned rank, count;
    /* `all` becomes the `size` bytes of each rank, in their order. */
    void (*gather)(struct ranks *ranks, const void *mine, void *all, size_t size);
    void (*broadcast)(struct ranks *ranks, void *data, size_t size, unsigned from);
    uint8_t *failures; /* room for a byte a rank, so that agreeing cannot fail */
    bool failed;
};

INLINE unsigned own_rank(const struct job *job)
{
    return job->ranks ? job->ranks->rank : 0;
}

INLINE unsigned rank_count(const struct job *job)
{
    return job->ranks ? job->ranks->count : 1;
}

/* Waits for all ranks. If any has failed, all get the error of the first. */
bool ck_ranks_agree(struct job *job);
/* These two agree first. */
bool ck_ranks_gather(struct job *job, const void *mine, void *all, size_t size);
bool ck_ranks_broadcast(struct job *job, void *data, size_t size, unsigned from);

#endif
