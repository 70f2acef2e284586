/* The public calls that build: the whole chain, and one stage at a time. */
#include "cst/api/guard.h"
#include "cst/build/chain.h"
#include "cst/build/draft.h"
#include "cst/index/profiles.h"

#include <inttypes.h>
#include <unistd.h>

static bool dry_run(struct build *build, const struct source *source)
{
    TRY(ck_text_write(build->job, source, NULL, &build->corpus));
    return ck_plan_to_fit(build, PLAN_ALL) && ck_report_plan(build) &&
           ck_check_needs(build, build->plan.missing);
}

/* What cannot fit even at its best is refused before any input is read. */
static bool check_early(struct build *build, const struct source *source)
{
    uint64_t length;
    TRY(ck_input_least_length(build->job, source, &length) && job_ok(build->job));
    if (build->job->options.flags & CSTKIT_DRY_RUN)
        return true;
    ck_guess_corpus(build->job->options.format, max64(length, 1), 2, &build->corpus);
    build->corpus.lcp_bounds = (struct lcp_bounds){.digits = build->corpus.length};
    const bool resuming = access(build->cache.manifest_path, F_OK) == 0;
    build->guessing = true;
    TRY(build->index_path ? ck_plan(build, PLAN_ALL, CSTKIT_STAGE_CST)
                          : ck_plan(build, PLAN_ONE_STAGE, CSTKIT_STAGE_TEXT));
    TRY(resuming || ck_check_needs(build, build->plan.missing));
    build->corpus = (struct corpus){0};
    build->guessing = false;
    return true;
}

static bool prepare(struct build *build, struct source *source, const char *directory,
                    enum cache_access mode)
{
    if (source->paths && source->path_count == 0)
        return ck_fail(build->job, CSTKIT_ERR_ARGUMENT, "there is no input");
    return ck_cache_prepare(build->job, directory, mode, &build->cache) &&
           ck_guard_inputs(build, source) && check_early(build, source);
}

const char *ck_build_directory(struct job *job, const char *index_path)
{
    return job->options.cache ? job->options.cache : ck_format(job, "%s.cache", index_path);
}

bool ck_build(struct build *build, struct source source, const char *index_path)
{
    struct job *job = build->job;
    const bool temporary = !job->options.cache;
    TRY(ck_check_sample_rate(job) && ck_guard_index_path(build, index_path));
    const char *directory = ck_build_directory(job, index_path);
    TRY(directory &&
        prepare(build, &source, directory, temporary ? CACHE_TEMPORARY : CACHE_CREATE));
    if (job->options.flags & CSTKIT_DRY_RUN)
        return dry_run(build, &source);
    return ck_cache_open(&build->cache) && ck_claim_index(build) && ck_begin_draft(build) &&
           ck_run_text(build, &source) && ck_run_chain(build);
}

static bool begin(struct job *job, struct build *build, const cstkit_options *options)
{
    *build = (struct build){.job = job, .stages = ck_stages};
    return ck_job_begin(job, options);
}

cstkit_status cstkit_build(const char *const *inputs, size_t input_count, const char *index_path,
                           const cstkit_options *options, cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin(&job, &build, options) && ck_require(&job, inputs, "the list of inputs"))
        ck_build(&build, (struct source){.paths = inputs, .path_count = input_count}, index_path);
    return ck_job_end(&job, error);
}

cstkit_status cstkit_build_buffer(const void *data, size_t size, const char *index_path,
                                  const cstkit_options *options, cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin(&job, &build, options) && (size == 0 || ck_require(&job, data, "the buffer")))
        ck_build(&build, (struct source){.buffer = data ? data : "", .buffer_size = size},
                 index_path);
    return ck_job_end(&job, error);
}

/* Plans for a text of which only the format and the length are known. */
static bool plan_unseen(struct build *build, uint64_t length)
{
    static const uint64_t alphabets[] = {256, 1 << 16, 1 << 20};
    struct job *job = build->job;
    const uint64_t sigma = min64(alphabets[format_shift(job->options.format)], length + 2);
    ck_guess_corpus(job->options.format, length + 1, sigma, &build->corpus);
    build->cache.access = job->options.cache ? CACHE_CREATE : CACHE_TEMPORARY;
    job->scratch_path = ""; /* a build has a disk */
    return ck_plan(build, PLAN_ALL, CSTKIT_STAGE_CST);
}

