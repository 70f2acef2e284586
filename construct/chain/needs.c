/* Adds up what a plan takes, and refuses before the work starts what cannot end well. */
#include "construct/chain/stage.h"
#include "construct/input/forecast.h"
#include "lib/file_system.h"
#include "lib/job/machine.h"

#include <sys/stat.h>
#include <sys/statvfs.h>

struct disk {
    const char *path;
    uint64_t device, free_bytes;
    bool is_memory;
};

static uint64_t size_in_cache(const struct plan *plan, unsigned products)
{
    uint64_t size = 0;
    for (enum product product = 0; product < PRODUCT_INDEX; product++)
        size += products & products_in(plan, IN_FILE) & ONLY(product) ? plan->sizes[product] : 0;
    return size;
}

struct needs ck_needs_of(const struct build *build, unsigned products)
{
    const struct plan *plan = &build->plan;
    const uint64_t index_so_far = build->index_draft ? build->index_draft->size : 0;
    struct needs needs = {0};
    unsigned made = 0;
    for (cstkit_stage stage = 0; stage < STAGE_COUNT; stage++) {
        const struct step *step = &plan->steps[stage];
        if (!(products & ONLY(build->stages[stage].product)))
            continue;
        if (build->cache.access == CACHE_TEMPORARY)
            made &= ck_inputs_from(build, stage);
        const uint64_t in_cache = max64(
            size_in_cache(plan, made) + step->early_disk,
            size_in_cache(plan, (made & ~step->spent_early) | step->outputs) + step->scratch_disk);
        made |= step->outputs;
        if (job_peak(build->job, step->memory) > needs.memory) {
            needs.memory = job_peak(build->job, step->memory);
            needs.hungriest = stage;
        }
        needs.index_disk = step->index_disk - min64(step->index_disk, index_so_far);
        needs.cache_disk = max64(needs.cache_disk, in_cache);
        needs.disk = max64(needs.disk, in_cache + needs.index_disk);
    }
    return needs;
}

/* More memory allows more threads, and each needs its blocks. So a limit is named only once the
 * plan for it fits. */
static bool fail_memory(struct build *build, unsigned products, struct needs needs)
{
    struct job *job = build->job;
    const uint64_t limit = job->memory_limit;
    const struct step step = build->plan.steps[needs.hungriest];
    for (uint64_t peak = needs.memory; peak > job->memory_limit;) {
        ck_job_limit_memory(job, div_up(peak, MIB) * MIB);
        TRY(ck_plan(build, build->plan.scope, build->plan.last));
        peak = ck_needs_of(build, products).memory;
    }
    const uint64_t enough = job->memory_limit;
    ck_job_limit_memory(job, limit);
    return ck_fail(job, CSTKIT_ERR_MEMORY,
                   "the %s stage (%s) does not fit in the %s of memory %s; --memory %s would do%s",
                   cstkit_stage_name(needs.hungriest), step.method, ck_size_text(limit).text,
                   job->options.memory ? "allowed" : "available", ck_size_text(enough).text,
                   build->guessing ? ", or more once the input is read: see --dry-run" : "");
}

/* The file system that holds `path`, or is going to. */
static bool find_disk(struct job *job, const char *path, struct disk *disk)
{
    char *existing = ck_format(job, "%s%s", *path == '/' ? "" : "./", path);
    TRY(existing);
    struct stat status;
    for (char *slash; stat(existing, &status) != 0 && (slash = strrchr(existing, '/'));)
        slash[slash == existing && slash[1]] = '\0';
    struct statvfs system;
    const bool known = statvfs(existing, &system) == 0 && system.f_blocks > 0;
    *disk = (struct disk){.path = path,
                          .device = known ? status.st_dev : 0,
                          .free_bytes =
                              known ? (uint64_t)system.f_bavail * system.f_frsize : UINT64_MAX,
                          .is_memory = ck_is_in_memory(existing)};
    ck_free(job, existing);
    return true;
}

static bool find_disks(const struct build *build, struct disk *cache, struct disk *index)
{
    const char *directory = build->cache.directory;
    return find_disk(build->job, directory, cache) &&
           find_disk(build->job, build->index_path ? build->index_path : directory, index);
}

static bool check_room(struct job *job, const struct disk *disk, uint64_t needed)
{
    return needed <= disk->free_bytes ||
           ck_fail(job, CSTKIT_ERR_IO,
                   "not enough disk space for %s: about %s are needed, and %s are free", disk->path,
                   ck_size_text(needed).text, ck_size_text(disk->free_bytes).text);
}

