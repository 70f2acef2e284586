/* The bytes of one input, a chunk at a time. A decompressor is a stream that draws on another. */
#ifndef CK_STREAM_H
#define CK_STREAM_H

#include "lib/job/job.h"

struct stream {
    struct job *job;
    const char *name; /* for messages */
    uint8_t *data;
    size_t capacity;
    size_t size; /* below `capacity` only when `ended` */
    bool ended;  /* nothing follows this chunk */
    /* Gives from 1 to `room` more bytes, or 0 at the end. */
    bool (*fill)(struct stream *stream, uint8_t *to, size_t room, size_t *count);
    void *decompressor;    /* the state of `fill`, if it has one */
    struct origin *origin; /* at the bottom of all streams */
};

/* Where bytes come from: a descriptor, or memory. It counts progress over all inputs. */
struct origin {
    int descriptor; /* -1 for memory */
    bool may_block;
    const uint8_t *memory;
    size_t memory_left;
    uint64_t done, total;
};

/* Bytes past a chunk's capacity that may be read, so that vector loops need no tail. */
#define STREAM_SLACK 16u

bool ck_stream_init(struct job *job, struct origin *origin, struct stream *stream);
/* Moves on to the next chunk, which starts with the last `keep` bytes of this one. */
bool ck_stream_refill(struct stream *stream, size_t keep);
/* Reads the first chunk, once `name`, `fill` and `state` are set. */
bool ck_stream_start(struct stream *stream);
/* The `fill` of a stream that reads its origin as it is. */
bool ck_origin_fill(struct stream *stream, uint8_t *to, size_t room, size_t *count);

INLINE bool starts_with(const uint8_t *data, size_t size, const char *prefix, size_t prefix_size)
{
    return size >= prefix_size && memcmp(data, prefix, prefix_size) == 0;
}

/* ---- Compression ---- */

enum compression { UNCOMPRESSED, GZIP, XZ, ZSTD, BZIP2 };

/* By the magic number at the start of the first chunk. */
enum compression ck_compression_of(const struct stream *stream);
const char *ck_compression_name(enum compression compression);
/* Each sets up `plain` to decompress `packed`, which is at its first chunk. Afterwards
 * ck_free(job, plain->decompressor) frees the decompressor. */
bool ck_gzip_attach(struct stream *packed, struct stream *plain);
bool ck_archive_attach(struct stream *packed, enum compression compression, struct stream *plain);

#endif
