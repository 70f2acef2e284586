/* Phase 1 goes by ranges of rows, in its direct form, which needs no other rank's values. Rank 0
 * joins them into one file of small values, and phase 2 goes by ranges of the text. */
#include "construct/lcp/lcp.h"
#include "lib/job/parallel.h"
#include "tools/mpi/cluster.h"

#define LEAST_PIECE_ROWS 262144u

struct phases {
    struct text text;
    struct lcp_task task;
    struct pieces rows, joined, positions;
};

static bool compare_rows(const struct phases *phases, uint64_t piece)
{
    const uint64_t length = phases->text.length;
    const uint64_t first = share_start(length, piece, phases->rows.count);
    const uint64_t count = share_start(length, piece + 1, phases->rows.count) - first;
    struct file *draft = piece_draft(&phases->rows, piece);
    return draft && ck_file_resize(phases->task.job, draft, count) &&
           ck_lcp_small_direct(&phases->task, first, count, draft) &&
           piece_publish(&phases->rows, piece, draft);
}

static bool join_rows(const struct phases *phases, uint64_t only_piece)
{
    struct job *job = phases->task.job;
    struct file *draft = piece_draft(&phases->joined, only_piece);
    TRY(draft);
    for (uint64_t piece = 0; piece < phases->rows.count; piece++) {
        struct file *file = piece_open(&phases->rows, piece);
        TRY(file && ck_append_copy(job, draft, file, 0, file->size));
        ck_free(job, file);
    }
    return piece_publish(&phases->joined, only_piece, draft);
}

/* Ranges of the text start on whole words of the bitmap. */
static uint64_t first_word(const struct phases *phases, uint64_t piece)
{
    return share_start(div_up(phases->text.length, 64), piece, phases->positions.count);
}

/* The piece holds the greatest value, the bitmap, and the ends. */
static bool find_large(const struct phases *phases, uint64_t piece)
{
    struct job *job = phases->task.job;
    const uint64_t words = first_word(phases, piece + 1) - first_word(phases, piece);
    const struct file *small = piece_open(&phases->joined, 0);
    struct large_values large;
    TRY(small && ck_lcp_find_large(&phases->task, small, 64 * first_word(phases, piece), 64 * words,
                                   &large));
    struct file *draft = piece_draft(&phases->positions, piece);
    return draft && ck_append(job, draft, &large.greatest, 8) &&
           ck_append(job, draft, large.bitmap, 8 * words) &&
           ck_append(job, draft, large.ends.bytes, large.ranked.ones * large.ends.size) &&
           piece_publish(&phases->positions, piece, draft);
}

static bool run_share(const struct phases *phases, const struct pieces *pieces,
                      bool (*make)(const struct phases *, uint64_t), double progress)
{
    struct job *job = phases->task.job;
    bool mine[MOST_PIECES];
    TRY(pieces_share_missing(pieces, mine));
    const double start = job->span_end;
    for (uint64_t piece = 0; piece < pieces->count && job_ok(job); piece++) {
        const uint64_t mark = ck_mark(job);
        ck_span(job, start + (progress - start) * (double)(piece + 1) / (double)pieces->count);
        if (mine[piece])
            make(phases, piece);
        ck_release(job, mark);
    }
    return cluster_agree(job);
}

/* Reads the bitmaps, or once those are ranked, the ends. */
static bool read_large(const struct phases *phases, struct large_values *large)
{
    struct job *job = phases->task.job;
    for (uint64_t piece = 0; piece < phases->positions.count; piece++) {
        const uint64_t word = first_word(phases, piece);
        const uint64_t size = 8 * (first_word(phases, piece + 1) - word);
        struct file *file = piece_open(&phases->positions, piece);
        uint64_t greatest;
        TRY(file && ck_read(job, file, 0, &greatest, 8));
        TRY(large->ends.bytes
                ? ck_read(job, file, 8 + size,
                          position_address(large->ends, rank_at(&large->ranked, 64 * word)),
                          file->size - 8 - size)
                : ck_read(job, file, 8, large->bitmap + word, size));
        large->greatest = max64(large->greatest, greatest);
        ck_free(job, file);
    }
    return true;
}

static bool merge(const struct phases *phases)
{
    struct job *job = phases->task.job;
    const uint64_t length = phases->text.length;
    struct large_values large = {.bitmap = bitmap_allocate(job, length)};
    const struct file *small = piece_open(&phases->joined, 0);
    ck_span(job, 1);
    return large.bitmap && small && read_large(phases, &large) &&
           rank_bitmap(job, large.bitmap, length, &large.ranked) &&
           positions_allocate(job, large.ranked.ones, length, &large.ends) &&
           read_large(phases, &large) && ck_lcp_merge(&phases->task, small, &large);
}

bool lcp_together(struct build *build, uint64_t text_checksum, struct file *draft)
{
    struct job *job = build->job;
    const uint64_t length = build->corpus.length;
    const uint64_t identity = text_checksum + 8 * lcp_threshold(job) + position_size(job, length);
    const uint64_t row_pieces =
        min64(div_up(length, block_rows(job, LEAST_PIECE_ROWS)), MOST_PIECES);
    /* Each range of the text costs a scan of all rows, so a rank takes just one. */
    const uint64_t text_pieces = min64(min64(cluster_size(), div_up(length, 64)), MOST_PIECES);
    struct output output = {.file = draft};
    struct phases phases = {
        .task = {.job = job, .text = &phases.text, .output = &output},
        .rows = {build, PRODUCT_LCP, 0, row_pieces, identity},
        .joined = {build, PRODUCT_LCP, MOST_PIECES, 1, identity},
        .positions = {build, PRODUCT_LCP, MOST_PIECES + 1, text_pieces, identity},
    };
    if (ck_load_text(build, &phases.text) && ck_open_array(build, PRODUCT_SA, &phases.task.sa))
        ck_open_array(build, PRODUCT_BWT, &phases.task.bwt);
    return cluster_agree(job) && run_share(&phases, &phases.rows, compare_rows, 0.5) &&
           run_share(&phases, &phases.joined, join_rows, 0.6) &&
           run_share(&phases, &phases.positions, find_large, 0.8) && (!draft || merge(&phases));
}
