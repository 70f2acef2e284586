/* Counts the BWT's symbols by blocks, which gives the LF cursors at each block's start. A block is
 * one strip, unless the first symbol or the kind changes in it: then it is read again and cut. */
#include "construct/lcp/strips.h"

#include "construct/text.h"
#include "lib/bits/histogram.h"
#include "lib/job/parallel.h"

struct cutter {
    struct job *job;
    const struct vector *bwt;
    size_t rows;
    uint64_t (*cursors)[256]; /* per block; its counts at first */
    uint64_t ends[256];       /* of each symbol's rows */
    uint64_t *places;         /* per block: where its strips are put */
    struct strip *strips;
};

static bool count_block(void *context, const struct block *block)
{
    const struct cutter *cutter = context;
    TRY(ck_symbols_read(cutter->job, cutter->bwt, block->first, block->count, 0, block->scratch));
    ck_count_bytes(cutter->job->cpu, block->scratch, block->count, cutter->cursors[block->index]);
    return true;
}

/* Leaves one more set of cursors, for the end. */
static void counts_to_cursors(struct cutter *cutter, uint64_t blocks)
{
    for (uint64_t block = 0; block < blocks; block++)
        for (unsigned symbol = 0; symbol < 256; symbol++)
            cutter->ends[symbol] += cutter->cursors[block][symbol];
    counts_to_starts(cutter->ends, 256);
    for (uint64_t block = 0; block <= blocks; block++) {
        for (unsigned symbol = 0; symbol < 256; symbol++) {
            const uint64_t count = cutter->cursors[block][symbol];
            cutter->cursors[block][symbol] = cutter->ends[symbol];
            cutter->ends[symbol] += count;
        }
    }
}

/* Moves `strip` on to `row`, whose cursors it has already. Returns the row where it must end, which
 * for a known strip moves on with its cursor. */
static const uint64_t *start_strip(const struct cutter *cutter, struct strip *strip, uint64_t row)
{
    while (strip->symbol < 255 && cutter->ends[strip->symbol] <= row)
        strip->symbol++;
    strip->first = row;
    strip->known = row < strip->cursors[strip->symbol];
    return strip->known ? &strip->cursors[strip->symbol] : &cutter->ends[strip->symbol];
}

/* A block has a strip for each symbol that starts in it and one where that turns unknown, and one
 * at its own start, where it may turn unknown too. Returns the room for all blocks. */
static uint64_t make_places(const struct cutter *cutter, uint64_t blocks)
{
    for (uint64_t symbol = 0, start = 0; symbol < 256; start = cutter->ends[symbol++])
        if (cutter->ends[symbol] > start)
            cutter->places[start / cutter->rows] += 2;
    for (uint64_t block = 0; block < blocks; block++) {
        struct strip strip = {.symbol = 0};
        memcpy(strip.cursors, cutter->cursors[block], sizeof strip.cursors);
        const uint64_t first = block * cutter->rows;
        const uint64_t limit = *start_strip(cutter, &strip, first);
        cutter->places[block] += strip.known && limit < first + cutter->rows ? 2 : 1;
    }
    counts_to_starts(cutter->places, blocks + 1);
    return cutter->places[blocks];
}

static bool cut_block(void *context, const struct block *block)
{
    const struct cutter *cutter = context;
    const uint64_t end = block->first + block->count;
    const uint8_t *symbols = block->scratch;
    struct strip *next = cutter->strips + cutter->places[block->index];
    struct strip strip = {.symbol = 0};
    memcpy(strip.cursors, cutter->cursors[block->index], sizeof strip.cursors);
    for (uint64_t row = block->first; row < end;) {
        const uint64_t *limit = start_strip(cutter, &strip, row);
        ASSERT(next < cutter->strips + cutter->places[block->index + 1]);
        *next++ = strip;
        if (*limit >= end)
            break;
        if (row == block->first)
            TRY(ck_symbols_read(cutter->job, cutter->bwt, row, block->count, 0, block->scratch));
        while (row < end && row < *limit)
            strip.cursors[symbols[row++ - block->first]]++;
    }
    return true;
}

static bool run(struct cutter *cutter, block_fn work)
{
    return ck_parallel(cutter->job, (struct loop){.items = cutter->bwt->length,
                                                  .block_size = cutter->rows,
                                                  .scratch_size = cutter->rows,
                                                  .work = work,
                                                  .context = cutter});
}

static bool cut(struct cutter *cutter, size_t *count)
{
    struct job *job = cutter->job;
    const uint64_t blocks = div_up(cutter->bwt->length, cutter->rows);
    TRY((cutter->cursors = ck_alloc(job, blocks + 1, sizeof *cutter->cursors)) &&
        (cutter->places = ck_alloc(job, blocks + 1, sizeof *cutter->places)) &&
        run(cutter, count_block));
    counts_to_cursors(cutter, blocks);
    const uint64_t room = make_places(cutter, blocks);
    struct strip *strips = cutter->strips = ck_alloc(job, room + 1, sizeof *strips);
    TRY(strips && run(cutter, cut_block));
    /* Close the gaps. Only the first strip starts at row 0. */
    *count = 1;
    for (uint64_t place = 1; place < room; place++)
        if (strips[place].first > 0)
            memmove(&strips[(*count)++], &strips[place], sizeof *strips);
    strips[*count] = (struct strip){.first = cutter->bwt->length};
    memcpy(strips[*count].cursors, cutter->ends, sizeof cutter->ends);
    ck_free(job, cutter->cursors);
    ck_free(job, cutter->places);
    return true;
}

struct strip *ck_cut_strips(struct job *job, const struct vector *bwt, size_t rows, size_t *count)
{
    struct cutter cutter = {.job = job, .bwt = bwt, .rows = rows};
    return cut(&cutter, count) ? cutter.strips : NULL;
}
