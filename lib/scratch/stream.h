/* Buffered streams of records within a piece, as many as there are buffers. Each belongs to one
 * thread at a time. Stream number s is the chunks with the keys [s << 32, (s + 1) << 32). A record
 * never straddles two chunks. */
#ifndef CK_SCRATCH_STREAM_H
#define CK_SCRATCH_STREAM_H

#include "lib/scratch/piece.h"

INLINE uint64_t chunk_key(uint64_t stream, uint64_t sequence)
{
    return stream << 32 | sequence;
}

struct piece_writer {
    uint8_t *at, *end; /* the free part of the buffer */
    uint8_t *buffer;
    struct piece *piece;
    uint64_t key; /* of the next chunk */
};

INLINE struct piece_writer piece_writer(struct piece *piece, uint64_t stream, void *buffer,
                                        size_t size)
{
    return (struct piece_writer){buffer, (uint8_t *)buffer + size, buffer, piece,
                                 chunk_key(stream, 0)};
}

/* Puts what is buffered as a chunk. Call it before sealing. */
bool ck_writer_flush(struct piece_writer *writer);

/* Makes `size` bytes free at `writer->at`, which the caller then advances. */
INLINE bool writer_reserve(struct piece_writer *writer, size_t size)
{
    ASSERT(size <= (size_t)(writer->end - writer->buffer));
    return size <= (size_t)(writer->end - writer->at) || ck_writer_flush(writer);
}

INLINE bool writer_put(struct piece_writer *writer, const void *record, size_t size)
{
    TRY(writer_reserve(writer, size));
    memcpy(writer->at, record, size);
    writer->at += size;
    return true;
}

struct piece_reader {
    const uint8_t *at, *end; /* the unread part of the buffer */
    uint8_t *buffer;
    size_t room;
    const struct piece *piece;
    uint64_t next, last; /* the chunks that are left */
};

/* Reads the streams [first, end), one after another. The buffer is as large as the writers'. */
struct piece_reader ck_piece_reader(const struct piece *piece, uint64_t first, uint64_t end,
                                    void *buffer, size_t room);
/* Replaces the buffer's content by the next chunk. There must be one. */
bool ck_reader_refill(struct piece_reader *reader);

INLINE bool reader_done(const struct piece_reader *reader)
{
    return reader->at == reader->end && reader->next == reader->last;
}

/* Makes the next record readable at `reader->at`, which the caller then advances. */
INLINE bool reader_ready(struct piece_reader *reader)
{
    return reader->at < reader->end || ck_reader_refill(reader);
}

INLINE bool reader_get(struct piece_reader *reader, void *record, size_t size)
{
    TRY(reader_ready(reader));
    ASSERT(size <= (size_t)(reader->end - reader->at));
    memcpy(record, reader->at, size);
    reader->at += size;
    return true;
}

#endif
