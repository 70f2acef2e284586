/* MPI's default handler ends the whole job on an error, so no result is checked here. */
#include "tools/mpi/cluster.h"

#include <limits.h>
#include <mpi.h>
#include <stdlib.h>
#include <time.h>

#define FIRST_PAUSE_NS 10000
#define LONGEST_PAUSE_NS 500000

unsigned cluster_rank(void)
{
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return (unsigned)rank;
}

unsigned cluster_neighbours(void)
{
    MPI_Comm machine;
    int size;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &size);
    MPI_Comm_free(&machine);
    return (unsigned)size;
}

static double waited;

double cluster_seconds_waited(void)
{
    return waited;
}

/* MPI's own waiting spins, and would take a core from the ranks that are at work. */
static void sleep_until_done(MPI_Request *request)
{
    const double start = MPI_Wtime();
    for (long pause = FIRST_PAUSE_NS;; pause += pause < LONGEST_PAUSE_NS ? pause / 4 : 0) {
        /* Each call takes a collective operation one step further. */
        for (int done = 0, step = 0; step < 16; step++) {
            MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE);
            if (done) {
                waited += MPI_Wtime() - start;
                return;
            }
        }
        nanosleep(&(struct timespec){.tv_nsec = pause}, NULL);
    }
}

static void broadcast(struct ranks *ranks, void *data, size_t size, unsigned from)
{
    (void)ranks;
    for (size_t done = 0; done < size; done += INT_MAX) {
        MPI_Request request;
        MPI_Ibcast((uint8_t *)data + done, (int)min64(size - done, INT_MAX), MPI_BYTE, (int)from,
                   MPI_COMM_WORLD, &request);
        sleep_until_done(&request);
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
}

static void gather(struct ranks *ranks, const void *mine, void *all, size_t size)
{
    memmove((uint8_t *)all + ranks->rank * size, mine, size);
    if (size > INT_MAX / ranks->count) {
        for (unsigned rank = 0; rank < ranks->count; rank++)
            broadcast(ranks, (uint8_t *)all + rank * size, size, rank);
        return;
    }
    MPI_Request request;
    MPI_Iallgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, all, (int)size, MPI_BYTE, MPI_COMM_WORLD,
                   &request);
    sleep_until_done(&request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

struct ranks cluster_join(void)
{
    int count;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    uint8_t *failures = malloc((size_t)count);
    if (!failures)
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    return (struct ranks){cluster_rank(), (unsigned)count, gather, broadcast, failures, false};
}

void cluster_leave(struct ranks *ranks)
{
    free(ranks->failures);
}
