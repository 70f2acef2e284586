/* Every rank finds the same splitters, and sorts its share of the ranges into pieces. A piece
 * holds, per range, a vector of its suffixes and then their BWT symbols. Rank 0 joins the pieces.
 */
#include "construct/sa/ranges/ranges.h"
#include "construct/sa/row_writer.h"
#include "lib/job/parallel.h"
#include "tools/mpi/cluster.h"

struct sorting {
    struct pieces pieces;
    struct text text;
    struct ranges ranges;
    uint64_t *positions; /* of one range */
    void *symbols;
    uint64_t piece;
    struct file *draft; /* of that piece */
};

static uint64_t first_range(const struct sorting *sorting, uint64_t piece)
{
    return share_start(sorting->ranges.count, piece, sorting->pieces.count);
}

static bool store_range(void *context, uint64_t range, uint64_t *positions, size_t count)
{
    struct sorting *sorting = context;
    struct job *job = sorting->ranges.job;
    const struct text *text = &sorting->text;
    TRY(sorting->draft || (sorting->draft = piece_draft(&sorting->pieces, sorting->piece)));
    struct vector sa;
    ck_gather_bwt(text, positions, count, sorting->symbols);
    TRY(ck_vector_create(job, sorting->draft, count, bit_width(text->length), true, &sa) &&
        ck_vector_write(job, &sa, 0, count, positions) &&
        ck_append(job, sorting->draft, sorting->symbols, count << text->shift));
    if (range + 1 < first_range(sorting, sorting->piece + 1))
        return true;
    struct file *draft = sorting->draft;
    sorting->draft = NULL;
    return piece_publish(&sorting->pieces, sorting->piece++, draft);
}

static bool sort_share(struct sorting *sorting, const bool *mine)
{
    const uint64_t count = sorting->pieces.count;
    for (uint64_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && mine[end] == mine[first];)
            end++;
        if (!mine[first])
            continue;
        sorting->piece = first;
        ck_span(sorting->ranges.job, 0.95);
        TRY(ck_ranges_sort(&sorting->ranges, first_range(sorting, first), first_range(sorting, end),
                           store_range, sorting));
    }
    return true;
}

static bool join_piece(const struct sorting *sorting, struct file *file, struct appender *appender,
                       const struct vector *bwt)
{
    struct job *job = sorting->ranges.job;
    const unsigned shift = sorting->text.shift;
    for (uint64_t offset = 0; offset < file->size;) {
        struct vector sa;
        TRY(ck_vector_open(job, file, offset, STORED_WIDTH, &sa));
        if (sa.length > sorting->ranges.capacity)
            return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s holds an overlong range", file->path);
        const uint64_t row = appender->written + appender->held;
        TRY(ck_vector_read(job, &sa, 0, sa.length, sorting->positions) &&
            ck_append_rows(appender, sorting->positions, sa.length));
        TRY(!bwt->file ||
            (ck_read(job, file, vector_end(&sa), sorting->symbols, sa.length << shift) &&
             ck_write(job, bwt->file, bwt->offset + (row << shift), sorting->symbols,
                      sa.length << shift)));
        offset = vector_end(&sa) + (sa.length << shift);
    }
    return true;
}

static bool join(struct build *build, const struct sorting *sorting, struct file *draft)
{
    struct job *job = build->job;
    struct rows_out out;
    struct appender appender;
    TRY(ck_open_rows_out(build, &sorting->text, draft, &out));
    const struct vector bwt = out.bwt;
    out.bwt.file = NULL;
    TRY(ck_appender_begin(job, &out, &appender));
    for (uint64_t piece = 0; piece < sorting->pieces.count; piece++) {
        struct file *file = piece_open(&sorting->pieces, piece);
        TRY(file && join_piece(sorting, file, &appender, &bwt));
        ck_free(job, file);
    }
    return appender.written == out.sa.length ||
           ck_fail(job, CSTKIT_ERR_DAMAGED, "the sorted ranges hold fewer suffixes than the text");
}

static bool prepare(struct build *build, uint64_t seed, struct sorting *sorting)
{
    struct job *job = build->job;
    TRY(ck_load_text(build, &sorting->text) &&
        ck_ranges_begin(job, &sorting->text, seed, &sorting->ranges));
    const struct ranges *ranges = &sorting->ranges;
    sorting->pieces = (struct pieces){build, PRODUCT_SA, 0, min64(ranges->count, MOST_PIECES),
                                      seed + ranges->usual_size};
    return (sorting->positions = ck_alloc(job, ranges->capacity, sizeof(uint64_t))) &&
           (sorting->symbols = ck_alloc(job, ranges->capacity, sizeof(uint32_t)));
}

bool sort_together(struct build *build, uint64_t text_checksum, struct file *draft)
{
    struct sorting sorting = {0};
    bool mine[MOST_PIECES];
    prepare(build, text_checksum, &sorting);
    TRY(cluster_agree(build->job) && pieces_share_missing(&sorting.pieces, mine));
    sort_share(&sorting, mine);
    return cluster_agree(build->job) && (!draft || join(build, &sorting, draft));
}
