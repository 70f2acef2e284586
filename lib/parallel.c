#include "lib/parallel.h"

#include <sched.h>
#include <signal.h>
#include <time.h>

#define STACK_SIZE MIB
#define SPIN_ROUNDS 512u
#define YIELD_ROUNDS 4096u

struct member {
    pthread_t thread;
    struct team *team;
    team_fn run;
    void *context;
    unsigned worker;
};

void ck_pause(unsigned *rounds)
{
    if (*rounds < SPIN_ROUNDS) {
#ifdef HAVE_X86_KERNELS
        _mm_pause();
#endif
    } else if (*rounds < YIELD_ROUNDS) {
        sched_yield();
    } else {
        nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
        return;
    }
    ++*rounds;
}

void ck_barrier(struct team *team)
{
    const unsigned generation = team->generation;
    if (++team->arrived == team->size) {
        atomic_store_explicit(&team->arrived, 0, memory_order_relaxed);
        atomic_store_explicit(&team->generation, generation + 1, memory_order_release);
        return;
    }
    for (unsigned rounds = 0; team->generation == generation;)
        ck_pause(&rounds);
}

static void *run_member(void *argument)
{
    const struct member *member = argument;
    for (unsigned rounds = 0; member->team->size == 0;)
        ck_pause(&rounds);
    member->run(member->context, member->team, member->worker);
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
    struct team team = {0};
    struct member *helpers = NULL;
    unsigned count = (unsigned)min64(max64(threads, 1), job->threads) - 1;
    if (count > 0) {
        TRY(helpers = ck_alloc(job, count, sizeof *helpers));
        for (unsigned k = 0; k < count; k++)
            helpers[k] =
                (struct member){.team = &team, .run = member, .context = context, .worker = k + 1};
        count = start_members(helpers, count);
    }
    team.size = count + 1;
    member(context, &team, 0);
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
    for (unsigned rounds = 0; run->committed != block->index; ck_pause(&rounds))
        TRY(job_ok(run->job));
    TRY(run->loop.commit(run->loop.context, block));
    run->committed = block->index + 1;
    return true;
}

static void work_on_loop(void *context, struct team *team, unsigned worker)
{
    (void)team;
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
