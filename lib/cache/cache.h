/* The files of one id in a cache directory, and what the manifest says of them. */
#ifndef CK_CACHE_H
#define CK_CACHE_H

#include "lib/cache/manifest.h"
#include "lib/file.h"

enum cache_access {
    CACHE_READ,  /* no lock, and nothing is written */
    CACHE_WRITE, /* the directory must be there */
    CACHE_CREATE,
    CACHE_TEMPORARY /* created, and removed on closing if it is empty by then */
};

struct cache {
    struct job *job;
    const char *directory;
    enum cache_access access;
    bool integer;                        /* which names the text and the BWT have */
    const char *paths[2][PRODUCT_COUNT]; /* by `integer`; the index's are NULL unless set */
    const char *manifest_path, *lock_path, *scratch_path;
    struct manifest manifest;
    unsigned verified; /* products whose checksum this process has seen */
    uint64_t inodes[PRODUCT_COUNT];
    struct chore *closing; /* of the last ck_cache_discard_aside() */
};

/* Only names the files (cache_directory.c). */
bool ck_cache_prepare(struct job *job, const char *directory, enum cache_access mode,
                      struct cache *cache);
/* Creates and locks a prepared cache as its mode says, and reads the manifest. */
bool ck_cache_open(struct cache *cache);
/* The name of a file of this id. */
const char *ck_cache_name(const struct cache *cache, const char *key, const char *suffix);

INLINE const char *cache_path(const struct cache *cache, enum product product)
{
    return cache->paths[cache->integer][product];
}

/* Whether `path` is, or would be, one of this id's files. */
bool ck_cache_owns(const struct cache *cache, const char *path);

/* Reads the whole file, the first time. Without a path, the index is taken at the manifest's word.
 */
bool ck_cache_state(struct cache *cache, enum product product, cstkit_state *state);
/* Of a product that is done. */
struct file *ck_cache_file(struct cache *cache, enum product product);

/* The record of a file, as made from the present `inputs`. */
struct record ck_cache_record(const struct cache *cache, uint64_t size, uint64_t checksum,
                              unsigned inputs, const char *options);
/* The same, reading `file` for its checksum. */
bool ck_cache_describe(struct cache *cache, const struct file *file, unsigned inputs,
                       const char *options, struct record *record);
/* Lists a product, then renames its draft into place, if it is one. In that order a crash leaves a
 * file that is known to be ours and wrong, never one that looks like someone else's. */
bool ck_cache_commit(struct cache *cache, enum product product, const struct record *record,
                     struct file *file);
/* Removes those of the files that we made. Their records stay, as later ones refer to them. */
bool ck_cache_discard(struct cache *cache, unsigned products);
/* The same, but their space comes free a little later, while the caller goes on. The job must not
 * be released to an earlier mark before ck_cache_clear(), which waits for that. */
bool ck_cache_discard_aside(struct cache *cache, unsigned products);
/* Piece `number` of a product that several machines make together. */
const char *ck_piece_name(const struct cache *cache, enum product product, uint64_t number);
/* Once the product is whole, or the cache is cleared. */
bool ck_remove_pieces(struct cache *cache, enum product product);
/* Removes all that we made, the manifest last. */
bool ck_cache_clear(struct cache *cache);

#endif
