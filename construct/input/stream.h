/* The bytes of one input, a chunk at a time. A decoder is a stream that draws on another. */
#ifndef CK_STREAM_H
#define CK_STREAM_H

#include "lib/job/job.h"

struct stream {
    struct job *job;
    const char *name; /* for messages */
    uint8_t *data;
    size_t capacity;
    size_t size; /* below `capacity` only when `ended`, the origin is eager, or after a drop */
    bool ended;  /* nothing follows this chunk */
    /* Gives from 1 to `room` more bytes, or 0 at the end. */
    bool (*fill)(struct stream *stream, uint8_t *to, size_t room, size_t *count);
    void *decoder;         /* the state of `fill`, if it has one */
    struct origin *origin; /* at the bottom of all streams */
};

/* Where bytes come from: a descriptor, or memory. It counts progress over all inputs. */
struct origin {
    int descriptor; /* -1 for memory */
    bool may_block;
    const uint8_t *memory;
    size_t memory_left;
    uint64_t done, total;
    /* Someone may be waiting for the answer to what has come, so chunks are not filled up. */
    bool eager;
    bool (*waiting)(void *context); /* may be NULL; called before a read that would block */
    void *context;
};

/* Bytes past a chunk's capacity that may be read, so that vector loops need no tail. */
#define STREAM_SLACK 16u

/* Makes `stream` one that calls `fill`, at its first chunk. That has enough bytes to tell every
 * magic number by. A stream that was used before keeps its buffer; a new one must be all zero. */
bool ck_stream_open(struct stream *stream, struct job *job, struct origin *origin, const char *name,
                    bool (*fill)(struct stream *, uint8_t *, size_t, size_t *), void *decoder);
/* Removes the first `count` bytes of the chunk, and reads nothing. */
void ck_stream_drop(struct stream *stream, size_t count);
/* Moves on to the next chunk, which starts with the last `keep` bytes of this one. */
bool ck_stream_refill(struct stream *stream, size_t keep);
/* The `fill` of a stream that reads its origin as it is. */
bool ck_origin_fill(struct stream *stream, uint8_t *to, size_t room, size_t *count);

/* Small enough to stay in a level 2 cache between the read and the parser. */
INLINE size_t chunk_capacity(const struct job *job)
{
    return block_rows(job, 256 * KIB);
}

/* Whether ck_stream_refill() can add to the chunk with all of it kept. */
INLINE bool can_extend(const struct stream *stream)
{
    return !stream->ended && stream->size < stream->capacity;
}

INLINE bool starts_with(const uint8_t *data, size_t size, const char *prefix, size_t prefix_size)
{
    return size >= prefix_size && memcmp(data, prefix, prefix_size) == 0;
}

/* `magic` is a string literal. */
#define HAS_MAGIC(stream, magic) \
    starts_with((stream)->data, (stream)->size, magic, sizeof(magic) - 1)

#endif
