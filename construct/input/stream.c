#include "construct/input/stream.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

/* More than the longest magic number. */
#define MAGIC_ROOM 16u
#define CANCEL_CHECK_MILLISECONDS 100

static bool show_progress(const struct stream *stream)
{
    return ck_progress(stream->job, stream->origin->done, stream->origin->total);
}

void ck_stream_drop(struct stream *stream, size_t count)
{
    ASSERT(count <= stream->size);
    stream->size -= count;
    memmove(stream->data, stream->data + count, stream->size);
}

bool ck_stream_refill(struct stream *stream, size_t keep)
{
    ck_stream_drop(stream, stream->size - keep);
    while (can_extend(stream)) {
        size_t count = 0;
        size_t room = stream->capacity - stream->size;
        TRY(stream->fill(stream, stream->data + stream->size, room, &count));
        stream->size += count;
        stream->ended = count == 0;
        TRY(show_progress(stream));
        if (stream->origin->eager)
            break;
    }
    return true;
}

/* No magic number has a line end, so a short line that was typed need not wait for the next. */
static bool shows_its_kind(const struct stream *stream)
{
    return stream->size >= MAGIC_ROOM || memchr(stream->data, '\n', stream->size) ||
           memchr(stream->data, '\r', stream->size);
}

bool ck_stream_open(struct stream *stream, struct job *job, struct origin *origin, const char *name,
                    bool (*fill)(struct stream *, uint8_t *, size_t, size_t *), void *decoder)
{
    *stream = (struct stream){.job = job,
                              .name = name,
                              .data = stream->data,
                              .capacity = chunk_capacity(job),
                              .fill = fill,
                              .decoder = decoder,
                              .origin = origin};
    TRY(stream->data || (stream->data = ck_alloc(job, stream->capacity + STREAM_SLACK, 1)));
    while (can_extend(stream) && !shows_its_kind(stream))
        TRY(ck_stream_refill(stream, stream->size));
    return true;
}

/* Waits in short steps, so that a silent pipe cannot keep the caller from cancelling. */
static bool wait_for_data(struct stream *stream, const struct origin *origin)
{
    for (bool first = true;; first = false) {
        struct pollfd request = {.fd = origin->descriptor, .events = POLLIN};
        int ready = poll(&request, 1, first && origin->waiting ? 0 : CANCEL_CHECK_MILLISECONDS);
        if (ready > 0)
            return true;
        if (ready < 0 && errno != EINTR)
            return ck_fail_errno(stream->job, "read", stream->name);
        TRY(!first || !origin->waiting || origin->waiting(origin->context));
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
