/* cstkit-mpi: `cstkit build` over the ranks of an MPI job. */
#include "tools/cli/command.h"
#include "tools/mpi/cluster.h"
#include "tools/mpi/together.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static cstkit_status build_on_cluster(const char *const *inputs, size_t input_count,
                                      const char *index_path, const cstkit_options *options,
                                      cstkit_error *error)
{
    struct job job;
    struct ranks ranks = cluster_join();
    const unsigned neighbours = cluster_neighbours();
    if (ck_job_begin(&job, options) && !job.options.memory)
        ck_job_limit_memory(&job, job.memory_limit / neighbours);
    build_together(&job, &ranks, (struct source){.paths = inputs, .path_count = input_count},
                   index_path);
    cluster_leave(&ranks);
    return ck_job_end(&job, error);
}

static int run(int argc, char **argv, bool silent)
{
    if (argc > 1 && strcmp(argv[1], "build") == 0)
        return run_build_with("cstkit-mpi", argc - 1, argv + 1, build_on_cluster, silent);
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        return !silent && printf("cstkit-mpi %s\n", cstkit_version()) < 0;
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0))
        return run_build_with("cstkit-mpi", 2, (char *[]){"build", argv[1], NULL}, build_on_cluster,
                              silent);
    if (!silent)
        fputs("cstkit-mpi: the only command is build; see `cstkit-mpi build --help`\n", stderr);
    return 2;
}

int main(int argc, char **argv)
{
    /* Workers make no MPI calls. */
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    set_up_signals();
    const double start = MPI_Wtime();
    const int status = run(argc, argv, cluster_rank() != 0);
    if (getenv("CSTKIT_MPI_TIMES"))
        fprintf(stderr, "rank %u waited %.3f of %.3f\n", cluster_rank(), cluster_seconds_waited(),
                MPI_Wtime() - start);
    MPI_Finalize();
    return status;
}
