/* Finds a run's gaps by backward search of its tail. Every edge of the table leads to another page,
 * so a thread follows LANES stretches of the tail at a time. */
#include "construct/sa/blocks/compare.h"
#include "construct/sa/blocks/gap_counts.h"
#include "construct/sa/blocks/lanes.h"

/* Rows that are found before they are counted. */
#define BATCH 4096u

struct searching {
    const struct block_sorter *sorter;
    const struct piece *greater;
    const struct tail *tail;
    struct lf_table table;
    struct gap_counts gaps;
};

/* One thread's. */
struct searcher {
    struct lane lanes[LANES];
    size_t lane_count;
    struct gap_queues queues;
    uint64_t rows[BATCH + ADVANCE_SLACK];
    uint64_t greater[]; /* of a unit; the lanes' codes and the queues' rows follow */
};

/* Reads the last unit that is left of the lane's stretch. */
static bool refill(const struct searching *searching, struct lane *lane, uint64_t *greater)
{
    const struct block_sorter *sorter = searching->sorter;
    const unsigned shift = sorter->shift;
    const uint64_t unit = (lane->end - 1) / sorter->layout.unit;
    const uint64_t count = lane->end - unit * sorter->layout.unit;
    lane->end -= count;
    TRY(ck_symbols_read(sorter->job, &sorter->text, lane->end, count, shift, lane->codes) &&
        greater_read(sorter, searching->greater, unit, greater));
    const compare_fn compare = ck_compare_kernel(sorter->job->cpu, shift);
    const uint8_t *last = (const uint8_t *)&searching->table.last;
    for (size_t at = 0; at < count; at += 64) {
        uint8_t *codes = lane->codes + (at << shift);
        for (uint64_t bits = compare(codes, last, 1, shift).equal & greater[at / 64]; bits;
             bits &= bits - 1)
            set_symbol(codes, shift, lowest_one(bits), 0);
    }
    lane->at = lane->codes + ((count - 1) << shift);
    lane->edge = &searching->table.edges[symbol_at(lane->at, shift, 0)];
    return true;
}

/* Refills or drops the lanes that are used up. `*least` becomes the fewest codes that one has. */
static bool tend_lanes(const struct searching *searching, struct searcher *searcher,
                       uint64_t *least)
{
    *least = UINT64_MAX;
    for (size_t k = searcher->lane_count; k-- > 0;) {
        struct lane *lane = &searcher->lanes[k];
        if (lane->at < lane->codes && lane->end == lane->first) {
            *lane = searcher->lanes[--searcher->lane_count];
            continue;
        }
        TRY(lane->at >= lane->codes || refill(searching, lane, searcher->greater));
        *least =
            min64(*least, ((uint64_t)(lane->at - lane->codes) >> searching->sorter->shift) + 1);
    }
    return true;
}

static size_t lane_size(const struct block_sorter *sorter)
{
    return LANE_PADDING + (sorter->layout.unit << sorter->shift);
}

/* Returns the length of the stretches. */
static uint64_t begin_lanes(const struct searching *searching, const struct block *stretches)
{
    const struct block_sorter *sorter = searching->sorter;
    struct searcher *searcher = stretches->scratch;
    uint8_t *codes = (uint8_t *)(searcher->greater + sorter->layout.unit / 64) + LANE_PADDING;
    ASSERT(stretches->count <= LANES);
    searcher->lane_count = stretches->count;
    for (size_t k = 0; k < stretches->count; k++, codes += lane_size(sorter)) {
        const uint64_t stretch = stretches->first + k;
        searcher->lanes[k] =
            (struct lane){.place = searching->tail->rows[stretch],
                          .at = codes - 1,
                          .codes = codes,
                          .first = ck_stretch_start(sorter, searching->tail, stretch),
                          .end = ck_stretch_start(sorter, searching->tail, stretch + 1)};
    }
    searcher->queues = (struct gap_queues){.rows = (void *)codes};
    return searcher->lanes[stretches->count - 1].end - searcher->lanes[0].first;
}

static bool search_stretches(void *context, const struct block *stretches)
{
    struct searching *searching = context;
    const struct block_sorter *sorter = searching->sorter;
    struct searcher *searcher = stretches->scratch;
    const uint64_t total = begin_lanes(searching, stretches);
    size_t count = 0;
    for (uint64_t done = 0; done < total;) {
        uint64_t rounds;
        TRY(tend_lanes(searching, searcher, &rounds));
        ASSERT(searcher->lane_count > 0);
        rounds = min64(rounds, (BATCH - count) / searcher->lane_count);
        const struct advance advance = {.table = &searching->table,
                                        .lanes = searcher->lanes,
                                        .lane_count = searcher->lane_count,
                                        .shift = sorter->shift};
        const uint64_t *end =
            ck_advance_lanes(sorter->job->cpu, advance, rounds, searcher->rows + count);
        count = (size_t)(end - searcher->rows);
        if (count < BATCH / 2 && done + count < total)
            continue;
        ck_gaps_count(&searching->gaps, &searcher->queues, searcher->rows, count);
        done += count;
        count = 0;
        TRY(ck_progress(sorter->job, done, total));
    }
    ck_gaps_flush(&searching->gaps, &searcher->queues);
    return true;
}

bool ck_run_find_gaps(struct block_sorter *sorter, const struct piece *greater,
                      const struct sorted_run *run, const struct tail *tail)
{
    struct job *job = sorter->job;
    const uint64_t mark = ck_mark(job);
    const uint64_t steps = tail->end - tail->first;
    struct searching searching = {.sorter = sorter, .greater = greater, .tail = tail};
    TRY(ck_gaps_begin(job, run_length(run), steps + 1, &searching.gaps));
    /* The sentinel is less than every suffix. */
    searching.gaps.low[0] = tail->with_sentinel;

    const uint64_t table_mark = ck_mark(job);
    span_of_cost(sorter, 0.75 * TABLE_COST * (double)run_length(run));
    TRY(ck_lf_table_build(sorter, run, &searching.table));
    span_of_cost(sorter, STEP_COST * (double)steps);
    const uint64_t lanes = max64(1, div_up(tail->stretches, job->threads));
    const size_t size = sizeof(struct searcher) + sorter->layout.unit / 8 +
                        lanes * lane_size(sorter) + LANE_PADDING + gap_queues_size(&searching.gaps);
    TRY(ck_parallel(job, (struct loop){.items = tail->stretches,
                                       .block_size = lanes,
                                       .scratch_size = size,
                                       .work = search_stretches,
                                       .context = &searching}));
    ck_release(job, table_mark);

    span_of_cost(sorter, 0.25 * TABLE_COST * (double)run_length(run));
    TRY(ck_gaps_store(sorter, &searching.gaps, run->gaps));
    ck_release(job, mark);
    return true;
}
