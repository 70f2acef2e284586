/* Cuts queries into segments, so that a long one is searched on many lanes and threads.
 *
 * A segment's search would have to begin with what the next one's ends with. It begins a little
 * later instead, from nothing, and so reaches its end with a prefix of the longest match there. If
 * that has the rows of the whole, it takes the same steps, and only the lengths of the matches that
 * reach the end need mending. If not, the segment is searched again. */
#include "cst/match/matcher.h"
#include "lib/job/parallel.h"

/* Tuned on bacterial genomes: the run-up costs 2%, and about 3% of segments are searched twice. */
#define SEGMENT_SYMBOLS 4096u
#define RUN_UP 64u
#define TASK_SYMBOLS (UINT64_C(1) * LANES * SEGMENT_SYMBOLS)

struct cutting {
    struct matcher *matcher;
    struct growing segments;
    struct segment **chosen; /* for the next search */
    uint64_t symbols;
};

static bool cut_strand(struct cutting *cutting, struct strand strand)
{
    const struct matcher *matcher = cutting->matcher;
    const uint64_t length = strand.query->length;
    const uint64_t window = matcher->statistics ? 1 : matcher->min_length;
    if (length < window)
        return true;
    const uint64_t run_up = window + (matcher->job->tiny ? 0 : RUN_UP);
    const uint64_t size = matcher->job->tiny ? 7 : max64(SEGMENT_SYMBOLS, 8 * run_up);
    for (uint64_t first = 0; first < length; first += size) {
        const struct segment segment = {.strand = strand,
                                        .first = first,
                                        .end = min64(first + size, length),
                                        .from = min64(first + size + run_up, length),
                                        .entry.longest.rows = {0, matcher->index->body.length}};
        TRY(append_items(matcher->job, &cutting->segments, &segment, 1, sizeof segment));
    }
    cutting->symbols += length;
    return true;
}

static bool search_block(void *context, const struct block *block)
{
    const struct cutting *cutting = context;
    return ck_search_segments(cutting->matcher, cutting->chosen + block->first, block->count);
}

static bool search_chosen(struct cutting *cutting, size_t count)
{
    struct job *job = cutting->matcher->job;
    const uint64_t per_task =
        div_up(TASK_SYMBOLS, div_up(cutting->symbols, cutting->segments.count));
    /* A thread is not worth starting for less than a segment's symbols. */
    const uint64_t share = max64(div_up(count, job->threads), per_task / LANES);
    const uint64_t size = job->tiny ? 3 : min64(max64(per_task, LANES), max64(share, 1));
    return ck_parallel(
        job, (struct loop){
                 .items = count, .block_size = size, .work = search_block, .context = cutting});
}

/* Whether the segment must begin as the one after it ends, and has not. If so, it now will. */
static bool takes_over(struct segment *segment)
{
    if (segment->end == segment->strand.query->length)
        return false;
    const struct rows own = segment->entry.longest.rows;
    const struct rows next = segment[1].exit.longest.rows;
    if (own.first == next.first && own.end == next.end)
        return false;
    segment->from = segment->end;
    segment->entry = segment[1].exit;
    return true;
}

/* The segment after this one is right. */
static void mend_lengths(const struct matcher *matcher, struct segment *segment)
{
    if (segment->end == segment->strand.query->length)
        return;
    const uint64_t missing = segment[1].exit.longest.length - segment->entry.longest.length;
    for (size_t k = segment->start_count;
         k-- > 0 && segment->starts[k].offset >= segment->open_first;)
        segment->starts[k].longest.length += missing;
    for (uint64_t at = segment->open_first; matcher->statistics && at < segment->end; at++)
        matcher->statistics[at] += missing;
    if (segment->open_first == segment->first)
        segment->exit.longest.length += missing;
}

/* Searching again mostly leaves a segment's exit as it was, so all can do it at once. What is wrong
 * after that, as in a long periodic match, goes one segment after another. */
static bool search_all(struct cutting *cutting)
{
    struct job *job = cutting->matcher->job;
    struct segment *segments = cutting->segments.items;
    const size_t count = cutting->segments.count;
    TRY(cutting->chosen = ck_alloc(job, count, sizeof(struct segment *)));
    for (size_t k = 0; k < count; k++)
        cutting->chosen[k] = &segments[k];
    TRY(search_chosen(cutting, count));
    size_t again = 0;
    for (size_t k = 0; k < count; k++)
        if (takes_over(&segments[k]))
            cutting->chosen[again++] = &segments[k];
    TRY(again == 0 || search_chosen(cutting, again));
    for (size_t k = count; k-- > 0;) {
        struct segment *segment = &segments[k];
        TRY(!takes_over(segment) || ck_search_segments(cutting->matcher, &segment, 1));
        mend_lengths(cutting->matcher, segment);
    }
    return true;
}

bool ck_find_starts(struct matcher *matcher, const struct query *queries, size_t count,
                    struct growing *starts)
{
    struct cutting cutting = {.matcher = matcher};
    for (const struct query *query = queries; query < queries + count; query++)
        TRY((!matcher->forward || cut_strand(&cutting, (struct strand){query, false})) &&
            (!matcher->reverse || cut_strand(&cutting, (struct strand){query, true})));
    TRY(cutting.segments.count == 0 || search_all(&cutting));
    const struct segment *segments = cutting.segments.items;
    size_t total = 0;
    for (size_t k = 0; k < cutting.segments.count; k++)
        total += segments[k].start_count;
    TRY(make_room(matcher->job, starts, total, sizeof(struct start)));
    for (size_t k = 0; k < cutting.segments.count; k++)
        TRY(append_items(matcher->job, starts, segments[k].starts, segments[k].start_count,
                         sizeof(struct start)));
    return true;
}
