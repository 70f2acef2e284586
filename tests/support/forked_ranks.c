#include "tests/support/forked_ranks.h"

#include "tools/mpi/together.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Rank 0 has one to each other rank, by its number; those have the one to rank 0, first. */
static int sockets[MOST_FORKED_RANKS];

static void exchange(unsigned peer, void *data, size_t size, bool sending)
{
    for (size_t done = 0; done < size;) {
        uint8_t *at = (uint8_t *)data + done;
        const ssize_t moved = sending ? send(sockets[peer], at, size - done, MSG_NOSIGNAL)
                                      : recv(sockets[peer], at, size - done, 0);
        if (moved <= 0)
            _exit(EXIT_FAILURE);
        done += (size_t)moved;
    }
}

static void broadcast(struct ranks *ranks, void *data, size_t size, unsigned from)
{
    if (ranks->rank > 0) {
        exchange(0, data, size, ranks->rank == from);
        return;
    }
    if (from > 0)
        exchange(from, data, size, false);
    for (unsigned rank = 1; rank < ranks->count; rank++)
        if (rank != from)
            exchange(rank, data, size, true);
}

static void gather(struct ranks *ranks, const void *mine, void *all, size_t size)
{
    memmove((uint8_t *)all + ranks->rank * size, mine, size);
    if (ranks->rank > 0)
        exchange(0, (uint8_t *)all + ranks->rank * size, size, true);
    for (unsigned rank = 1; ranks->rank == 0 && rank < ranks->count; rank++)
        exchange(rank, (uint8_t *)all + rank * size, size, false);
    broadcast(ranks, all, ranks->count * size, 0);
}

/* Keeps the ends that belong to `rank`; the parent, as rank `count`, has none. */
static void keep_own_ends(int pairs[][2], unsigned count, unsigned rank)
{
    for (unsigned peer = 1; peer < count; peer++) {
        if (rank == 0)
            sockets[peer] = pairs[peer][0];
        else
            close(pairs[peer][0]);
        if (rank == peer)
            sockets[0] = pairs[peer][1];
        else
            close(pairs[peer][1]);
    }
}

bool run_on_ranks(unsigned count, bool (*work)(struct ranks *ranks, void *context), void *context)
{
    int pairs[MOST_FORKED_RANKS][2];
    pid_t children[MOST_FORKED_RANKS];
    for (unsigned rank = 1; rank < count; rank++)
        if (rank == MOST_FORKED_RANKS || socketpair(AF_UNIX, SOCK_STREAM, 0, pairs[rank]))
            abort();
    for (unsigned rank = 0; rank < count; rank++) {
        if ((children[rank] = fork()) < 0)
            abort();
        if (children[rank] > 0)
            continue;
        uint8_t failures[MOST_FORKED_RANKS];
        struct ranks ranks = {rank, count, gather, broadcast, failures, false};
        keep_own_ends(pairs, count, rank);
        _exit(work(&ranks, context) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    keep_own_ends(pairs, count, count);
    bool all_well = true;
    for (unsigned rank = 0; rank < count; rank++) {
        int status = -1;
        waitpid(children[rank], &status, 0);
        all_well &= status == 0;
    }
    return all_well;
}

struct shared_build {
    const char *input, *index_path;
    const cstkit_options *options;
    cstkit_status status;
    cstkit_error error;
};

static bool build_as_rank(struct ranks *ranks, void *context)
{
    struct shared_build *build = context;
    struct job job;
    ck_job_begin(&job, build->options);
    build_together(&job, ranks, (struct source){.paths = &build->input, .path_count = 1},
                   build->index_path);
    const cstkit_status status = ck_job_end(&job, ranks->rank == 0 ? &build->error : NULL);
    if (ranks->rank == 0)
        build->status = status;
    return true;
}

cstkit_status build_on_ranks(unsigned count, const char *input, const char *index_path,
                             const cstkit_options *options, cstkit_error *error)
{
    struct shared_build *build =
        mmap(NULL, sizeof *build, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (build == MAP_FAILED)
        abort();
    *build = (struct shared_build){.input = input, .index_path = index_path, .options = options};
    const bool all_ended = run_on_ranks(count, build_as_rank, build);
    const cstkit_status status = all_ended ? build->status : CSTKIT_CANCELLED;
    *error = all_ended ? build->error : (cstkit_error){.message = "a rank was lost"};
    munmap(build, sizeof *build);
    return status;
}
