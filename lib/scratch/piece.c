/* Writes and removes pieces. */
#include "lib/scratch/piece.h"

#include "lib/checksum.h"

#include <stdlib.h>

uint64_t ck_shelf_identity(const struct cache *cache, unsigned inputs, const uint64_t *facts,
                           size_t count)
{
    uint64_t identity = FORMAT_VERSION;
    for (enum product input = 0; input < PRODUCT_COUNT; input++)
        if (inputs & ONLY(input))
            identity = mix64(identity + cache->manifest.records[input].checksum);
    return ck_hash(facts, count * sizeof *facts, identity);
}

struct piece *ck_piece_new(const struct shelf *shelf, uint64_t number)
{
    struct job *job = shelf->cache->job;
    const char *path = ck_piece_name(shelf->cache, shelf->product, number);
    struct piece *piece = path ? ck_alloc(job, 1, sizeof *piece) : NULL;
    if (piece)
        *piece = (struct piece){.job = job,
                                .path = path,
                                .seed = ck_hash(&number, sizeof number, shelf->identity),
                                .mutex = PTHREAD_MUTEX_INITIALIZER};
    return piece;
}

struct piece *ck_piece_create(const struct shelf *shelf, uint64_t number)
{
    struct piece *piece = ck_piece_new(shelf, number);
    if (!piece)
        return NULL;
    piece->capacity = 64;
    piece->chunks = ck_alloc(piece->job, piece->capacity, sizeof *piece->chunks);
    return piece->chunks && (piece->draft = ck_draft(piece->job, piece->path)) ? piece : NULL;
}

/* Gives `chunk` its offset, and lists it. The caller holds the mutex. */
static bool enter(struct piece *piece, struct chunk *chunk)
{
    if (piece->count == piece->capacity) {
        struct chunk *grown = ck_grow(piece->job, piece->chunks, 2 * piece->count, sizeof *grown);
        TRY(grown);
        piece->chunks = grown;
        piece->capacity *= 2;
    }
    chunk->offset = piece->draft->size;
    piece->draft->size += chunk->size;
    piece->chunks[piece->count++] = *chunk;
    return true;
}

bool ck_piece_put(struct piece *piece, uint64_t key, const void *data, uint64_t size)
{
    ASSERT(piece->draft);
    if (size == 0)
        return true;
    struct chunk chunk = {.key = key, .size = size, .hash = ck_hash(data, size, 0)};
    pthread_mutex_lock(&piece->mutex);
    const bool entered = enter(piece, &chunk);
    pthread_mutex_unlock(&piece->mutex);
    return entered && ck_write(piece->job, piece->draft, chunk.offset, data, size);
}

static int compare_keys(const void *first, const void *second)
{
    const uint64_t a = ((const struct chunk *)first)->key;
    const uint64_t b = ((const struct chunk *)second)->key;
    return (a > b) - (a < b);
}

bool ck_piece_seal(struct piece *piece)
{
    struct job *job = piece->job;
    qsort(piece->chunks, piece->count, sizeof *piece->chunks, compare_keys);
    for (uint64_t k = 1; k < piece->count; k++)
        ASSERT(piece->chunks[k - 1].key < piece->chunks[k].key);
    const uint64_t table_size = piece->count * sizeof *piece->chunks;
    const uint64_t footer[] = {piece->count, ck_hash(piece->chunks, table_size, piece->seed)};
    /* ext4 flushes a file that is renamed over another, hence the removal. */
    TRY(ck_append(job, piece->draft, piece->chunks, table_size) &&
        ck_append(job, piece->draft, footer, sizeof footer) && ck_remove(job, piece->path) &&
        ck_publish(job, piece->draft, false));
    /* Closing is what shows a file to other machines on NFS. */
    ck_free(job, piece->draft);
    piece->draft = NULL;
    return true;
}

void ck_piece_close(struct piece *piece)
{
    if (!piece)
        return;
    struct job *job = piece->job;
    ck_free(job, piece->draft);
    ck_free(job, piece->chunks);
    ck_free(job, piece->path);
    ck_free(job, piece);
}

bool ck_piece_remove(const struct shelf *shelf, uint64_t number)
{
    struct job *job = shelf->cache->job;
    const char *path = ck_piece_name(shelf->cache, shelf->product, number);
    TRY(path && ck_remove(job, path));
    ck_free(job, path);
    return true;
}
