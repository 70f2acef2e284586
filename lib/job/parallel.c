/* A crew is a leader, who opens one loop after another, and helpers, who join each if they can.
 *
 * A thread that loses its core while it holds a block stops the others for a whole time slice, as
 * commits go in order. Nothing can be done about that one time: the block is half worked, and only
 * its worker can go on with it. But a thread that finds others asleep on its account asks whether
 * it was preempted. If so the crew shrinks, and tries more threads again only after a rest. */
#include "lib/job/parallel.h"

#include "lib/job/threads.h"

/* A kernel thread that writes files back is soon gone, so the first rest is short. If a thread is
 * preempted again within RELAPSE_NS of its end, the next is four times as long. Each try on a busy
 * machine costs a time slice of about 3 ms. Tuned on two cores: idle, beside a busy loop, and
 * beside another build. */
#define FIRST_REST_NS 4000000
#define LONGEST_REST_NS 64000000
#define RELAPSE_NS 20000000
/* Between steps of growth: long enough for the threads just added to be preempted. */
#define GROWTH_NS 5000000

struct running_loop {
    struct loop loop;
    block_fn finish;
    uint64_t blocks;
    unsigned threads;
    uint8_t *scratch;
    size_t scratch_stride;
    _Alignas(64) _Atomic uint64_t started;
    _Alignas(64) struct signal committed; /* blocks, modulo 2^32; a failure adds FAILED */
};

/* More than there are threads, so that no waiting block takes it for its turn. */
#define FAILED (UINT32_C(1) << 20)

struct crew {
    struct job *job;
    unsigned size;
    bool (*task)(void *context);
    void *context;
    bool succeeded;
    struct core_watch leader_watch;

    struct running_loop *run; /* the leader's; helpers read it only inside an open loop */
    struct signal opened;     /* odd while a loop is open */
    struct signal inside;     /* helpers that may be in it */
    struct signal dismissed;

    _Atomic unsigned active; /* workers from this number on take no blocks */
    _Atomic int64_t growth_due, rest_start, rest_length;
    _Atomic int leader_core;
};

/* By the crew's size: a scan that is short of memory lowers job->threads, while helpers wait. */
static bool is_crowded(const struct crew *crew)
{
    return crew->size > crew->job->cpus;
}

static void shrink_if_preempted(struct crew *crew, struct core_watch *watch)
{
    if (!ck_lost_core(watch))
        return;
    /* Two threads at once may count as one. */
    const unsigned active = crew->active;
    const int64_t now = watch->wall;
    const int64_t last = crew->rest_length;
    const bool relapse = last > 0 && now < crew->rest_start + last + RELAPSE_NS;
    const int64_t length =
        relapse ? (int64_t)min64(4 * (uint64_t)last, LONGEST_REST_NS) : FIRST_REST_NS;
    crew->rest_start = now;
    crew->rest_length = length;
    crew->growth_due = now + length;
    crew->active = (unsigned)max64(1, active - div_up(active, 8));
}

/* One round of a helper's rest. Whichever helper finds growth due sees to it. */
static void rest(struct crew *crew)
{
    const int64_t now = ck_nanoseconds();
    int64_t due = crew->growth_due;
    if (now < due) {
        ck_doze(&crew->dismissed, 0, due - now);
    } else if (atomic_compare_exchange_strong(&crew->growth_due, &due, now + GROWTH_NS)) {
        const unsigned active = crew->active;
        crew->active = (unsigned)min64(crew->size, active + div_up(active, 8));
    }
}

/* So that a commit wakes only the thread whose turn is next. */
static uint32_t channel_of(uint64_t block)
{
    return UINT32_C(1) << block % 32;
}

static bool commit_in_turn(struct crew *crew, const struct block *block, struct core_watch *watch)
{
    struct running_loop *run = crew->run;
    unsigned rounds = 0;
    for (uint32_t seen; (seen = run->committed.value) != (uint32_t)block->index;) {
        TRY(job_ok(crew->job));
        if (ck_await(is_crowded(crew), &run->committed, seen, channel_of(block->index), &rounds))
            ck_watch_core(watch);
    }
    TRY(run->loop.commit(run->loop.context, block));
    run->committed.value++;
    if (ck_wake(&run->committed, channel_of(block->index + 1)))
        shrink_if_preempted(crew, watch);
    return true;
}

/* Linux often wakes a thread on its waker's core, and counts on moving one of them later. By then
 * each would have found itself preempted, and the crew would shrink with a core to spare. */
static void spread_out(struct crew *crew, unsigned worker)
{
    if (crew->run->threads == 1 || is_crowded(crew))
        return;
    const int core = ck_current_core();
    if (worker == 0 && core != crew->leader_core)
        crew->leader_core = core;
    else if (worker > 0 && core == crew->leader_core)
        ck_leave_core(core);
}

static void take_blocks(struct crew *crew, unsigned worker, struct core_watch *watch)
{
    struct running_loop *run = crew->run;
    const struct loop *loop = &run->loop;
    struct block block = {.worker = worker, .scratch = run->scratch + worker * run->scratch_stride};
    while (worker < crew->active) {
        spread_out(crew, worker);
        if ((block.index = run->started++) >= run->blocks)
            return;
        block.first = block.index * loop->block_size;
        block.count = min64(loop->block_size, loop->items - block.first);
        if (ck_progress(crew->job, block.index, run->blocks) &&
            (!loop->work || loop->work(loop->context, &block)) &&
            (!loop->commit || commit_in_turn(crew, &block, watch)) &&
            (!run->finish || run->finish(loop->context, &block)))
            continue;
        /* Has no effect if the block named its cause, as it should. */
        ck_fail(crew->job, CSTKIT_CANCELLED, "stopped");
        run->committed.value += FAILED;
        ck_wake(&run->committed, ALL_CHANNELS);
        return;
    }
}

