/* Backward search through many segments at once. In a round each lane asks for one step, and all
 * steps are taken together, so that their cache misses overlap.
 *
 * A lane keeps the longest match at its offset. If the symbol before cannot extend that, it is cut
 * to the parent's length and tried again. The lane also keeps the rows of the first `min_length`
 * symbols: those of them that the step loses are maximal matches. */
#include "cst/match/matcher.h"

struct lane {
    struct segment *segment;
    uint32_t number; /* of the segment */
    uint32_t code;   /* before `offset` */
    uint64_t offset;
    struct frontier now;
    /* The rows of `now.enough` after the step, and at least the length of their parent. That grows
     * by 1 a step at most, so the parent need be looked up only now and then. */
    struct rows stepped;
    uint64_t parent_bound;
    bool failed; /* at this offset already */
    bool open;
};

struct search {
    struct matcher *matcher;
    bool keeps_enough;
    struct growing starts;
    size_t lane_count, step_count;
    struct lane lanes[LANES];
    struct rows rows[2 * LANES];
    uint32_t codes[2 * LANES];
};

INLINE bool has_enough(const struct search *search, const struct lane *lane)
{
    return lane->now.longest.length >= search->matcher->min_length;
}

INLINE bool steps_twice(const struct search *search, const struct lane *lane)
{
    return search->keeps_enough && !lane->failed && has_enough(search, lane) &&
           row_count(lane->now.enough) != row_count(lane->now.longest.rows);
}

/* The lane has reached a new offset. */
INLINE void arrive(const struct search *search, struct lane *lane)
{
    const struct matcher *matcher = search->matcher;
    struct segment *segment = lane->segment;
    lane->failed = false;
    lane->code = lane->offset > 0 ? strand_code(matcher, segment->strand, lane->offset - 1) : 0;
    if (lane->offset == segment->end) {
        segment->entry = lane->now;
        lane->open = true;
    }
    if (lane->open)
        segment->open_first = lane->offset;
    if (lane->offset == segment->first)
        segment->exit = lane->now;
    if (matcher->statistics && lane->offset < segment->end)
        matcher->statistics[lane->offset] = lane->now.longest.length;
}

static void enter(const struct search *search, struct lane *lane, struct segment *const *segments,
                  size_t number)
{
    *lane = (struct lane){.segment = segments[number],
                          .number = (uint32_t)number,
                          .offset = segments[number]->from,
                          .now = segments[number]->entry,
                          .parent_bound = search->matcher->min_length};
    arrive(search, lane);
}

/* `extended` are the rows of the longest match that the step has kept. */
static bool note_start(struct search *search, const struct lane *lane, struct rows extended)
{
    const struct matcher *matcher = search->matcher;
    const struct rows longest = lane->now.longest.rows;
    const struct rows enough = search->keeps_enough ? lane->now.enough : longest;
    const uint64_t hits = row_count(enough) - row_count(lane->stepped);
    if (hits == 0 || lane->offset >= lane->segment->end)
        return true;
    if (matcher->kind == CSTKIT_KIND_SMEM ? row_count(extended) > 0
                                          : row_count(longest) > matcher->max_count)
        return true;
    const struct start start = {
        lane->segment->strand, lane->offset, lane->now.longest, enough, hits, lane->number};
    return append_items(matcher->job, &search->starts, &start, 1, sizeof start);
}

/* After a step the window is one symbol too long, and its last one may have set rows apart. */
static bool shorten_window(const struct search *search, struct lane *lane)
{
    const uint64_t length = search->matcher->min_length;
    if (lane->now.longest.length == length) {
        lane->now.enough = lane->now.longest.rows;
        lane->parent_bound = length;
        return true;
    }
    lane->now.enough = lane->stepped;
    if (++lane->parent_bound < length)
        return true;
    struct match parent;
    TRY(ck_widen(search->matcher, lane->segment->strand, lane->offset, lane->stepped, length,
                 &parent));
    lane->parent_bound = parent.length;
    if (parent.length == length)
        lane->now.enough = parent.rows;
    return true;
}

