/* Pieces: the scratch files of a stage, in the cache directory. A piece is a set of chunks, each
 * with a 64-bit key and a checksum. Any thread puts chunks, in any order; sealing adds their table
 * and gives the file its name. From then on it never changes, outlives a kill or a failure, and can
 * be read by every rank. A piece that was not sealed is removed.
 *
 *     chunk, chunk, ... | table, by key | number of chunks (u64) | hash of the table (u64)
 *
 * A draft holds one descriptor, and a sealed piece none, so any number can be read at a time. */
#ifndef CK_PIECE_H
#define CK_PIECE_H

#include "lib/cache/cache.h"

/* The pieces of one product. Committing the product removes those that are left. */
struct shelf {
    const struct cache *cache;
    enum product product;
    uint64_t identity; /* a hash of all that the content depends on; other pieces are not found */
};

struct chunk {
    uint64_t key;
    uint64_t offset, size;
    uint64_t hash;
};

struct piece {
    struct job *job;
    const char *path;
    uint64_t seed;
    struct chunk *chunks; /* once sealed, by key */
    uint64_t count, capacity;
    struct file *draft; /* NULL once sealed */
    pthread_mutex_t mutex;
};

/* A hash of the checksums of the cache's `inputs` (a set of products) and of `count` `facts`. */
uint64_t ck_shelf_identity(const struct cache *cache, unsigned inputs, const uint64_t *facts,
                           size_t count);

/* ---- Writing (piece.c) ---- */

struct piece *ck_piece_create(const struct shelf *shelf, uint64_t number);
/* Safe from any thread. No key may be put twice. An empty chunk is not stored. */
bool ck_piece_put(struct piece *piece, uint64_t key, const void *data, uint64_t size);
/* The piece stays open, for reading. Other ranks may open it after the next collective call. */
bool ck_piece_seal(struct piece *piece);
/* Frees the piece, as releasing the job does; a sealed file stays. NULL is ignored. */
void ck_piece_close(struct piece *piece);
bool ck_piece_remove(const struct shelf *shelf, uint64_t number);

/* ---- Reading a sealed piece (piece_read.c): safe from any thread ---- */

/* Reads the table. A piece that is missing or damaged is an error. */
struct piece *ck_piece_open(const struct shelf *shelf, uint64_t number);
/* For resuming: whether an earlier run left the piece, whole. Reads all of it. With CSTKIT_FORCE
 * nothing is found. */
bool ck_piece_find(const struct shelf *shelf, uint64_t number, bool *found);
/* The index of the first chunk whose key is at least `key`, or `piece->count`. */
uint64_t ck_piece_seek(const struct piece *piece, uint64_t key);
/* Reads chunk number `index`, and has the system fetch the next. A damaged one fails with
 * CSTKIT_ERR_DAMAGED and removes the piece, so that the next run makes it again. */
bool ck_piece_read(const struct piece *piece, uint64_t index, void *to);
/* The same by key, into `room` bytes. `*size` is 0 if there is no such chunk; with `size` NULL, the
 * chunk must fill the room. */
bool ck_piece_get(const struct piece *piece, uint64_t key, void *to, uint64_t room, uint64_t *size);

/* For piece_read.c: a piece with a name and nothing else. */
struct piece *ck_piece_new(const struct shelf *shelf, uint64_t number);

#endif
