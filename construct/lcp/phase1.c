/* Phase 1 by the paper's induction. An unknown row looks only at earlier unknown rows, never at an
 * induced one. So all workers classify and compare the unknown pieces, in order, while worker 0
 * follows with the induction whenever its next piece is ready.
 *
 * In a piece, the LF targets of one symbol are consecutive rows: the paper's queue of that symbol.
 * With the small values in memory a queue is a pointer into them; on disk, it is a buffer. */
#include "construct/lcp/phase1_kernels.h"
#include "construct/lcp/lcp.h"
#include "construct/lcp/strips.h"

#define PIECE_ROWS 65536u
/* On disk, each piece costs a call per symbol. */
#define QUEUED_PIECE_ROWS 524288u
/* Rows classified and compared at a time, within the cache. */
#define CHUNK_ROWS 8192u

struct worker {
    uint8_t *bwt;     /* with the symbol before the piece */
    uint8_t *zeros;   /* read for the symbols whose queue is not ready */
    uint8_t *ignored; /* written for the symbols that induce nothing */
    uint8_t *queues;
    uint8_t *values; /* with room for what a piece induces just after itself */
    size_t settled;  /* no unknown piece before this one is left */
    uint64_t sa[1 + CHUNK_ROWS];
    uint32_t list[CHUNK_ROWS];
};

struct phase {
    const struct lcp_task *task;
    const struct file *small;
    unsigned cap;
    struct piece *pieces;
    size_t piece_count;
    _Atomic size_t claimed;
    struct worker *workers;
    struct inducer inducer;
};

static bool is_ready(struct piece *piece)
{
    return piece->known || piece->compared;
}

static size_t queue_size(const struct piece *piece, unsigned symbol)
{
    return piece[1].cursors[symbol] - piece->cursors[symbol];
}

static bool read_bwt(const struct phase *phase, struct worker *worker, const struct piece *piece)
{
    const size_t skip = piece->first == 0;
    return ck_symbols_read(phase->task->job, &phase->task->bwt, piece->first + skip - 1,
                           piece[1].first - piece->first + 1 - skip, 0, worker->bwt + skip - 1);
}

static bool open_read_queues(const struct phase *phase, struct worker *worker,
                             const struct piece *piece, const uint8_t *from[256])
{
    while (is_ready(&phase->pieces[worker->settled]))
        worker->settled++;
    const uint64_t settled_row = phase->pieces[worker->settled].first;
    uint8_t *buffer = worker->queues;
    for (unsigned symbol = 0; symbol < 256; symbol++) {
        const size_t size = queue_size(piece, symbol);
        if (size == 0 || piece[1].cursors[symbol] > settled_row) {
            from[symbol] = worker->zeros;
        } else if (phase->small->memory) {
            from[symbol] = phase->small->memory + piece->cursors[symbol];
        } else {
            TRY(ck_read(phase->task->job, phase->small, piece->cursors[symbol], buffer, size));
            from[symbol] = buffer;
            buffer += size;
        }
    }
    return true;
}

static bool compare_piece(const struct phase *phase, struct worker *worker, struct piece *piece)
{
    const struct lcp_task *task = phase->task;
    struct job *job = task->job;
    const size_t rows = piece[1].first - piece->first;
    uint8_t *memory = phase->small->memory;
    uint8_t *values = memory ? memory + piece->first : worker->values;
    const uint8_t *from[256];
    TRY(read_bwt(phase, worker, piece) && open_read_queues(phase, worker, piece, from));
    const size_t chunk = job->tiny ? 16 : CHUNK_ROWS;
    for (size_t done = 0; done < rows; done += chunk) {
        const size_t count = min64(chunk, rows - done);
        const size_t listed = ck_lcp_classify(worker->bwt + done, count, from, phase->cap,
                                              values + done, worker->list);
        TRY(ck_vector_read(job, &task->sa, piece->first + done - 1, count + 1, worker->sa));
        ck_lcp_compare(job->cpu, task->text, worker->sa + 1, worker->list, listed, phase->cap,
                       values + done);
    }
    TRY(memory || ck_write(job, phase->small, piece->first, values, rows));
    piece->compared = true;
    return true;
}

