#include "cst/api/guard.h"

#include "cst/index/trailer.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

bool ck_guard_index_path(struct build *build, const char *path)
{
    struct job *job = build->job;
    TRY(ck_require(job, path, "the index path"));
    if (!*path)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "the index has an empty name");
    build->index_path = path;
    struct stat status;
    if (stat(path, &status) != 0) {
        const char *directory = errno == ENOENT ? ck_directory_of(job, path) : path;
        return directory && (stat(directory, &status) == 0 || build->job->options.cache ||
                             ck_fail_errno(job, "create", path));
    }
    if (!S_ISREG(status.st_mode))
        return ck_fail(job, CSTKIT_ERR_IO, "cannot write the index to %s: it is %s", path,
                       S_ISDIR(status.st_mode) ? "a directory" : "not a regular file");
    char target[PATH_MAX];
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode)) {
        if (!realpath(path, target))
            return ck_fail_errno(job, "follow", path);
        TRY(build->index_path = ck_format(job, "%s", target));
    }
    return true;
}

static bool fail_overwrite(struct job *job, const char *input)
{
    return ck_fail(job, CSTKIT_ERR_ARGUMENT,
                   "the input %s is also an output of this build, and would be overwritten", input);
}

static bool is_draft_of_index(const struct build *build, const char *path)
{
    const char *draft = ck_format(build->job, "%s" PART_SUFFIX, build->index_path);
    const bool same = draft && ck_same_file(path, draft);
    ck_free(build->job, draft);
    return same;
}

/* An index that an earlier run left among the inputs is ours to skip and replace. Any other file
 * there is an input, and the build fails. */
static bool is_own(void *context, const char *path)
{
    struct build *build = context;
    struct job *job = build->job;
    if (ck_cache_owns(&build->cache, path))
        return true;
    if (!build->index_path || !ck_same_file(path, build->index_path))
        return build->index_path && strstr(path, PART_SUFFIX) && is_draft_of_index(build, path);
    struct file *file = ck_file_open(job, path);
    bool is_index = false;
    if (file && ck_trailer_present(job, file, &is_index) && !is_index)
        fail_overwrite(job, path);
    ck_free(job, file);
    return true;
}

bool ck_guard_inputs(struct build *build, struct source *source)
{
    source->is_own = is_own;
    source->own_context = build;
    for (size_t k = 0; k < source->path_count; k++) {
        TRY(ck_require(build->job, source->paths[k], "an input's path"));
        const char *path = strcmp(source->paths[k], "-") == 0 ? "/dev/stdin" : source->paths[k];
        char target[PATH_MAX];
        if (realpath(path, target) && ck_cache_owns(&build->cache, target))
            return fail_overwrite(build->job, source->paths[k]);
        if (build->index_path &&
            (ck_same_file(path, build->index_path) || is_draft_of_index(build, path)))
            return fail_overwrite(build->job, source->paths[k]);
    }
    return job_ok(build->job);
}

bool ck_claim_index(struct build *build)
{
    struct cache *cache = &build->cache;
    if (ck_cache_owns(cache, build->index_path))
        return ck_fail(build->job, CSTKIT_ERR_ARGUMENT, "the index %s has the name of a cache file",
                       build->index_path);
    cache->paths[0][PRODUCT_INDEX] = cache->paths[1][PRODUCT_INDEX] = build->index_path;
    build->index_draft = ck_draft(build->job, build->index_path);
    return build->index_draft != NULL;
}
