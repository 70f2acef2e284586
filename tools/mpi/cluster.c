/* MPI's default handler ends the whole job on an error, so no result is checked here. */
#include "tools/mpi/cluster.h"

#include <mpi.h>
#include <time.h>

unsigned cluster_rank(void)
{
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return (unsigned)rank;
}

unsigned cluster_size(void)
{
    int size;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return (unsigned)size;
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

static void sleep_until_done(MPI_Request *request)
{
    for (int done = 0;; nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL)) {
        MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE);
        if (done)
            return;
    }
}

void cluster_broadcast(void *data, size_t size, unsigned from)
{
    MPI_Request request;
    MPI_Ibcast(data, (int)size, MPI_BYTE, (int)from, MPI_COMM_WORLD, &request);
    sleep_until_done(&request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

void cluster_least(unsigned *values, size_t count)
{
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, values, (int)count, MPI_UNSIGNED, MPI_MIN, MPI_COMM_WORLD,
                   &request);
    sleep_until_done(&request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

bool cluster_agree(struct job *job)
{
    unsigned first_failed = job_ok(job) ? cluster_size() : cluster_rank();
    cluster_least(&first_failed, 1);
    if (first_failed == cluster_size())
        return true;
    struct {
        cstkit_status status;
        cstkit_error error;
    } cause = {job->status, job->error};
    cluster_broadcast(&cause, sizeof cause, first_failed);
    return ck_fail(job, cause.status, "rank %u: %s", first_failed, cause.error.message);
}
