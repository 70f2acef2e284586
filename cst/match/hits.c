/* From the starts to the matches: their rows and lengths, their positions, and the callback. That
 * goes in waves, so that memory holds few of the forward strand's matches at a time. */
#include "cst/match/matcher.h"
#include "lib/job/parallel.h"

#include <stdlib.h>

#define WAVE_HITS 131072u
#define TASK_STARTS 512u
#define TASK_HITS 1024u

struct hit {
    uint64_t query_offset; /* on the forward strand */
    uint64_t place;        /* a row, and then its position */
    uint64_t length;
};

struct wave {
    struct matcher *matcher;
    struct start *starts;
    struct growing hits;
    size_t held;              /* hits of earlier waves, on a reverse strand that goes on */
    struct growing first_hit; /* per start */
};

static uint32_t code_before(const struct matcher *matcher, const struct start *start)
{
    return start->offset > 0 ? strand_code(matcher, start->strand, start->offset - 1) : 0;
}

/* How many of the rows have another code before them. */
static bool count_hits(const struct matcher *matcher, struct rows rows, uint32_t code,
                       uint64_t *hits)
{
    *hits = row_count(rows);
    if (code == 0)
        return true;
    if (!ck_extend(&matcher->index->body, &rows, &code, 1))
        return ck_fail_damaged(matcher->job, matcher->index);
    *hits -= row_count(rows);
    return true;
}

/* A match occurs as often as the prefix of the longest match that has its length. */
static bool drop_frequent(void *context, const struct block *block)
{
    const struct wave *wave = context;
    struct matcher *matcher = wave->matcher;
    for (struct start *start = wave->starts + block->first, *end = start + block->count;
         start < end; start++) {
        if (row_count(start->longest.rows) > matcher->max_count)
            start->hits = 0;
        if (start->hits == 0 || row_count(start->enough) <= matcher->max_count)
            continue;
        for (struct match wider = start->longest; row_count(wider.rows) <= matcher->max_count;) {
            start->enough = wider.rows;
            TRY(ck_widen(matcher, start->strand, start->offset, start->enough, 0, &wider));
        }
        TRY(count_hits(matcher, start->enough, code_before(matcher, start), &start->hits) &&
            ck_progress(matcher->job, 0, 1));
    }
    return true;
}

/* Lists the `count` hits among `rows`. Halving finds them without looking at the other rows, of
 * which there may be far more. */
static bool list_rows(const struct matcher *matcher, struct rows rows, uint32_t code,
                      uint64_t count, struct hit *hits)
{
    if (count == 0 || count == row_count(rows)) {
        for (uint64_t k = 0; k < count; k++)
            hits[k].place = rows.first + k;
        return true;
    }
    const struct rows upper = {rows.first, rows.first + row_count(rows) / 2};
    uint64_t above = 0;
    TRY(count_hits(matcher, upper, code, &above));
    if (above > count || count > row_count(rows))
        return ck_fail_damaged(matcher->job, matcher->index);
    return list_rows(matcher, upper, code, above, hits) &&
           list_rows(matcher, (struct rows){upper.end, rows.end}, code, count - above,
                     hits + above);
}

/* Lengths fall from the longest match's rows outward, so each is found from its neighbour's. */
static bool measure(struct matcher *matcher, const struct start *start, struct hit *hits)
{
    const struct rows inner = start->longest.rows;
    size_t middle = 0;
    while (middle < start->hits && hits[middle].place < inner.first)
        middle++;
    uint64_t common = 0;
    for (uint64_t k = middle, row = inner.first, length = start->longest.length; k-- > 0;) {
        TRY(ck_common_length(matcher, (struct rows){hits[k].place, row + 1}, &common));
        hits[k].length = length = min64(length, common);
        row = hits[k].place;
    }
    for (uint64_t k = middle, row = inner.end - 1, length = start->longest.length; k < start->hits;
         k++) {
        if (hits[k].place > row) {
            TRY(ck_common_length(matcher, (struct rows){row, hits[k].place + 1}, &common));
            length = min64(length, common);
            row = hits[k].place;
        }
        hits[k].length = length;
    }
    return true;
}

static bool list_hits(void *context, const struct block *block)
{
    const struct wave *wave = context;
    struct matcher *matcher = wave->matcher;
    for (uint64_t number = block->first; number < block->first + block->count; number++) {
        const struct start *start = &wave->starts[number];
        struct hit *hits =
            (struct hit *)wave->hits.items + ((size_t *)wave->first_hit.items)[number];
        TRY(list_rows(matcher, start->enough, code_before(matcher, start), start->hits, hits) &&
            measure(matcher, start, hits));
        for (uint64_t k = 0; k < start->hits; k++)
            hits[k].query_offset =
                start->strand.reverse ? start->strand.query->length - start->offset - hits[k].length
                                      : start->offset;
    }
    return true;
}