/* Starts anew at the last offset before which there is a symbol that can match. */
static void restart(const struct search *search, struct lane *lane)
{
    lane->open = false;
    lane->now.longest = (struct match){{0, search->matcher->index->body.length}, 0};
    do {
        lane->offset--;
        arrive(search, lane);
    } while (lane->code == 0 && lane->offset > lane->segment->first);
}

INLINE bool advance(const struct search *search, struct lane *lane, struct rows extended)
{
    struct match *longest = &lane->now.longest;
    if (row_count(extended) > 0) {
        *longest = (struct match){extended, longest->length + 1};
        lane->offset--;
        TRY(!search->keeps_enough || !has_enough(search, lane) || shorten_window(search, lane));
        arrive(search, lane);
    } else if (lane->code == 0 || longest->length == 0) {
        restart(search, lane);
    } else {
        lane->failed = true;
        lane->open = false;
        widen_prefetch(&search->matcher->index->body, longest->rows);
    }
    return true;
}

static bool ask_for_steps(struct search *search)
{
    size_t count = 0;
    for (struct lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++) {
        struct match *longest = &lane->now.longest;
        TRY(!lane->failed || ck_widen(search->matcher, lane->segment->strand, lane->offset,
                                      longest->rows, 0, longest));
        search->rows[count] = longest->rows;
        search->rows[count + 1] = lane->now.enough;
        search->codes[count] = search->codes[count + 1] = lane->code;
        count += steps_twice(search, lane) ? 2 : 1;
    }
    search->step_count = count;
    return true;
}

/* Leaves NULL as the segment of a lane that is through. */
static bool take_steps(struct search *search)
{
    if (!ck_extend(&search->matcher->index->body, search->rows, search->codes, search->step_count))
        return ck_fail_damaged(search->matcher->job, search->matcher->index);
    const struct rows *next = search->rows;
    for (struct lane *lane = search->lanes; lane < search->lanes + search->lane_count; lane++) {
        /* Code 0 matches nothing, though it is the sentinel's. */
        const struct rows extended = lane->code ? next[0] : (struct rows){0, 0};
        next += steps_twice(search, lane) ? 2 : 1;
        if (!lane->failed && has_enough(search, lane)) {
            lane->stepped = lane->code ? next[-1] : extended;
            TRY(note_start(search, lane, extended));
        }
        if (lane->offset == lane->segment->first)
            lane->segment = NULL;
        else
            TRY(advance(search, lane, extended));
    }
    return true;
}

/* Gives each segment its starts, which were found from the last to the first. */
static bool hand_out(const struct search *search, struct segment *const *segments, size_t count)
{
    const struct start *found = search->starts.items;
    for (size_t k = 0; k < count; k++)
        segments[k]->start_count = 0;
    if (search->starts.count == 0)
        return true;
    struct start *sorted = ck_alloc(search->matcher->job, search->starts.count, sizeof *sorted);
    TRY(sorted);
    for (size_t k = 0; k < search->starts.count; k++)
        segments[found[k].segment]->start_count++;
    for (size_t k = 0; k < count; k++)
        segments[k]->starts = sorted += segments[k]->start_count;
    for (size_t k = 0; k < search->starts.count; k++)
        *--segments[found[k].segment]->starts = found[k];
    ck_free(search->matcher->job, found);
    return true;
}

bool ck_search_segments(struct matcher *matcher, struct segment *const *segments, size_t count)
{
    struct search search;
    search.matcher = matcher;
    search.keeps_enough = matcher->kind == CSTKIT_KIND_ALL && !matcher->statistics;
    search.starts = (struct growing){0};
    search.lane_count = 0;
    for (size_t entered = 0, rounds = 1; entered < count || search.lane_count > 0; rounds++) {
        while (entered < count && search.lane_count < LANES)
            enter(&search, &search.lanes[search.lane_count++], segments, entered++);
        TRY(ask_for_steps(&search) && take_steps(&search));
        for (size_t k = search.lane_count; k-- > 0;)
            if (!search.lanes[k].segment)
                search.lanes[k] = search.lanes[--search.lane_count];
        TRY(rounds % 256 != 0 || ck_progress(matcher->job, 0, 1));
    }
    return hand_out(&search, segments, count);
}
