/* Opens a cache: its directory, names, lock and manifest. */
#include "lib/cache/cache.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define LARGEST_MANIFEST MIB

const char *ck_cache_name(const struct cache *cache, const char *key, const char *suffix)
{
    struct job *job = cache->job;
    const char *directory = cache->directory;
    const bool has_slash = directory[strlen(directory) - 1] == '/';
    return ck_format(job, "%s%s%s_%s.%s", directory, has_slash ? "" : "/", key, job->options.id,
                     suffix);
}

static bool name_files(struct cache *cache)
{
    for (unsigned integer = 0; integer < 2; integer++)
        for (enum product product = 0; product < PRODUCT_INDEX; product++)
            TRY(cache->paths[integer][product] =
                    ck_cache_name(cache, ck_product_key(product, integer),
                                  ONLY(product) & SDSL_PRODUCTS ? "sdsl" : "cstkit"));
    return (cache->manifest_path = ck_cache_name(cache, "manifest", "cstkit")) &&
           (cache->lock_path = ck_cache_name(cache, "lock", "cstkit")) &&
           (cache->scratch_path = ck_cache_name(cache, "scratch", "cstkit"));
}

/* Calls `visit` with each name, until it returns false. */
static bool each_name(const struct cache *cache,
                      bool (*visit)(const struct cache *, const char *, const char *),
                      const char *argument)
{
    for (unsigned integer = 0; integer < 2; integer++)
        for (enum product product = 0; product < PRODUCT_INDEX; product++)
            TRY(visit(cache, cache->paths[integer][product], argument));
    return visit(cache, cache->manifest_path, argument) &&
           visit(cache, cache->lock_path, argument) && visit(cache, cache->scratch_path, argument);
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool is_other_name(const struct cache *cache, const char *own, const char *path)
{
    (void)cache;
    const char *name = base_name(path);
    const size_t length = strlen(base_name(own));
    return strncmp(name, base_name(own), length) != 0 ||
           (name[length] && strcmp(name + length, PART_SUFFIX) != 0);
}

const char *ck_piece_name(const struct cache *cache, enum product product, uint64_t number)
{
    char key[64];
    snprintf(key, sizeof key, "%s-piece-%" PRIu64, ck_product_key(product, false), number);
    return ck_cache_name(cache, key, "cstkit");
}

static bool is_piece(const struct cache *cache, enum product product, const char *name)
{
    char expected[256];
    const int length =
        snprintf(expected, sizeof expected, "%s-piece-", ck_product_key(product, false));
    TRY(strncmp(name, expected, (size_t)length) == 0);
    snprintf(expected, sizeof expected, "_%s.cstkit", cache->job->options.id);
    return !is_other_name(cache, expected, name + length + strspn(name + length, "0123456789"));
}

bool ck_remove_pieces(struct cache *cache, enum product product)
{
    struct job *job = cache->job;
    if (product != PRODUCT_SA && product != PRODUCT_LCP)
        return true;
    DIR *directory = opendir(cache->directory);
    if (!directory)
        return ck_fail_errno(job, "list", cache->directory);
    for (const struct dirent *entry; job_ok(job) && (entry = readdir(directory));)
        if (is_piece(cache, product, entry->d_name) &&
            unlinkat(dirfd(directory), entry->d_name, 0) && errno != ENOENT)
            ck_fail_errno(job, "remove", entry->d_name);
    closedir(directory);
    return job_ok(job);
}

bool ck_cache_owns(const struct cache *cache, const char *path)
{
    if (each_name(cache, is_other_name, path) && !is_piece(cache, PRODUCT_SA, base_name(path)) &&
        !is_piece(cache, PRODUCT_LCP, base_name(path)))
        return false;
    char directory[4096];
    snprintf(directory, sizeof directory, "%.*s.", (int)(base_name(path) - path), path);
    return ck_same_file(directory, cache->directory);
}

static bool remove_draft(const struct cache *cache, const char *own, const char *suffix)
{
    const char *path = ck_format(cache->job, "%s%s", own, suffix);
    TRY(path && (access(path, F_OK) != 0 || ck_remove(cache->job, path)));
    ck_free(cache->job, path);
    return true;
}

static bool make_directory(struct job *job, const char *directory, bool parents)
{
    char *path = ck_format(job, "%s", directory);
    TRY(path);
    for (char *slash = path; parents && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777); /* a failure that matters shows below */
        *slash = '/';
    }
    return !mkdir(directory, 0777) || errno == EEXIST ||
           ck_fail_errno(job, "create the cache directory", directory);
}

