#include "construct/lcp/strips.h"

#include "construct/text.h"
#include "lib/job/parallel.h"

struct cutter {
    struct job *job;
    const struct vector *bwt;
    uint64_t (*counts)[256]; /* per block */
    uint64_t ends[256];      /* of each symbol's rows */
    struct piece next;
    struct piece *pieces;
    size_t count;
    uint8_t *symbols; /* of one block */
};

static bool count_block(void *context, const struct block *block)
{
    const struct cutter *cutter = context;
    TRY(ck_symbols_read(cutter->job, cutter->bwt, block->first, block->count, 0, block->scratch));
    ck_count_bytes(block->scratch, block->count, cutter->counts[block->index]);
    return true;
}

static const struct piece *start_piece(struct cutter *cutter, uint64_t row)
{
    struct piece *next = &cutter->next;
    while (next->symbol < 255 && cutter->ends[next->symbol] <= row)
        next->symbol++;
    next->first = row;
    next->known = row < next->cursors[next->symbol];
    return memcpy(&cutter->pieces[cutter->count++], next, sizeof *next);
}

static bool cut_block(struct cutter *cutter, uint64_t first, uint64_t end, const uint64_t *counts)
{
    uint64_t *cursors = cutter->next.cursors;
    const struct piece *piece = start_piece(cutter, first);
    if (end <= (piece->known ? cursors : cutter->ends)[piece->symbol]) {
        for (unsigned symbol = 0; symbol < 256; symbol++)
            cursors[symbol] += counts[symbol];
        return true;
    }
    TRY(ck_progress(cutter->job, 0, 1) &&
        ck_symbols_read(cutter->job, cutter->bwt, first, end - first, 0, cutter->symbols));
    for (uint64_t row = first;; piece = start_piece(cutter, row)) {
        const uint64_t *limit = &(piece->known ? cursors : cutter->ends)[piece->symbol];
        while (row < end && row < *limit)
            cursors[cutter->symbols[row++ - first]]++;
        if (row == end)
            return true;
    }
}

static bool cut(struct cutter *cutter, size_t rows)
{
    struct job *job = cutter->job;
    const uint64_t length = cutter->bwt->length;
    const uint64_t blocks = div_up(length, rows);
    TRY(cutter->counts = ck_alloc(job, blocks, sizeof *cutter->counts));
    TRY(ck_parallel(job, (struct loop){length, rows, rows, count_block, NULL, cutter}));
    for (uint64_t block = 0; block < blocks; block++)
        for (unsigned symbol = 0; symbol < 256; symbol++)
            cutter->ends[symbol] += cutter->counts[block][symbol];
    uint64_t most = blocks + 1;
    for (uint64_t symbol = 0, row = 0; symbol < 256; symbol++) {
        most += cutter->ends[symbol] ? 2 : 0;
        cutter->next.cursors[symbol] = row;
        cutter->ends[symbol] = row += cutter->ends[symbol];
    }
    TRY(cutter->pieces = ck_alloc(job, most, sizeof *cutter->pieces));
    TRY(cutter->symbols = ck_alloc(job, rows, 1));
    for (uint64_t block = 0; block < blocks; block++)
        TRY(cut_block(cutter, block * rows, min64(length, (block + 1) * rows),
                      cutter->counts[block]));
    start_piece(cutter, length);
    ck_free(job, cutter->counts);
    return true;
}

struct piece *ck_cut_pieces(struct job *job, const struct vector *bwt, size_t rows, size_t *count)
{
    struct cutter cutter = {.job = job, .bwt = bwt};
    if (!cut(&cutter, rows))
        return NULL;
    *count = cutter.count - 1;
    return cutter.pieces;
}
