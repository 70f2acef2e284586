/* The state of a cache's products, and their publication. */
#include "lib/cache/cache.h"

#include "lib/checksum.h"

#include <errno.h>
#include <sys/stat.h>

static bool has_two_names(enum product product)
{
    return product == PRODUCT_TEXT || product == PRODUCT_BWT;
}

static bool is_fresh(const struct manifest *manifest, enum product product)
{
    const struct record *record = &manifest->records[product];
    for (enum product input = 0; input < product; input++)
        if (record->inputs & ONLY(input))
            TRY(manifest->records[input].checksum == record->input_checksums[input] &&
                is_fresh(manifest, input));
    return record->listed;
}

static uint64_t inode_of(const struct file *file)
{
    struct stat status;
    return fstat(file->descriptor, &status) ? 0 : status.st_ino;
}

static bool verify(struct cache *cache, enum product product)
{
    const struct record *record = &cache->manifest.records[product];
    struct file *file = ck_file_open(cache->job, cache_path(cache, product));
    uint64_t checksum = 0;
    TRY(file &&
        (file->size != record->size || ck_checksum(cache->job, file, file->size, &checksum)));
    if (file->size == record->size && file->size > 0 && checksum == record->checksum)
        cache->verified |= ONLY(product);
    cache->inodes[product] = inode_of(file);
    ck_free(cache->job, file);
    return true;
}

bool ck_cache_state(struct cache *cache, enum product product, cstkit_state *state)
{
    const struct record *record = &cache->manifest.records[product];
    const char *path = cache_path(cache, product);
    const bool listed =
        record->listed && (!has_two_names(product) || record->integer == cache->integer);
    const bool fresh = listed && is_fresh(&cache->manifest, product);
    struct stat status;
    *state = CSTKIT_STATE_MISSING;
    if (path && stat(path, &status) != 0)
        return errno == ENOENT || ck_fail_errno(cache->job, "open", path);
    TRY(!fresh || !path || cache->verified & ONLY(product) || verify(cache, product));
    if (fresh && (!path || cache->verified & ONLY(product)))
        *state = CSTKIT_STATE_DONE;
    else if (ONLY(product) & SDSL_PRODUCTS && (!listed || record->adopted))
        *state = CSTKIT_STATE_FOREIGN;
    else if (listed)
        *state = fresh ? CSTKIT_STATE_DAMAGED : CSTKIT_STATE_STALE;
    return true;
}

struct file *ck_cache_file(struct cache *cache, enum product product)
{
    struct file *file = ck_file_open(cache->job, cache_path(cache, product));
    /* A reader holds no lock. */
    if (file && cache->access == CACHE_READ && inode_of(file) != cache->inodes[product]) {
        ck_fail(cache->job, CSTKIT_ERR_BUSY, "%s was just replaced by another process", file->path);
        return NULL;
    }
    return file;
}

struct record ck_cache_record(const struct cache *cache, uint64_t size, uint64_t checksum,
                              unsigned inputs, const char *options)
{
    struct record record = {.listed = true,
                            .integer = cache->integer,
                            .size = size,
                            .checksum = checksum,
                            .inputs = inputs};
    memcpy(record.options, options, min64(strlen(options), OPTIONS_SIZE - 1));
    for (enum product input = 0; input < PRODUCT_COUNT; input++)
        record.input_checksums[input] = cache->manifest.records[input].checksum;
    return record;
}

bool ck_cache_describe(struct cache *cache, const struct file *file, unsigned inputs,
                       const char *options, struct record *record)
{
    *record = ck_cache_record(cache, file->size, 0, inputs, options);
    return ck_checksum(cache->job, file, file->size, &record->checksum);
}

static bool save_manifest(struct cache *cache)
{
    char text[MANIFEST_SIZE];
    const size_t size = ck_manifest_print(&cache->manifest, text);
    struct file *draft = ck_draft(cache->job, cache->manifest_path);
    TRY(draft && ck_append(cache->job, draft, text, size) && ck_publish(cache->job, draft, false));
    ck_free(cache->job, draft);
    return true;
}

bool ck_cache_commit(struct cache *cache, enum product product, const struct record *record,
                     struct file *file)
{
    /* The record is about to name the file of the other alphabet, and this one would be lost. */
    const struct record *old = &cache->manifest.records[product];
    if (has_two_names(product) && old->integer != record->integer && cache->access != CACHE_READ)
        TRY(ck_cache_discard(cache, ONLY(product)));
    cache->manifest.records[product] = *record;
    cache->verified |= ONLY(product);
    cache->inodes[product] = inode_of(file);
    if (cache->access == CACHE_READ)
        return true;
    /* Only the index is synced. A cache file that a power cut damages fails its checksum. */
    return save_manifest(cache) &&
           (!file->part_path || ck_publish(cache->job, file, product == PRODUCT_INDEX)) &&
           ck_remove_pieces(cache, product);
}
