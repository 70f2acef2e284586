#include "lib/job/parallel.h"

#include <sched.h>
#include <signal.h>
#include <time.h>

#define STACK_SIZE MIB
#define SPIN_ROUNDS 8192u

struct member {
    pthread_t thread;
    team_fn run;
    void *context;
    unsigned worker;
};

/* Waits are mostly microseconds long. Yielding would hand a whole time slice to another process,
 * so it is only for when our own threads need the processor. */
void ck_pause(const struct job *job, unsigned *rounds)
{
    if (*rounds == SPIN_ROUNDS) {
        nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
        return;
    }
    if (++*rounds % 64 == 0 && job->threads > job->cpus)
        sched_yield();
#ifdef HAVE_X86_KERNELS
    _mm_pause();
#elif defined __aarch64__
    __asm__ volatile("isb");
#endif
}

static void *run_member(void *argument)
{
    const struct member *member = argument;
    member->run(member->context, member->worker);
    return NULL;
}

/* Starts as many of `members` as the system allows. Signals stay with the host's threads. */
static unsigned start_members(struct member *members, unsigned count)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return 0;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    unsigned started = 0;
    while (started < count &&
           !pthread_create(&members[started].thread, &attributes, run_member, &members[started]))
        started++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

bool ck_team(struct job *job, uint64_t threads, team_fn member, void *context)
{
    struct member *helpers = NULL;
    unsigned count = (unsigned)min64(max64(threads, 1), job->threads) - 1;
    if (count > 0) {
        TRY(helpers = ck_alloc(job, count, sizeof *helpers));
        for (unsigned k = 0; k < count; k++)
            helpers[k] = (struct member){.run = member, .context = context, .worker = k + 1};
        count = start_members(helpers, count);
    }
    member(context, 0);
    for (unsigned k = 0; k < count; k++)
        pthread_join(helpers[k].thread, NULL);
    ck_free(job, helpers);
    return job_ok(job);
}

struct running_loop {
    struct job *job;
    struct loop loop;
    uint64_t blocks;
    uint8_t *scratch;
    size_t scratch_stride;
    _Atomic uint64_t started;
    _Atomic uint64_t committed;
};

static bool commit_in_turn(struct running_loop *run, const struct block *block)
{
    for (unsigned rounds = 0; run->committed != block->index; ck_pause(run->job, &rounds))
        TRY(job_ok(run->job));
    TRY(run->loop.commit(run->loop.context, block));
    run->committed = block->index + 1;
    return true;
}

static void work_on_loop(void *context, unsigned worker)
{
    struct running_loop *run = context;
    const struct loop *loop = &run->loop;
    struct block block = {.worker = worker, .scratch = run->scratch + worker * run->scratch_stride};
    while ((block.index = run->started++) < run->blocks) {
        block.first = block.index * loop->block_size;
        block.count = min64(loop->block_size, loop->items - block.first);
        if (!ck_progress(run->job, block.index, run->blocks))
            return;
        if ((loop->work && !loop->work(loop->context, &block)) ||
            (loop->commit && !commit_in_turn(run, &block))) {
            /* Has no effect if the block named its cause, as it should. */
            ck_fail(run->job, CSTKIT_CANCELLED, "stopped");
            return;
        }
    }
}

bool ck_parallel(struct job *job, struct loop loop)
{
    struct running_loop run = {
        .job = job,
        .loop = loop,
        .blocks = div_up(loop.items, loop.block_size),
        .scratch_stride = div_up(loop.scratch_size, 64) * 64,
    };
    const uint64_t threads = max64(1, min64(run.blocks, job->threads));
    /* Small pages: a short loop touches little of its scratch. */
    const uint64_t scratch_size = threads * run.scratch_stride;
    TRY(run.scratch = run.blocks > 8 * threads ? ck_alloc(job, scratch_size, 1)
                                               : ck_alloc_sparse(job, scratch_size, scratch_size));
    const bool done = ck_team(job, threads, work_on_loop, &run);
    ck_free(job, run.scratch);
    return done;
}
