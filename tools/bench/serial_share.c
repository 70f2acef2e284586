/* Measures, stage by stage, the time of a build that threads cannot share.
 *
 * The linker's --wrap puts this program between the stages and lib/job/parallel.h. The build is
 * planned for two threads, so that work is cut up as it is for many, but every loop runs on one.
 * Shared is what a loop of several blocks spends outside its ordered commits. All else is not:
 * code between loops, waits for the disk, loops of one block, and teams. A chore runs beside the
 * stages, as in a real build, and counts only where they wait for it. */
#include "lib/job/parallel.h"

#include <stdio.h>
#include <time.h>

struct clock {
    double started, shared;
};

static struct clock stage, total;
static unsigned depth; /* of loops within loops */

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
bool __real_ck_parallel_then(struct job *job, struct loop loop, block_fn finish);
bool __wrap_ck_parallel_then(struct job *job, struct loop loop, block_fn finish);
bool __wrap_ck_parallel(struct job *job, struct loop loop);
bool __wrap_ck_team(struct job *job, uint64_t threads, team_fn member, void *context);

struct timed_loop {
    struct loop loop;
    block_fn finish;
    double commits;
};

static bool work(void *context, const struct block *block)
{
    const struct timed_loop *timed = context;
    return !timed->loop.work || timed->loop.work(timed->loop.context, block);
}

static bool commit(void *context, const struct block *block)
{
    struct timed_loop *timed = context;
    const double started = now();
    const bool done = timed->loop.commit(timed->loop.context, block);
    timed->commits += now() - started;
    return done;
}

static bool finish_block(void *context, const struct block *block)
{
    const struct timed_loop *timed = context;
    return !timed->finish || timed->finish(timed->loop.context, block);
}

bool __wrap_ck_parallel_then(struct job *job, struct loop loop, block_fn finish)
{
    struct timed_loop timed = {loop, finish, 0};
    loop.work = work;
    loop.commit = loop.commit ? commit : NULL;
    loop.context = &timed;
    const bool counts = depth == 0 && loop.items > loop.block_size && loop.most_threads != 1;
    loop.most_threads = 1;
    const double started = now();
    depth++;
    const bool done = __real_ck_parallel_then(job, loop, finish_block);
    depth--;
    const double shared = counts ? now() - started - timed.commits : 0;
    stage.shared += shared;
    total.shared += shared;
    return done;
}

bool __wrap_ck_parallel(struct job *job, struct loop loop)
{
    return __wrap_ck_parallel_then(job, loop, NULL);
}

bool __wrap_ck_team(struct job *job, uint64_t threads, team_fn member, void *context)
{
    (void)threads;
    member(context, 0);
    return job_ok(job);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void print_clock(const char *name, struct clock clock)
{
    const double seconds = now() - clock.started;
    printf("%s %.4f %.4f\n", name, seconds, seconds - clock.shared);
}

static bool on_event(const cstkit_event *event, void *user)
{
    (void)user;
    if (event->kind == CSTKIT_EVENT_STARTED)
        stage = (struct clock){now(), 0};
    else if (event->kind == CSTKIT_EVENT_FINISHED)
        print_clock(event->stage, stage);
    return true;
}

int main(int count, char **arguments)
{
    if (count != 3) {
        fputs("Usage: serial_share TEXT INDEX\n"
              "Prints each stage's name, its seconds, and those that cannot be shared.\n",
              stderr);
        return 2;
    }
    cstkit_options options;
    cstkit_options_init(&options);
    options.threads = 2;
    options.progress = on_event;
    cstkit_error error;
    total.started = now();
    if (cstkit_build((const char *[]){arguments[1]}, 1, arguments[2], &options, &error)) {
        fprintf(stderr, "serial_share: %s\n", error.message);
        return 1;
    }
    print_clock("total", total);
    return 0;
}