/* The helper counts itself in before it looks again, and the leader closes the loop before it
 * counts. So the leader never waits for a helper that has yet to get a core. */
static void join_loop(struct crew *crew, uint32_t opened, unsigned worker, struct core_watch *watch)
{
    crew->inside.value++;
    if (crew->opened.value == opened && worker < crew->run->threads)
        take_blocks(crew, worker, watch);
    crew->inside.value--;
    if (ck_wake(&crew->inside, ALL_CHANNELS))
        shrink_if_preempted(crew, watch);
}

static void help(struct crew *crew, unsigned worker)
{
    struct core_watch watch;
    ck_watch_core(&watch);
    uint32_t joined = 0;
    for (unsigned rounds = 0;;) {
        const uint32_t opened = crew->opened.value;
        if (crew->dismissed.value)
            return;
        if (worker >= crew->active) {
            rest(crew);
            ck_watch_core(&watch);
            joined = 0;
        } else if (opened % 2 && opened != joined) {
            join_loop(crew, joined = opened, worker, &watch);
            rounds = 0;
        } else if (ck_await(is_crowded(crew), &crew->opened, opened, ALL_CHANNELS, &rounds)) {
            ck_watch_core(&watch);
        }
    }
}

static void lead_loop(struct crew *crew, struct running_loop *run)
{
    const bool shared = run->threads > 1;
    crew->run = run;
    if (shared) {
        crew->opened.value++;
        ck_wake(&crew->opened, ALL_CHANNELS);
    }
    take_blocks(crew, 0, &crew->leader_watch);
    if (shared) {
        crew->opened.value++;
        unsigned rounds = 0;
        for (uint32_t inside; (inside = crew->inside.value) > 0;)
            if (ck_await(is_crowded(crew), &crew->inside, inside, ALL_CHANNELS, &rounds))
                ck_watch_core(&crew->leader_watch);
    }
    crew->run = NULL;
}

static void serve_in_crew(void *context, unsigned worker)
{
    struct crew *crew = context;
    if (worker > 0) {
        help(crew, worker);
        return;
    }
    if (crew->size > 1)
        ck_watch_core(&crew->leader_watch);
    crew->succeeded = crew->task(crew->context);
    crew->dismissed.value = 1;
    crew->opened.value += 2;
    ck_wake(&crew->dismissed, ALL_CHANNELS);
    ck_wake(&crew->opened, ALL_CHANNELS);
}

static bool run_crew(struct crew *crew, struct job *job, unsigned size, bool (*task)(void *context),
                     void *context)
{
    *crew = (struct crew){.job = job,
                          .size = size,
                          .task = task,
                          .context = context,
                          .active = size,
                          .leader_core = ck_current_core()};
    return ck_team(job, size, serve_in_crew, crew) && crew->succeeded;
}

bool ck_with_crew(struct job *job, bool (*task)(void *context), void *context)
{
    if (job->crew || !pthread_equal(pthread_self(), job->owner))
        return task(context);
    struct crew crew;
    job->crew = &crew;
    const bool done = run_crew(&crew, job, job->threads, task, context);
    job->crew = NULL;
    return done;
}

/* A crew that lasts for one loop. */
struct single {
    struct crew crew;
    struct running_loop *run;
};

static bool lead_single(void *context)
{
    struct single *single = context;
    lead_loop(&single->crew, single->run);
    return true;
}

/* NULL within a block of another loop, or on another thread. */
static struct crew *idle_crew(const struct job *job)
{
    if (!pthread_equal(pthread_self(), job->owner))
        return NULL;
    return job->crew && job->crew->job == job && !job->crew->run ? job->crew : NULL;
}

bool ck_parallel_then(struct job *job, struct loop loop, block_fn finish)
{
    ASSERT(loop.block_size > 0);
    struct running_loop run = {
        .loop = loop,
        .finish = finish,
        .blocks = div_up(loop.items, loop.block_size),
        .scratch_stride = div_up(loop.scratch_size, 64) * 64,
    };
    const unsigned most = loop.most_threads ? loop.most_threads : job->threads;
    run.threads = (unsigned)max64(1, min64(run.blocks, min64(most, job->threads)));
    /* Small pages: a short loop touches little of its scratch. */
    const uint64_t size = run.threads * run.scratch_stride;
    TRY(run.scratch = run.blocks / 8 > run.threads ? ck_alloc(job, size, 1)
                                                   : ck_alloc_sparse(job, size, size));
    struct crew *crew = idle_crew(job);
    struct single single = {.run = &run};
    if (crew)
        lead_loop(crew, &run);
    else
        run_crew(&single.crew, job, run.threads, lead_single, &single);
    ck_free(job, run.scratch);
    return job_ok(job);
}

bool ck_parallel(struct job *job, struct loop loop)
{
    return ck_parallel_then(job, loop, NULL);
}
