/* Loops on several threads. The caller is worker 0. A thread that cannot be started is done
 * without, and so is one for which other processes leave no core. So no loop may count on their
 * number, or on two blocks running at once. */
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

/* A worker holds one block at a time, through all its steps. Either step may be NULL. */
struct loop {
    uint64_t items;
    size_t block_size;
    size_t scratch_size;
    block_fn work;   /* runs on any worker; blocks start in order */
    block_fn commit; /* runs after `work` on the same worker, one block after another */
    void *context;
    unsigned most_threads; /* 0 for all of the job's */
};

/* Reports progress over the current span, and stops at the first failure. */
bool ck_parallel(struct job *job, struct loop loop);
/* The same with a third step, which follows `commit` but waits for no other block. So a commit need
 * only hand out places, and leave the copying to all threads. */
bool ck_parallel_then(struct job *job, struct loop loop, block_fn finish);

/* Calls `task` on this thread. Its loops share one set of threads instead of starting their own,
 * and remember how many cores they get. That pays where loops are many and short. The task must
 * not release the job to a mark from before this call. */
bool ck_with_crew(struct job *job, bool (*task)(void *context), void *context);

typedef void (*team_fn)(void *context, unsigned worker);

/* Runs `member` on at most `threads` new workers, and returns job_ok(). For work that is no loop
 * over blocks; a team does not shrink on a busy machine. */
bool ck_team(struct job *job, uint64_t threads, team_fn member, void *context);

/* A thread beside the loops, for work that mostly waits. Idle at first; freeing it awaits it. */
struct chore *ck_chore(struct job *job);
/* Awaits its last work, and starts `member`, which must not use the job. If no thread can be
 * started, that runs now. */
void ck_chore_start(struct chore *chore, team_fn member, void *context);
void ck_chore_await(struct chore *chore);

/* One round of a wait for another worker: spins at first, then sleeps. `*rounds` starts at 0. */
void ck_pause(const struct job *job, unsigned *rounds);

/* Where share number `part` of `parts` starts among `items`. */
INLINE uint64_t share_start(uint64_t items, uint64_t part, uint64_t parts)
{
    return items * part / parts;
}

#endif