/* The stages that work beyond memory are those that ranks can share. */
static bool is_in_memory(const struct build *build)
{
    const struct plan *plan = &build->plan;
    return ck_needs_of(build, plan->missing).memory <= build->job->memory_limit &&
           !plan->steps[CSTKIT_STAGE_SA].shared &&
           !(plan->missing & ONLY(PRODUCT_LCP) && plan->steps[CSTKIT_STAGE_LCP].shared) &&
           plan->places[PRODUCT_SAMPLES] == IN_FILE;
}

uint64_t ck_most_in_memory(const struct job *job, cstkit_format format)
{
    struct job probe = {.options = job->options,
                        .threads = job->threads,
                        .wide = job->wide,
                        .tiny = job->tiny,
                        .memory_limit = job->memory_limit};
    probe.options.format = format;
    probe.options.cache = NULL;
    probe.options.sa_algorithm = CSTKIT_SA_AUTO;
    probe.options.lcp_algorithm = CSTKIT_LCP_AUTO;
    struct build build = {.job = &probe, .stages = ck_stages};
    uint64_t most = 0;
    for (uint64_t step = MAX_LENGTH / 2; step > 0; step /= 2)
        if (plan_unseen(&build, most + step - 1) && is_in_memory(&build))
            most += step;
    return most;
}

static bool estimate(struct build *build, uint64_t length, uint64_t *memory, uint64_t *disk)
{
    struct job *job = build->job;
    TRY(ck_check_sample_rate(job) && ck_require(job, memory, "memory") &&
        ck_require(job, disk, "disk"));
    if (length >= MAX_LENGTH)
        return ck_fail(job, CSTKIT_ERR_INPUT, "a text has at most %" PRIu64 " symbols",
                       MAX_LENGTH - 1);
    TRY(plan_unseen(build, length) && ck_check_needs(build, build->plan.missing));
    const struct needs needs = ck_needs_of(build, build->plan.missing);
    *memory = needs.memory;
    *disk = needs.disk;
    return true;
}

cstkit_status cstkit_estimate(uint64_t length, const cstkit_options *options, uint64_t *memory,
                              uint64_t *disk, cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin(&job, &build, options))
        estimate(&build, length, memory, disk);
    return ck_job_end(&job, error);
}

static bool begin_stage(struct job *job, struct build *build, const cstkit_options *options)
{
    return begin(job, build, options) &&
           (!(job->options.flags & CSTKIT_DRY_RUN) ||
            ck_fail(job, CSTKIT_ERR_ARGUMENT, "only a whole build has a dry run"));
}

static bool open_cache(struct build *build)
{
    return ck_cache_prepare(build->job, build->job->options.cache, CACHE_WRITE, &build->cache) &&
           ck_cache_open(&build->cache);
}

cstkit_status cstkit_stage_text(const char *const *inputs, size_t input_count,
                                const cstkit_options *options, cstkit_error *error)
{
    struct job job;
    struct build build;
    struct source source = {.paths = inputs, .path_count = input_count};
    if (begin_stage(&job, &build, options) && ck_require(&job, inputs, "the list of inputs") &&
        prepare(&build, &source, job.options.cache, CACHE_CREATE) && ck_cache_open(&build.cache))
        ck_run_text(&build, &source);
    return ck_job_end(&job, error);
}

cstkit_status cstkit_stage_run(cstkit_stage stage, const cstkit_options *options,
                               cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin_stage(&job, &build, options) && (stage < CSTKIT_STAGE_SA || stage > CSTKIT_STAGE_BP))
        ck_fail(&job, CSTKIT_ERR_ARGUMENT, "cstkit_stage_run takes the stages from sa to bp");
    if (job_ok(&job) && open_cache(&build))
        ck_run_stage(&build, stage);
    return ck_job_end(&job, error);
}

cstkit_status cstkit_stage_cst(const char *index_path, const cstkit_options *options,
                               cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin_stage(&job, &build, options) && ck_check_sample_rate(&job) &&
        ck_guard_index_path(&build, index_path) && open_cache(&build) && ck_claim_index(&build) &&
        ck_begin_draft(&build))
        ck_run_stage(&build, CSTKIT_STAGE_CST);
    return ck_job_end(&job, error);
}

cstkit_status cstkit_stage_sa_from(const char *path, unsigned entry_size,
                                   const cstkit_options *options, cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin_stage(&job, &build, options) && entry_size != 4 && entry_size != 5 && entry_size != 8)
        ck_fail(&job, CSTKIT_ERR_ARGUMENT, "an entry has 4, 5 or 8 bytes, not %u", entry_size);
    if (job_ok(&job) && ck_require(&job, path, "the path") && open_cache(&build))
        ck_import_sa(&build, path, entry_size);
    return ck_job_end(&job, error);
}
