#include "construct/sa/sais/bwt_writer.h"

#define MOST_ROWS 32768u

bool ck_bwt_writer_begin(const struct level *level, struct array cursors, struct bwt_writer *writer)
{
    /* At most n/4 bytes in all, which the naming has given back by now. */
    const uint64_t rows = min64(MOST_ROWS, max64(64, level->length / 4 / level->sigma));
    *writer = (struct bwt_writer){.level = level, .rows = UINT64_C(1) << (bit_width(rows) - 1)};
    for (uint64_t bucket = 0; bucket < level->sigma; bucket++)
        writer->written[bucket] = get(cursors, bucket);
    writer->buffers = ck_alloc(level->job, level->sigma, writer->rows);
    return writer->buffers != NULL;
}

bool ck_bwt_writer_flush(struct bwt_writer *writer, uint64_t bucket, uint64_t cursor)
{
    const struct vector *bwt = writer->level->bwt;
    const uint64_t first = min64(cursor, writer->written[bucket]);
    const uint64_t end = max64(cursor, writer->written[bucket]);
    writer->written[bucket] = cursor;
    return ck_write(writer->level->job, bwt->file, bwt->offset + first,
                    bwt_slot(writer, bucket, first), end - first);
}

bool ck_bwt_writer_end(struct bwt_writer *writer, struct array cursors)
{
    for (uint64_t bucket = 0; bucket < writer->level->sigma; bucket++)
        TRY(ck_bwt_writer_flush(writer, bucket, get(cursors, bucket)));
    ck_free(writer->level->job, writer->buffers);
    return true;
}
