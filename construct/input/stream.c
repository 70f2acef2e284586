#include "construct/input/stream.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

/* Small enough to stay in the cache between the read and the parser. */
#define CHUNK_SIZE (256 * KIB)
#define CANCEL_CHECK_MILLISECONDS 100

bool ck_stream_init(struct job *job, struct origin *origin, struct stream *stream)
{
    *stream =
        (struct stream){.job = job, .origin = origin, .capacity = block_rows(job, CHUNK_SIZE)};
    stream->data = ck_alloc(job, stream->capacity + STREAM_SLACK, 1);
    return stream->data != NULL;
}

static bool show_progress(const struct stream *stream)
{
    return ck_progress(stream->job, stream->origin->done, stream->origin->total);
}

bool ck_stream_refill(struct stream *stream, size_t keep)
{
    memmove(stream->data, stream->data + stream->size - keep, keep);
    stream->size = keep;
    while (!stream->ended && stream->size < stream->capacity) {
        size_t count = 0;
        size_t room = stream->capacity - stream->size;
        TRY(stream->fill(stream, stream->data + stream->size, room, &count));
        stream->size += count;
        stream->ended = count == 0;
        TRY(show_progress(stream));
    }
    return true;
}

bool ck_stream_start(struct stream *stream)
{
    stream->size = 0;
    stream->ended = false;
    return ck_stream_refill(stream, 0);
}

/* Waits in short steps, so that a silent pipe cannot keep the caller from cancelling. */
static bool wait_for_data(struct stream *stream, const struct origin *origin)
{
    for (;;) {
        struct pollfd request = {.fd = origin->descriptor, .events = POLLIN};
        int ready = poll(&request, 1, CANCEL_CHECK_MILLISECONDS);
        if (ready > 0)
            return true;
        if (ready < 0 && errno != EINTR)
            return ck_fail_errno(stream->job, "read", stream->name);
        TRY(show_progress(stream));
    }
}

static bool read_descriptor(struct stream *stream, const struct origin *origin, uint8_t *to,
                            size_t room, size_t *count)
{
    for (;;) {
        TRY(!origin->may_block || wait_for_data(stream, origin));
        ssize_t got = read(origin->descriptor, to, room);
        if (got >= 0) {
            *count = (size_t)got;
            return true;
        }
        if (errno != EINTR && errno != EAGAIN)
            return ck_fail_errno(stream->job, "read", stream->name);
        TRY(show_progress(stream));
    }
}

bool ck_origin_fill(struct stream *stream, uint8_t *to, size_t room, size_t *count)
{
    struct origin *origin = stream->origin;
    if (origin->descriptor >= 0) {
        TRY(read_descriptor(stream, origin, to, room, count));
    } else {
        *count = min64(room, origin->memory_left);
        if (*count == 0)
            return true;
        memcpy(to, origin->memory, *count);
        origin->memory += *count;
        origin->memory_left -= *count;
    }
    origin->done += *count;
    if (origin->done > origin->total) /* a file has grown, or never told its size */
        origin->total = 0;
    return true;
}

/* "BZh" and a digit could start a text, so the magic of the first block, or of the end of an empty
 * stream, must follow as far as there are bytes. */
static bool is_bzip2(const uint8_t *data, size_t size)
{
    if (size < 4 || memcmp(data, "BZh", 3) != 0 || data[3] < '1' || data[3] > '9')
        return false;
    size_t rest = min64(size - 4, 6);
    return memcmp(data + 4, "1AY&SY", rest) == 0 ||
           memcmp(data + 4, "\x17\x72\x45\x38\x50\x90", rest) == 0;
}

enum compression ck_compression_of(const struct stream *stream)
{
    const uint8_t *data = stream->data;
    size_t size = stream->size;
    if (starts_with(data, size, "\x1f\x8b\x08", 3))
        return GZIP;
    if (starts_with(data, size, "\xfd\x37\x7a\x58\x5a\x00", 6))
        return XZ;
    /* pzstd starts with a skippable frame. */
    bool skippable = size >= 4 && data[0] >> 4 == 5 && memcmp(data + 1, "\x2a\x4d\x18", 3) == 0;
    if (skippable || starts_with(data, size, "\x28\xb5\x2f\xfd", 4))
        return ZSTD;
    return is_bzip2(data, size) ? BZIP2 : UNCOMPRESSED;
}

const char *ck_compression_name(enum compression compression)
{
    static const char *const names[] = {"uncompressed", "gzip", "xz", "zstd", "bzip2"};
    return names[compression];
}
