#include "cst/scan/sweep.h"

#include "lib/bits/key_sort.h"
#include "lib/job/parallel.h"

/* A chunk and its spare stay in a 1 MB cache. A large alphabet gets larger ones, so that the work
 * for each node is small beside that for the walkers. */
#define CHUNK_WALKERS 32768u
#define WALKERS_PER_CODE 16u
/* The bits that one look at a node takes in. */
#define SPAN_BITS (8 * WINDOW_BYTES)
/* What is kept for each thread's visitors and stack when the batch is chosen. */
#define VISITOR_MEMORY (2 * MIB)

/* The walkers of a chunk that share a code. */
struct piece {
    uint64_t target; /* where they stand in the next round */
    uint32_t start, count;
};

struct walk {
    struct sweep sweep;
    struct round round;
    uint64_t count;
    uint64_t *walkers, *spare;
    struct piece *pieces; /* per chunk, per code */
    uint8_t *scratch;     /* per thread: its windows, then what each visitor asked for */
    size_t scratch_size;
    bool visits, steps; /* what this pass does with a chunk */
};

/* What a thread has while it takes one chunk down the tree. */
struct descent {
    const struct walk *walk;
    struct level_windows *levels;
    struct piece *pieces;
    uint64_t *walkers, *spare;
};

/* A part of a node: `bits` and `ranks` start at the same multiple of 512 bits. */
struct span {
    const uint8_t *bits, *ranks;
    uint64_t node_start; /* the node's first bit, counted from there modulo 2^64 */
    uint64_t ones_before;
    unsigned row_shift;
};

/* Gives each walker its place in the child that its bit names. Those of the left child go to
 * `left`, which may be `from` or lie before it, and the others to `right`; each is written up to
 * one word past its end, but never more than `count` words. Returns how many went right. */
INLINE size_t split_any(struct span span, const uint64_t *from, size_t count, uint64_t *left,
                        uint64_t *right)
{
    const uint64_t number_mask = low_bits(span.row_shift);
    size_t rights = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t walker = from[k];
        const uint64_t at = span.node_start + (walker >> span.row_shift);
        const uint64_t word = load64(span.bits + at / 64 * 8);
        const uint64_t ones = (ones_before_word(span.ranks + at / 512 * 16, at / 64) +
                               count_ones(word & ((UINT64_C(1) << at % 64) - 1)) - span.ones_before)
                              << span.row_shift;
        left[k - rights] = walker - ones;
        right[rights] = ones | (walker & number_mask);
        rights += word >> at % 64 & 1;
    }
    return rights;
}

static size_t split_portable(struct span span, const uint64_t *from, size_t count, uint64_t *left,
                             uint64_t *right)
{
    return split_any(span, from, count, left, right);
}

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 static size_t split_bmi(struct span span, const uint64_t *from, size_t count,
                                    uint64_t *left, uint64_t *right)
{
    return split_any(span, from, count, left, right);
}
#endif