static bool locate_hits(void *context, const struct block *block)
{
    const struct wave *wave = context;
    const struct matcher *matcher = wave->matcher;
    struct hit *hits = (struct hit *)wave->hits.items + wave->held + block->first;
    uint64_t places[TASK_HITS];
    for (size_t k = 0; k < block->count; k++)
        places[k] = hits[k].place;
    if (!ck_to_positions(&matcher->index->body, matcher->job, places, block->count))
        return ck_fail_damaged(matcher->job, matcher->index);
    for (size_t k = 0; k < block->count; k++)
        hits[k].place = places[k];
    return true;
}

static int in_order(const void *first, const void *second)
{
    const struct hit *one = first;
    const struct hit *other = second;
    if (one->query_offset != other->query_offset)
        return one->query_offset < other->query_offset ? -1 : 1;
    if (one->place != other->place)
        return one->place < other->place ? -1 : 1;
    return (one->length > other->length) - (one->length < other->length);
}

/* False also when the callback asks to stop. */
static bool deliver(struct matcher *matcher, struct strand strand, struct hit *hits, size_t count)
{
    if (count > 1)
        qsort(hits, count, sizeof *hits, in_order);
    struct extent extent = {0};
    for (size_t k = 0; k < count; k++) {
        if (!ck_find_extent(matcher->index, hits[k].place, &extent))
            return ck_fail_damaged(matcher->job, matcher->index);
        const cstkit_mem mem = {.query_name = strand.query->name,
                                .query_offset = hits[k].query_offset,
                                .location = {extent.document, hits[k].place - extent.start},
                                .length = hits[k].length,
                                .query_length = strand.query->length,
                                .strand =
                                    strand.reverse ? CSTKIT_STRAND_REVERSE : CSTKIT_STRAND_FORWARD};
        matcher->stopped = !matcher->found(&mem, matcher->user);
        TRY(!matcher->stopped && (k % 1024 != 1023 || ck_progress(matcher->job, 0, 1)));
    }
    return true;
}

/* A reverse strand's matches start in another order than they were found in, so they are held until
 * all are there. `left` counts the starts from the wave's first on. */
static bool deliver_wave(struct wave *wave, size_t count, size_t left)
{
    struct hit *hits = wave->hits.items;
    size_t first = 0;
    for (size_t k = 0, end = wave->held; k < count; k++) {
        const struct start *start = &wave->starts[k];
        end += start->hits;
        if (start->strand.reverse && k + 1 < left && start[1].strand.reverse &&
            start[1].strand.query == start->strand.query)
            continue;
        TRY(deliver(wave->matcher, start->strand, hits + first, end - first));
        first = end;
    }
    wave->held = wave->hits.count -= first;
    if (first > 0)
        memmove(hits, hits + first, wave->held * sizeof *hits);
    return true;
}

/* Takes starts until they have enough hits, and says how many. */
static bool run_wave(struct wave *wave, size_t left, size_t *count)
{
    struct job *job = wave->matcher->job;
    size_t hits = 0;
    wave->first_hit.count = 0;
    for (*count = 0; *count < left && hits < block_rows(job, WAVE_HITS); ++*count) {
        const size_t first = wave->held + hits;
        TRY(append_items(job, &wave->first_hit, &first, 1, sizeof first));
        hits += wave->starts[*count].hits;
    }
    TRY(make_room(job, &wave->hits, hits + 1, sizeof(struct hit)));
    wave->hits.count += hits;
    return ck_parallel(job, (struct loop){.items = *count,
                                          .block_size = job->tiny ? 3 : TASK_STARTS,
                                          .work = list_hits,
                                          .context = wave}) &&
           ck_parallel(job, (struct loop){.items = hits,
                                          .block_size = block_rows(job, TASK_HITS),
                                          .work = locate_hits,
                                          .context = wave}) &&
           deliver_wave(wave, *count, left);
}

bool ck_report_starts(struct matcher *matcher, struct start *starts, size_t count, double done)
{
    struct job *job = matcher->job;
    struct wave wave = {.matcher = matcher, .starts = starts};
    const double begun = job->span_end;
    ck_span(job, begun);
    TRY(matcher->max_count == UINT64_MAX ||
        ck_parallel(job, (struct loop){.items = count,
                                       .block_size = block_rows(job, TASK_STARTS),
                                       .work = drop_frequent,
                                       .context = &wave}));
    for (size_t first = 0, taken = 0; first < count; first += taken) {
        wave.starts = starts + first;
        TRY(run_wave(&wave, count - first, &taken));
        job->span_end = begun + (done - begun) * (double)(first + taken) / (double)count;
        ck_span(job, job->span_end);
    }
    job->span_end = done;
    return true;
}
