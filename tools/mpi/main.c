/* cstkit-mpi: `cstkit build` over the ranks of an MPI job. */
#include "construct/lcp/lcp.h"
#include "cst/chain.h"
#include "tools/cli/command.h"
#include "tools/mpi/cluster.h"

#include <mpi.h>
#include <stdio.h>

static bool carry_out(struct build *build, const struct order_of_work *order, struct file *draft)
{
    return (order->kind == ORDER_SA ? sort_together : lcp_together)(build, order->text_checksum,
                                                                    draft);
}

static bool call_all(struct build *build, enum order_kind kind, struct file *draft)
{
    struct order_of_work order = {kind, CSTKIT_OK, build->corpus,
                                  build->cache.manifest.records[PRODUCT_TEXT].checksum};
    cluster_broadcast(&order, sizeof order, 0);
    return carry_out(build, &order, draft);
}

/* The other sorters, and the LCP baselines, run on rank 0 alone when they are asked for. */
static bool shared_sa(struct build *build, const struct plan *plan, struct file *draft)
{
    return plan->algorithm == CSTKIT_SA_RANGES ? call_all(build, ORDER_SA, draft)
                                               : ck_stage_sa(build, plan, draft);
}

static bool shared_lcp(struct build *build, const struct plan *plan, struct file *draft)
{
    return plan->algorithm < CSTKIT_LCP_GO ? call_all(build, ORDER_LCP, draft)
                                           : ck_stage_lcp(build, plan, draft);
}

static void plan_shared_sa(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    ck_plan_sa(job, corpus, plan);
    if (plan->algorithm == CSTKIT_SA_RANGES) {
        plan->requested = false;
        plan->scratch_disk = plan->disk + 2 * (corpus->length << code_shift(corpus));
    }
}

static void plan_shared_lcp(const struct job *job, const struct corpus *corpus, struct plan *plan)
{
    ck_plan_lcp(job, corpus, plan);
    if (plan->algorithm < CSTKIT_LCP_GO) {
        snprintf(plan->method, sizeof plan->method, "two-phase-direct");
        plan->requested = false;
        plan->scratch_disk = 2 * corpus->length + corpus->length / 4;
    }
}

static void lead(struct job *job, struct source source, const char *index_path)
{
    struct stage stages[STAGE_COUNT];
    memcpy(stages, ck_stages, sizeof stages);
    stages[CSTKIT_STAGE_SA].plan = plan_shared_sa;
    stages[CSTKIT_STAGE_SA].run = shared_sa;
    stages[CSTKIT_STAGE_LCP].plan = plan_shared_lcp;
    stages[CSTKIT_STAGE_LCP].run = shared_lcp;
    if (!job->options.sa_algorithm)
        job->options.sa_algorithm = CSTKIT_SA_RANGES;
    /* The small values lie in the shared cache, so memory is that of the queued form. */
    if (job->options.lcp_algorithm < CSTKIT_LCP_GO)
        job->options.lcp_algorithm = CSTKIT_LCP_TWO_PHASE_QUEUED;
    ck_build(&(struct build){.job = job, .stages = stages}, source, index_path);
    cluster_broadcast(&(struct order_of_work){.kind = ORDER_STOP, .status = job->status},
                      sizeof(struct order_of_work), 0);
}

/* Rank 0 has checked the cache's files, and holds its lock. */
static void follow(struct build *build)
{
    struct job *job = build->job;
    for (;;) {
        struct order_of_work order;
        cluster_broadcast(&order, sizeof order, 0);
        if (order.kind == ORDER_STOP) {
            job->status = order.status;
            return;
        }
        const uint64_t mark = ck_mark(job);
        build->corpus = order.corpus;
        build->cache.integer = order.corpus.integer;
        carry_out(build, &order, NULL);
        ck_release(job, mark);
    }
}

static cstkit_status build_together(const char *const *inputs, size_t input_count,
                                    const char *index_path, const cstkit_options *options,
                                    cstkit_error *error)
{
    struct job job;
    struct build build = {.job = &job};
    const unsigned neighbours = cluster_neighbours();
    if (ck_job_begin(&job, options)) {
        if (!job.options.memory)
            ck_job_limit_memory(&job, job.memory_limit / neighbours);
        ck_cache_prepare(&job, ck_build_directory(&job, index_path), CACHE_WRITE, &build.cache);
    }
    if (cluster_agree(&job)) {
        if (cluster_rank() == 0)
            lead(&job, (struct source){.paths = inputs, .path_count = input_count}, index_path);
        else
            follow(&build);
    }
    return ck_job_end(&job, error);
}

static int run(int argc, char **argv, bool silent)
{
    if (argc > 1 && strcmp(argv[1], "build") == 0)
        return run_build_with("cstkit-mpi", argc - 1, argv + 1, build_together, silent);
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        return !silent && printf("cstkit-mpi %s\n", cstkit_version()) < 0;
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0))
        return run_build_with("cstkit-mpi", 2, (char *[]){"build", argv[1], NULL}, build_together,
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
    const int status = run(argc, argv, cluster_rank() != 0);
    MPI_Finalize();
    return status;
}
