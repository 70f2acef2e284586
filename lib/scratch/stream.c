#include "lib/scratch/stream.h"

bool ck_writer_flush(struct piece_writer *writer)
{
    const uint64_t size = (uint64_t)(writer->at - writer->buffer);
    writer->at = writer->buffer;
    return size == 0 || ck_piece_put(writer->piece, writer->key++, writer->buffer, size);
}

struct piece_reader ck_piece_reader(const struct piece *piece, uint64_t first, uint64_t end,
                                    void *buffer, size_t room)
{
    return (struct piece_reader){.at = buffer,
                                 .end = buffer,
                                 .buffer = buffer,
                                 .room = room,
                                 .piece = piece,
                                 .next = ck_piece_seek(piece, chunk_key(first, 0)),
                                 .last = ck_piece_seek(piece, chunk_key(end, 0))};
}

bool ck_reader_refill(struct piece_reader *reader)
{
    const struct piece *piece = reader->piece;
    if (reader->next == reader->last || piece->chunks[reader->next].size > reader->room)
        return ck_fail(piece->job, CSTKIT_ERR_DAMAGED,
                       "the scratch file %s does not hold what is needed: rerun with --force",
                       piece->path);
    TRY(ck_piece_read(piece, reader->next, reader->buffer));
    reader->at = reader->buffer;
    reader->end = reader->buffer + piece->chunks[reader->next++].size;
    return true;
}