bool ck_check_needs(struct build *build, unsigned products)
{
    struct job *job = build->job;
    const struct needs needs = ck_needs_of(build, products);
    if (needs.memory > job->memory_limit)
        return fail_memory(build, products, needs);
    if (!build->cache.directory)
        return true;
    struct disk cache;
    struct disk index;
    TRY(find_disks(build, &cache, &index));
    if (cache.device == index.device)
        return check_room(job, &cache, needs.disk);
    return check_room(job, &cache, needs.cache_disk) && check_room(job, &index, needs.index_disk);
}

/* The methods for less memory take more disk, so the limit may have to fall several times. */
bool ck_plan_to_fit(struct build *build, enum plan_scope scope)
{
    struct job *job = build->job;
    struct disk cache;
    struct disk index;
    TRY(ck_plan(build, scope, STAGE_COUNT - 1) && find_disks(build, &cache, &index));
    /* A plan that is too large by itself is left to ck_check_needs(). */
    if ((!cache.is_memory && !index.is_memory) ||
        ck_needs_of(build, build->plan.missing).memory > job->memory_limit)
        return true;
    const char *path = cache.is_memory ? cache.path : index.path;
    for (const uint64_t available = ck_physical_memory();;) {
        const struct needs needs = ck_needs_of(build, build->plan.missing);
        const uint64_t files = !index.is_memory   ? needs.cache_disk
                               : !cache.is_memory ? needs.index_disk
                                                  : needs.disk;
        const uint64_t left = available - min64(available, files);
        if (needs.memory <= left)
            return !(job->options.flags & CSTKIT_DRY_RUN) ||
                   ck_report(job, CSTKIT_EVENT_NOTE,
                             "%s is on a file system in memory, so its %s of disk are memory too",
                             path, ck_size_text(files).text);
        if (left >= job->memory_limit || left < job_peak(job, 0))
            return ck_fail(job, CSTKIT_ERR_MEMORY,
                           "%s is on a file system in memory, such as tmpfs, where %s of files "
                           "leave too little of the %s available: use a disk",
                           path, ck_size_text(files).text, ck_size_text(available).text);
        ck_job_limit_memory(job, left);
        TRY(ck_plan(build, scope, STAGE_COUNT - 1));
    }
}

/* A forecast takes a pass over the text, so it is made only where the guesses leave doubt. */
bool ck_plan_to_run(struct build *build)
{
    struct disk cache;
    struct disk index;
    TRY(ck_plan_to_fit(build, PLAN_MISSING) && find_disks(build, &cache, &index));
    const struct needs needs = ck_needs_of(build, build->plan.missing);
    if (needs.cache_disk + build->plan.sizes[PRODUCT_LCP] + needs.index_disk >
            min64(cache.free_bytes, index.free_bytes) &&
        build->plan.needed & ONLY(PRODUCT_LCP)) {
        const uint64_t mark = ck_mark(build->job);
        struct vector codes;
        TRY(ck_open_array(build, PRODUCT_TEXT, &codes) &&
            ck_forecast_text(build->job, &codes, &build->corpus));
        ck_release(build->job, mark);
        TRY(ck_plan_to_fit(build, PLAN_MISSING));
    }
    return ck_check_needs(build, build->plan.missing);
}

bool ck_find_room(const struct build *build, unsigned products, bool *has_room)
{
    struct disk cache;
    TRY(find_disk(build->job, build->cache.directory, &cache));
    *has_room = !cache.is_memory && 2 * ck_needs_of(build, products).disk <= cache.free_bytes;
    return true;
}

bool ck_report_plan(struct build *build)
{
    struct job *job = build->job;
    const struct plan *plan = &build->plan;
    job->event.length = build->corpus.length;
    /* Each stage is reported with what it adds to the peak, so that the sum is the peak. */
    unsigned so_far = 0;
    uint64_t peak = 0;
    for (cstkit_stage stage = 0; stage < STAGE_COUNT; stage++) {
        const struct step *step = &plan->steps[stage];
        if (!(plan->wanted & ONLY(build->stages[stage].product)))
            continue;
        job->event.stage = cstkit_stage_name(stage);
        job->event.memory = job_peak(job, step->memory);
        job->event.disk =
            ck_needs_of(build, so_far |= ONLY(build->stages[stage].product)).disk - peak;
        peak += job->event.disk;
        TRY(ck_report(job, CSTKIT_EVENT_PLANNED, "%s", step->method));
    }
    return true;
}