static size_t count_below(const uint64_t *walkers, size_t count, unsigned row_shift, uint64_t row)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (walkers[middle] >> row_shift < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Splits a node's walkers in place, stably, and returns how many go to the left child. */
static size_t split_node(const struct descent *descent, const struct wavelet_node *node,
                         struct level_windows *level, uint64_t *walkers, size_t count)
{
    const struct scan *scan = descent->walk->sweep.scan;
    const struct plain_wavelet *wavelet = &scan->wavelet;
    const unsigned shift = descent->walk->round.row_shift;
    const uint64_t span_bits = scan->job->tiny ? 512 : SPAN_BITS;
    size_t rights = 0;
    for (size_t done = 0, part = 0; done < count; done += part) {
        const uint64_t first = (node->first_bit + (walkers[done] >> shift)) / 512 * 512;
        const uint64_t limit = first + span_bits - node->first_bit;
        part = walkers[count - 1] >> shift < limit
                   ? count - done
                   : count_below(walkers + done, count - done, shift, limit);
        const uint64_t last = node->first_bit + (walkers[done + part - 1] >> shift) - first;
        const struct span span = {
            window_bytes(&level->bits, wavelet->bits.offset + first / 8, last / 64 * 8 + 8),
            window_bytes(&level->ranks, wavelet->ranks.offset + first / 32, last / 512 * 16 + 16),
            node->first_bit - first, node->ones_before, shift};
        rights += BY_CPU(scan->job->cpu, split_portable, split_bmi, split_bmi)(
            span, walkers + done, part, walkers + done - rights, descent->spare + rights);
    }
    memcpy(walkers + count - rights, descent->spare, rights * sizeof *walkers);
    return count - rights;
}

static bool descend(const struct descent *descent, uint32_t number, unsigned depth, size_t start,
                    size_t count)
{
    const struct scan *scan = descent->walk->sweep.scan;
    const struct wavelet_node *node = &scan->wavelet.nodes[number];
    if (count == 0)
        return true;
    if (!node->left) {
        descent->pieces[node->code] = (struct piece){0, (uint32_t)start, (uint32_t)count};
        return true;
    }
    const size_t lefts =
        split_node(descent, node, &descent->levels[depth], descent->walkers + start, count);
    /* After a read that failed, the walkers are nowhere. */
    return job_ok(scan->job) && descend(descent, node->left, depth + 1, start, lefts) &&
           descend(descent, node->left + 1, depth + 1, start + lefts, count - lefts);
}

static bool visit_and_step(void *context, const struct block *block)
{
    const struct walk *walk = context;
    const struct sweep *sweep = &walk->sweep;
    void *scratch = walk->scratch + block->worker * walk->scratch_size;
    const struct descent descent = {walk, scratch, walk->pieces + block->index * sweep->scan->sigma,
                                    walk->walkers + block->first, walk->spare + block->first};
    uint8_t *own = (uint8_t *)scratch + levels_size(sweep->scan);
    for (size_t k = 0; walk->visits && k < sweep->visitor_count; k++) {
        const struct visitor *visitor = &sweep->visitors[k];
        for (size_t done = 0; done < block->count; done += VISIT_WALKERS)
            TRY(visitor->visit(visitor->context, &walk->round, descent.walkers + done,
                               min64(VISIT_WALKERS, block->count - done), own));
        own += div_up(visitor->scratch_size, 8) * 8;
    }
    if (walk->steps) {
        memset(descent.pieces, 0, sweep->scan->sigma * sizeof *descent.pieces);
        return descend(&descent, 0, 0, 0, block->count);
    }
    for (size_t k = 0; k < block->count; k++)
        walk->spare[walker_number(&walk->round, descent.walkers[k])] =
            walker_row(&walk->round, descent.walkers[k]);
    return true;
}

/* A leaf has left each walker its rank among the rows of its code. */
static bool move_pieces(void *context, const struct block *block)
{
    const struct walk *walk = context;
    const struct scan *scan = walk->sweep.scan;
    for (uint64_t code = 0; code < scan->sigma; code++) {
        const struct piece piece = walk->pieces[block->index * scan->sigma + code];
        const uint64_t first_row = scan->wavelet.first_rows[code] << walk->round.row_shift;
        const uint64_t *restrict from = walk->walkers + block->first + piece.start;
        uint64_t *restrict to = walk->spare + piece.target;
        for (size_t k = 0; k < piece.count; k++)
            to[k] = from[k] + first_row;
    }
    return true;
}

static bool run_pass(struct walk *walk)
{
    const struct scan *scan = walk->sweep.scan;
    struct loop loop = {.items = walk->count,
                        .block_size = walk->sweep.chunk,
                        .work = visit_and_step,
                        .context = walk};
    TRY(ck_parallel(scan->job, loop));
    if (!walk->steps)
        return true;
    const uint64_t chunks = div_up(walk->count, walk->sweep.chunk);
    for (uint64_t code = 0, target = 0; code < scan->sigma; code++) {
        for (uint64_t chunk = 0; chunk < chunks; chunk++) {
            walk->pieces[chunk * scan->sigma + code].target = target;
            target += walk->pieces[chunk * scan->sigma + code].count;
        }
    }
    loop.work = move_pieces;
    TRY(ck_parallel(scan->job, loop));
    uint64_t *moved = walk->spare;
    walk->spare = walk->walkers;
    walk->walkers = moved;
    return true;
}

/* Places the walkers of all segments that end before the text does. They are sorted as pairs, which
 * fill both arrays. */
static bool place_walkers(struct walk *walk, uint64_t *memory)
{
    const struct scan *scan = walk->sweep.scan;
    const struct round *round = &walk->round;
    const uint64_t end = round->first_segment + round->segments;
    struct pair *pairs = (struct pair *)memory;
    struct window window;
    ck_window_open(&window, scan->job, scan->layout.isa_samples.file);
    walk->count = round->segments - (end * TREE_ISA_STEP >= scan->length);
    for (uint64_t k = 0; k < walk->count; k++) {
        const uint64_t sample = round->first_segment + k + 1;
        pairs[k] = (struct pair){window_entry(&window, &scan->layout.isa_samples, sample), k};
        if (pairs[k].key >= scan->length)
            return ck_scan_fail(scan, "wrong ISA sample at position", sample * TREE_ISA_STEP);
        TRY(k % MIB != 0 || ck_progress(scan->job, 0, 1));
    }
    TRY(ck_sort_pairs_parallel(scan->job, pairs, walk->count));
    for (uint64_t k = 0; k < walk->count; k++)
        store64(memory + k, pairs[k].key << round->row_shift | pairs[k].value);
    walk->walkers = memory;
    walk->spare = memory + round->segments;
    return true;
}

/* The last segment ends with the sentinel, whose row is 0. Its walker joins there. */
static void place_last_walker(struct walk *walk)
{
    memmove(walk->walkers + 1, walk->walkers, walk->count++ * sizeof *walk->walkers);
    walk->walkers[0] = walk->round.segments - 1;
}

/* The last pass has left the walkers' rows in `spare`, by their numbers. */
static bool check_arrivals(const struct walk *walk)
{
    const struct scan *scan = walk->sweep.scan;
    struct window window;
    ck_window_open(&window, scan->job, scan->layout.isa_samples.file);
    for (uint64_t k = 0, sample = walk->round.first_segment; k < walk->count; k++, sample++)
        if (walk->spare[k] != window_entry(&window, &scan->layout.isa_samples, sample))
            return ck_scan_fail(scan, "its BWT and its samples differ at position",
                                sample * TREE_ISA_STEP);
    return job_ok(scan->job);
}

static bool tell_visitors(const struct walk *walk, bool begin)
{
    for (size_t k = 0; k < walk->sweep.visitor_count; k++) {
        const struct visitor *visitor = &walk->sweep.visitors[k];
        bool (*const tell)(void *, const struct round *) = begin ? visitor->begin : visitor->end;
        TRY(!tell || tell(visitor->context, &walk->round));
    }
    return true;
}

/* A pass shows a chunk to the visitors and then takes its step, while it is in the cache. */
static bool walk_batch(struct walk *walk, uint64_t *memory, double done)
{
    const struct scan *scan = walk->sweep.scan;
    struct round *round = &walk->round;
    const uint64_t last_start = (round->first_segment + round->segments - 1) * TREE_ISA_STEP;
    const double start = scan->job->span_end;
    ck_span(scan->job, start);
    walk->visits = false;
    walk->steps = true;
    TRY(place_walkers(walk, memory) && run_pass(walk));
    walk->visits = true;
    for (unsigned left = TREE_ISA_STEP; left > 0; left--) {
        round->offset = left - 1;
        walk->steps = round->offset > 0;
        if (last_start + left == scan->length)
            place_last_walker(walk);
        ck_span(scan->job, done - (done - start) * round->offset / TREE_ISA_STEP);
        TRY(tell_visitors(walk, true) && run_pass(walk) && tell_visitors(walk, false));
    }
    return check_arrivals(walk);
}

void ck_sweep_plan(const struct scan *scan, uint64_t extra, struct sweep *sweep)
{
    const struct job *job = scan->job;
    const uint64_t segments = div_up(scan->length, TREE_ISA_STEP);
    const uint64_t per_thread =
        levels_size(scan) + VISITOR_MEMORY + scan->sigma * sizeof(struct piece);
    ck_scan_afford(scan, per_thread);
    const uint64_t left =
        ck_memory_left(job) - min64(ck_memory_left(job), job->threads * per_thread);
    /* Two words and a byte of pieces a walker; the rest is for sorting and for rounding up. */
    uint64_t most = max64(left / 8 * 7 / (2 * sizeof(uint64_t) + 1 + extra), CHUNK_WALKERS);
    most = min64(most, UINT64_C(1) << min64(31, 64 - bit_width(scan->length)));
    const uint64_t batch = div_up(segments, job->tiny ? 2 : div_up(segments, most));
    const uint64_t wide = min64(WALKERS_PER_CODE * scan->sigma, div_up(batch, job->threads));
    *sweep = (struct sweep){.scan = scan,
                            .batch = batch,
                            .chunk = job->tiny ? 3 + batch / 4 : max64(CHUNK_WALKERS, wide)};
}

uint64_t ck_sweep_rounds(const struct sweep *sweep)
{
    return TREE_ISA_STEP * div_up(div_up(sweep->scan->length, TREE_ISA_STEP), sweep->batch);
}

uint64_t ck_sweep_visits(const struct sweep *sweep)
{
    return ck_sweep_rounds(sweep) * div_up(sweep->batch, sweep->chunk) *
           div_up(sweep->chunk, VISIT_WALKERS);
}

bool ck_sweep(const struct sweep *sweep, double done)
{
    const struct scan *scan = sweep->scan;
    struct job *job = scan->job;
    const uint64_t mark = ck_mark(job);
    const uint64_t segments = div_up(scan->length, TREE_ISA_STEP);
    struct walk walk = {.sweep = *sweep,
                        .round = {.row_shift = bit_width(sweep->batch - 1)},
                        .scratch_size = levels_size(scan)};
    for (size_t k = 0; k < sweep->visitor_count; k++)
        walk.scratch_size += div_up(sweep->visitors[k].scratch_size, 8) * 8;
    uint64_t *memory = ck_alloc(job, sweep->batch, 2 * sizeof *memory);
    walk.pieces =
        ck_alloc(job, div_up(sweep->batch, sweep->chunk) * scan->sigma, sizeof *walk.pieces);
    walk.scratch =
        ck_alloc_sparse(job, job->threads * walk.scratch_size, job->threads * walk.scratch_size);
    TRY(memory && walk.pieces && walk.scratch);
    for (unsigned worker = 0; worker < job->threads; worker++)
        ck_levels_open(scan, (void *)(walk.scratch + worker * walk.scratch_size));
    const double start = job->span_end;
    for (uint64_t first = 0; first < segments; first += sweep->batch) {
        walk.round.first_segment = first;
        walk.round.segments = min64(sweep->batch, segments - first);
        const double share = (double)(first + walk.round.segments) / (double)segments;
        TRY(walk_batch(&walk, memory, start + (done - start) * share));
    }
    ck_release(job, mark);
    return true;
}
