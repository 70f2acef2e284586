/* Writes the BWT as a pass fills its buckets, through one small buffer per bucket. */
#ifndef CK_SAIS_BWT_WRITER_H
#define CK_SAIS_BWT_WRITER_H

#include "construct/sa/sais/level.h"

struct bwt_writer {
    const struct level *level;
    uint8_t *buffers;
    uint64_t rows;         /* per buffer: a power of two */
    uint64_t written[256]; /* where each bucket's cursor stood at its last write */
};

bool ck_bwt_writer_begin(const struct level *level, struct array cursors,
                         struct bwt_writer *writer);
/* Writes the rows that a bucket's cursor has passed since the last time. */
bool ck_bwt_writer_flush(struct bwt_writer *writer, uint64_t bucket, uint64_t cursor);
bool ck_bwt_writer_end(struct bwt_writer *writer, struct array cursors);

INLINE uint8_t *bwt_slot(const struct bwt_writer *writer, uint64_t bucket, uint64_t row)
{
    return writer->buffers + bucket * writer->rows + (row & (writer->rows - 1));
}

/* `cursor` has just passed `row`. A failed write shows in the job. */
INLINE void bwt_put(struct bwt_writer *writer, uint64_t bucket, uint64_t row, uint64_t cursor,
                    uint8_t symbol)
{
    const uint64_t mask = writer->rows - 1;
    *bwt_slot(writer, bucket, row) = symbol;
    if (__builtin_expect((cursor & mask) == 0, 0))
        ck_bwt_writer_flush(writer, bucket, cursor);
}

#endif
