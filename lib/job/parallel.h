/* Threads for one loop at a time. The caller is worker 0. A thread that cannot be started is done
 * without, so no loop may count on their number. */
#ifndef CK_PARALLEL_H
#define CK_PARALLEL_H

#include "lib/job/job.h"

/* The items [first, first + count), which are block number `index`. */
struct block {
    uint64_t index;
    uint64_t first;
    size_t count;
    unsigned worker; /* below job->threads */
    void *scratch;   /* the worker's own; zero at first, and kept from block to block */
};

typedef bool (*block_fn)(void *context, const struct block *block);

struct loop {
    uint64_t items;
    size_t block_size;
    size_t scratch_size;
    block_fn work; /* if not NULL: runs on any worker; blocks start in order */
    block_fn
        commit; /* if not NULL: runs after `work` on the same worker, one block after another */
    void *context;
};

/* Reports progress over the current span, and stops at the first failure. */
bool ck_parallel(struct job *job, struct loop loop);

typedef void (*team_fn)(void *context, unsigned worker);

/* Runs `member` on at most `threads` workers, and returns job_ok(). */
bool ck_team(struct job *job, uint64_t threads, team_fn member, void *context);
/* One round of a wait for another worker: spins at first, then sleeps. `*rounds` starts at 0. */
void ck_pause(const struct job *job, unsigned *rounds);

/* Where share number `part` of `parts` starts among `items`. */
INLINE uint64_t share_start(uint64_t items, uint64_t part, uint64_t parts)
{
    return items * part / parts;
}

#endif
