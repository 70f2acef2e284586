/* Adds up what the stages need, and refuses before the work starts what cannot end well. */
#include "construct/chain/stage.h"

#include <sys/stat.h>
#include <sys/statvfs.h>

struct plan ck_plan_of(const struct build *build, cstkit_stage stage)
{
    struct plan plan = {.inputs = build->stages[stage].inputs};
    build->stages[stage].plan(build->job, &build->corpus, &plan);
    const unsigned unlisted = build->held & ~ONLY(PRODUCT_TEXT);
    if (plan.inputs & unlisted)
        plan.inputs = (plan.inputs & ~unlisted) | ONLY(PRODUCT_SA);
    return plan;
}

unsigned ck_inputs_after(const struct build *build, cstkit_stage stage)
{
    unsigned inputs = 0;
    while (++stage < STAGE_COUNT)
        inputs |= ck_plan_of(build, stage).inputs;
    return inputs;
}

static uint64_t peak_memory(const struct build *build, unsigned products, cstkit_stage *hungriest)
{
    uint64_t peak = 0;
    for (cstkit_stage stage = 0; stage < STAGE_COUNT; stage++) {
        const uint64_t memory = job_peak(build->job, ck_plan_of(build, stage).memory);
        if (products & ONLY(build->stages[stage].product) && memory > peak) {
            peak = memory;
            *hungriest = stage;
        }
    }
    return peak;
}

static bool fail_memory(struct build *build, unsigned products, cstkit_stage stage, uint64_t peak)
{
    struct job *job = build->job;
    /* More memory allows more threads, and each needs its blocks. */
    const uint64_t limit = job->memory_limit;
    const unsigned threads = job->threads;
    const struct plan plan = ck_plan_of(build, stage);
    for (cstkit_stage other; peak > job->memory_limit; peak = peak_memory(build, products, &other))
        ck_job_limit_memory(job, div_up(peak, MIB) * MIB);
    peak = job->memory_limit;
    job->memory_limit = limit;
    job->threads = threads;
    return ck_fail(job, CSTKIT_ERR_MEMORY,
                   "the %s stage (%s) does not fit in the %s of memory %s; --memory %s would do%s",
                   cstkit_stage_name(stage), plan.method, ck_size_text(limit).text,
                   job->options.memory ? "allowed" : "available", ck_size_text(peak).text,
                   build->guessing ? ", or more once the input is read: see --dry-run" : "");
}

/* The file system that holds `path`, or is going to. */
static bool find_disk(struct job *job, const char *path, uint64_t *device, uint64_t *free_bytes)
{
    char *existing = ck_format(job, "%s%s", *path == '/' ? "" : "./", path);
    TRY(existing);
    struct stat status;
    for (char *slash; stat(existing, &status) != 0 && (slash = strrchr(existing, '/'));)
        slash[slash == existing && slash[1]] = '\0';
    struct statvfs disk;
    const bool known = statvfs(existing, &disk) == 0 && disk.f_blocks > 0;
    *device = known ? status.st_dev : 0;
    *free_bytes = known ? (uint64_t)disk.f_bavail * disk.f_frsize : UINT64_MAX;
    ck_free(job, existing);
    return true;
}

static bool check_room(struct job *job, const char *path, uint64_t needed, uint64_t free_bytes)
{
    return needed <= free_bytes ||
           ck_fail(job, CSTKIT_ERR_IO,
                   "not enough disk space for %s: about %s are needed, and %s are free", path,
                   ck_size_text(needed).text, ck_size_text(free_bytes).text);
}

static bool check_disk(const struct build *build, const struct needs *needs)
{
    struct job *job = build->job;
    const char *paths[] = {build->cache.directory,
                           build->index_path ? build->index_path : build->cache.directory};
    uint64_t devices[2];
    uint64_t free_bytes[2];
    for (unsigned k = 0; k < 2; k++)
        TRY(find_disk(job, paths[k], &devices[k], &free_bytes[k]));
    if (devices[0] == devices[1])
        return check_room(job, paths[0], needs->disk, free_bytes[0]);
    return check_room(job, paths[0], needs->cache_disk, free_bytes[0]) &&
           check_room(job, paths[1], needs->index_disk, free_bytes[1]);
}

static void add_up_disk(const struct build *build, unsigned products, struct needs *needs)
{
    const uint64_t index_so_far = build->index_draft ? build->index_draft->size : 0;
    uint64_t sizes[STAGE_COUNT] = {0};
    for (cstkit_stage stage = 0; stage < STAGE_COUNT; stage++) {
        const struct plan plan = ck_plan_of(build, stage);
        if (!(products & ONLY(build->stages[stage].product)))
            continue;
        const unsigned kept = build->cache.access == CACHE_TEMPORARY
                                  ? plan.inputs | ck_inputs_after(build, stage)
                                  : ~0u;
        uint64_t in_cache = plan.scratch_disk;
        for (cstkit_stage earlier = 0; earlier < stage; earlier++)
            in_cache += kept & ONLY(build->stages[earlier].product) ? sizes[earlier] : 0;
        if (stage == CSTKIT_STAGE_CST)
            needs->index_disk = plan.disk - min64(plan.disk, index_so_far);
        else
            in_cache += sizes[stage] = plan.disk;
        needs->cache_disk = max64(needs->cache_disk, in_cache);
        needs->disk = max64(needs->disk, in_cache + needs->index_disk);
    }
}

bool ck_check_plan(struct build *build, unsigned products, struct needs *needs)
{
    struct needs found = {0};
    cstkit_stage hungriest = CSTKIT_STAGE_TEXT;
    found.memory = peak_memory(build, products, &hungriest);
    if (found.memory > build->job->memory_limit)
        return fail_memory(build, products, hungriest, found.memory);
    add_up_disk(build, products, &found);
    if (needs)
        *needs = found;
    return !build->cache.directory || check_disk(build, &found);
}

bool ck_find_room(const struct build *build, unsigned products, bool *has_room)
{
    struct needs needs = {0};
    uint64_t device;
    uint64_t free_bytes;
    add_up_disk(build, products, &needs);
    TRY(find_disk(build->job, build->cache.directory, &device, &free_bytes));
    *has_room = 2 * needs.disk <= free_bytes;
    return true;
}

bool ck_report_plan(struct build *build)
{
    struct job *job = build->job;
    job->event.length = build->corpus.length;
    for (cstkit_stage stage = 0; stage < STAGE_COUNT; stage++) {
        const struct plan plan = ck_plan_of(build, stage);
        job->event.stage = cstkit_stage_name(stage);
        job->event.memory = job_peak(job, plan.memory);
        job->event.disk = plan.disk + plan.scratch_disk;
        TRY(ck_report(job, CSTKIT_EVENT_PLANNED, "%s", plan.method));
    }
    return true;
}

void ck_guess_corpus(cstkit_format format, uint64_t length, uint64_t sigma, struct corpus *corpus)
{
    *corpus = (struct corpus){
        .format = format,
        .integer = format_shift(format) > 0,
        .length = length,
        .sigma = sigma,
        .distinct = sigma,
        .code_bits = length * bit_width(sigma - 1),
        .documents = 1,
    };
}