static void remove_if_empty(void *directory)
{
    rmdir(directory);
}

/* A manifest is only there if we wrote it, so without a readable one the files are ours, and none
 * of them can be trusted. */
static void assume_damage(struct cache *cache)
{
    memset(&cache->manifest, 0, sizeof cache->manifest);
    const bool integer = access(cache->paths[0][PRODUCT_TEXT], F_OK) != 0;
    for (enum product product = 0; product < PRODUCT_INDEX; product++)
        cache->manifest.records[product] = (struct record){.listed = true, .integer = integer};
}

static bool read_manifest(struct cache *cache)
{
    struct job *job = cache->job;
    if (access(cache->manifest_path, F_OK) != 0 && errno == ENOENT)
        return true;
    const uint64_t mark = ck_mark(job);
    const struct file *file = ck_file_open(job, cache->manifest_path);
    TRY(file);
    const size_t size = min64(file->size, LARGEST_MANIFEST);
    char *text = ck_alloc(job, size, 1);
    TRY(text && ck_read(job, file, 0, text, size));
    uint64_t version;
    const enum manifest_result result = ck_manifest_parse(text, size, &cache->manifest, &version);
    ck_release(job, mark);
    if (result == MANIFEST_NEWER)
        return ck_fail(job, CSTKIT_ERR_VERSION,
                       "%s has format version %" PRIu64 "; this cstkit reads up to %u",
                       cache->manifest_path, version, FORMAT_VERSION);
    if (result == MANIFEST_OK)
        return true;
    assume_damage(cache);
    return cache->access >= CACHE_CREATE
               ? ck_report(job, CSTKIT_EVENT_WARNING, "%s is damaged, so every stage is redone",
                           cache->manifest_path)
               : ck_fail(job, CSTKIT_ERR_DAMAGED,
                         "%s is damaged: rerun 'cstkit text' and the stages after it",
                         cache->manifest_path);
}

static bool lock(struct cache *cache)
{
    struct job *job = cache->job;
    const char *what = ck_format(job, "the cache %s, id '%s',", cache->directory, job->options.id);
    TRY(what && ck_lock(job, cache->lock_path, what));
    return each_name(cache, remove_draft, PART_SUFFIX);
}

bool ck_cache_prepare(struct job *job, const char *directory, enum cache_access mode,
                      struct cache *cache)
{
    *cache = (struct cache){.job = job, .access = mode};
    TRY(ck_require(job, directory, "the cache directory") &&
        (cache->directory = ck_format(job, "%s", directory)) && name_files(cache));
    job->scratch_path = mode == CACHE_READ ? NULL : cache->scratch_path;
    return true;
}

bool ck_cache_open(struct cache *cache)
{
    struct job *job = cache->job;
    const char *directory = cache->directory;
    const enum cache_access mode = cache->access;
    TRY(mode < CACHE_CREATE || make_directory(job, directory, mode == CACHE_CREATE));
    TRY(mode != CACHE_TEMPORARY || ck_defer(job, remove_if_empty, (void *)cache->directory, 0));
    struct stat status;
    if (stat(directory, &status) != 0)
        return errno == ENOENT
                   ? ck_fail(job, CSTKIT_ERR_STAGE,
                             "there is no cache %s: run 'cstkit text INPUT --cache %s' first",
                             directory, directory)
                   : ck_fail_errno(job, "open the cache", directory);
    if (!S_ISDIR(status.st_mode))
        return ck_fail(job, CSTKIT_ERR_IO, "the cache %s is not a directory", directory);
    TRY((mode == CACHE_READ || lock(cache)) && read_manifest(cache));

    const struct record *text = &cache->manifest.records[PRODUCT_TEXT];
    cache->integer = text->listed ? text->integer
                                  : access(cache->paths[0][PRODUCT_TEXT], F_OK) != 0 &&
                                        access(cache->paths[1][PRODUCT_TEXT], F_OK) == 0;
    return true;
}