static bool induce_piece(struct phase *phase, struct worker *worker, const struct piece *piece)
{
    struct job *job = phase->task->job;
    const size_t rows = piece[1].first - piece->first;
    uint8_t *memory = phase->small->memory;
    uint8_t *values = memory ? memory + piece->first : worker->values;
    TRY(read_bwt(phase, worker, piece));
    TRY(memory || ck_read(job, phase->small, piece->first, values, rows));

    /* LF leads forward from greater symbols, and from the piece's own in its known rows. */
    const unsigned least = piece->symbol + !piece->known;
    uint8_t *to[256];
    uint8_t *buffer = worker->queues;
    for (unsigned symbol = 0; symbol < 256; symbol++) {
        const uint64_t row = piece->cursors[symbol];
        if (symbol < least) {
            to[symbol] = worker->ignored;
        } else if (memory || row < piece[1].first) {
            to[symbol] = values + (row - piece->first);
        } else {
            to[symbol] = buffer;
            buffer += queue_size(piece, symbol);
        }
    }
    ck_lcp_induce(job->cpu, &phase->inducer, worker->bwt, values, rows, phase->cap, to);
    for (unsigned symbol = least; !memory && symbol < 256; symbol++) {
        const size_t size = queue_size(piece, symbol);
        TRY(ck_write(job, phase->small, piece->cursors[symbol], to[symbol] - size, size));
    }
    return true;
}

/* Returns NULL when no unknown piece is left. */
static struct piece *claim(struct phase *phase)
{
    for (size_t next;
         phase->claimed < phase->piece_count && (next = phase->claimed++) < phase->piece_count;)
        if (!is_ready(&phase->pieces[next]))
            return &phase->pieces[next];
    return NULL;
}

static void work(void *context, unsigned number)
{
    struct phase *phase = context;
    struct worker *worker = &phase->workers[number];
    unsigned rounds = 0;
    for (size_t induced = 0; induced < phase->piece_count &&
                             ck_progress(phase->task->job, induced, phase->piece_count);) {
        struct piece *piece = &phase->pieces[induced];
        if (number == 0 && is_ready(piece))
            induced += induce_piece(phase, worker, piece);
        else if ((piece = claim(phase)))
            compare_piece(phase, worker, piece);
        else if (number == 0)
            ck_pause(phase->task->job, &rounds);
        else
            return;
    }
}

bool ck_lcp_small_induced(const struct lcp_task *task, const struct file *small)
{
    struct job *job = task->job;
    const uint64_t mark = ck_mark(job);
    const uint64_t length = task->text->length;
    const size_t rows =
        min64(length, block_rows(job, small->memory ? PIECE_ROWS : QUEUED_PIECE_ROWS));
    const uint64_t threads = min64(job->threads, div_up(length, rows));
    struct phase phase = {.task = task, .small = small, .cap = lcp_threshold(job) + 1};
    TRY(phase.pieces = ck_cut_pieces(job, &task->bwt, rows, &phase.piece_count));
    /* The sentinel's row is a piece of its own, with the value 0. */
    phase.pieces[0].compared = true;
    for (unsigned symbol = 0; symbol < 256; symbol++)
        if (phase.pieces[phase.piece_count].cursors[symbol] > phase.pieces[0].cursors[symbol])
            phase.inducer.lane_of[symbol] = (uint8_t)phase.inducer.lanes++;

    TRY(phase.workers = ck_alloc(job, threads, sizeof *phase.workers));
    for (struct worker *worker = phase.workers; worker < phase.workers + threads; worker++) {
        uint8_t *bytes = ck_alloc(job, 6 * rows + 1, 1);
        TRY(bytes);
        worker->bwt = bytes + 1;
        worker->zeros = worker->bwt + rows;
        worker->ignored = worker->zeros + rows;
        worker->queues = worker->ignored + rows;
        worker->values = worker->queues + rows;
    }
    TRY(ck_team(job, threads, work, &phase));
    ck_release(job, mark);
    return true;
}
