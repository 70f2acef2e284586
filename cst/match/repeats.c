/* Maximal repeats: the intervals of the LCP array whose rows do not all have the same symbol before
 * them. The start and the end of a document differ from everything, even from those of other
 * documents, and under CSTKIT_ACGT_ONLY so does every other symbol.
 *
 * A pass over the LCP array and the BWT finds the intervals. An interval's string may run over such
 * an end, which shows once its first row is located. It then stands for the part before the end,
 * unless the interval around it does. */
#include "cst/match/request.h"
#include "cst/scan/lcp_rows.h"
#include "lib/bits/key_sort.h"
#include "lib/job/parallel.h"

#define BLOCK_ROWS 32768u
/* The BWT is decoded in runs of this many rows, and only where there are intervals. */
#define RUN_ROWS 256u
#define LOCATE_ROWS 2048u

struct repeat {
    struct rows rows;
    uint64_t length;
    union {
        uint64_t outer_length; /* of the interval around it, or 0 if that is too short */
        uint64_t position;     /* once it is located */
    };
};

struct open_interval {
    uint64_t first, length;
};

/* The intervals that are open at a row, from the outermost. */
struct nest {
    struct growing open;
    uint64_t last_change; /* the last row that has another symbol before it than the row above */
};

struct worker {
    struct nest nest;
    struct growing repeats;
    uint64_t *lcp;
    uint8_t *changes;
    uint32_t *codes;
    size_t head, tail; /* the first and the last row of its block that is in no interval's middle */
};

struct search {
    struct job *job;
    const cstkit_index *index;
    uint64_t min_length, block_rows;
    bool by_position; /* the index stores its LCP array so */
    struct scan scan;
    struct lcp_rows lcp;
    bool acgt_only;
    bool is_base[512];    /* per code, under CSTKIT_ACGT_ONLY */
    struct growing stops; /* the positions of other symbols that follow a base, in order */
    struct worker *workers;
    struct nest nest; /* the intervals that span blocks */
    struct repeat *repeats;
    size_t count;
};

static bool can_repeat(const struct search *search, uint32_t code)
{
    return search->acgt_only ? code < COUNT_OF(search->is_base) && search->is_base[code]
                             : !ends_document(search->index, code);
}

/* Takes the next row. Its LCP value is 0 if it is too small. */
static bool pass_row(struct job *job, struct nest *nest, uint64_t row, uint64_t length,
                     bool changes, struct growing *repeats)
{
    const struct open_interval *open = nest->open.items;
    uint64_t first = row - 1;
    size_t height = nest->open.count;
    for (; height > 0 && open[height - 1].length > length; height--) {
        first = open[height - 1].first;
        const struct repeat repeat = {{first, row},
                                      open[height - 1].length,
                                      {max64(length, height > 1 ? open[height - 2].length : 0)}};
        TRY(nest->last_change <= first || append_items(job, repeats, &repeat, 1, sizeof repeat));
    }
    nest->open.count = height;
    nest->last_change = changes ? row : nest->last_change;
    const struct open_interval opened = {first, length};
    return length <= (height > 0 ? open[height - 1].length : 0) ||
           append_items(job, &nest->open, &opened, 1, sizeof opened);
}

static bool pass_rows(const struct search *search, struct nest *nest, struct worker *worker,
                      uint64_t block_first, struct rows part)
{
    for (size_t k = part.first; k < part.end; k++)
        if (worker->lcp[k] > 0 || nest->open.count > 0)
            TRY(pass_row(search->job, nest, block_first + k, worker->lcp[k], worker->changes[k],
                         &worker->repeats));
    return true;
}

/* Sets the values that are too small to 0, and under CSTKIT_ACGT_ONLY those of suffixes that start
 * with another symbol. */
static bool read_lcp(const struct search *search, const struct block *block, uint64_t *lcp)
{
    const struct body *body = &search->index->body;
    TRY(search->by_position ? ck_lcp_rows_read(&search->lcp, block->index, lcp)
                            : ck_read_lcp(body, block->first, block->count, lcp));
    for (size_t k = 0, least = search->min_length; k < block->count; k++)
        lcp[k] &= -(uint64_t)(lcp[k] >= least);
    for (uint64_t code = 0, first = 0, end = 0; search->acgt_only && code < body->sigma;
         code++, first = end) {
        TRY(ck_first_row(body, code + 1, &end));
        for (uint64_t row = max64(first, block->first);
             !can_repeat(search, (uint32_t)code) && row < min64(end, block->first + block->count);
             row++)
            lcp[row - block->first] = 0;
    }
    return true;
}

static bool has_intervals(const uint64_t *lcp, size_t count)
{
    uint64_t any = 0;
    for (size_t k = 0; k < count; k++)
        any |= lcp[k];
    return any != 0;
}

static bool read_changes(const struct search *search, const struct block *block,
                         struct worker *worker)
{
    for (size_t first = 0, end = 0; first < block->count; first = end + RUN_ROWS) {
        for (end = first; end < block->count &&
                          has_intervals(worker->lcp + end, min64(RUN_ROWS, block->count - end));)
            end = min64(end + RUN_ROWS, block->count);
        if (end == first)
            continue;
        /* codes[k] is that of the row before row k. */
        const size_t skip = block->first + first == 0;
        TRY(ck_read_bwt(&search->index->body, block->first + first + skip - 1,
                        end - first + 1 - skip, worker->codes + first + skip));
        for (size_t k = first; k < end; k++)
            worker->changes[k] =
                (worker->codes[k] != worker->codes[k + 1]) | !can_repeat(search, worker->codes[k]);
    }
    return true;
}

static bool scan_block(void *context, const struct block *block)
{
    const struct search *search = context;
    struct worker *worker = &search->workers[block->worker];
    worker->lcp = block->scratch;
    worker->codes = (uint32_t *)(worker->lcp + search->block_rows);
    worker->changes = (uint8_t *)(worker->codes + search->block_rows + 1);
    if (!read_lcp(search, block, worker->lcp) || !read_changes(search, block, worker))
        return ck_fail_damaged(search->job, search->index);
    for (worker->head = 0; worker->head < block->count && worker->lcp[worker->head] > 0;)
        worker->head++;
    for (worker->tail = block->count;
         worker->tail > worker->head && worker->lcp[worker->tail - 1] > 0;)
        worker->tail--;
    return pass_rows(search, &worker->nest, worker, block->first,
                     (struct rows){worker->head, worker->tail});
}

static bool join_block(void *context, const struct block *block)
{
    struct search *search = context;
    struct worker *worker = &search->workers[block->worker];
    return pass_rows(search, &search->nest, worker, block->first,
                     (struct rows){0, min64(worker->head + 1, block->count)}) &&
           pass_rows(search, &search->nest, worker, block->first,
                     (struct rows){worker->tail, block->count});
}

static bool find_intervals(struct search *search, double done)
{
    struct job *job = search->job;
    const uint64_t length = search->index->corpus.length;
    search->block_rows = block_rows(job, BLOCK_ROWS);
    TRY(search->workers = ck_alloc(job, job->threads, sizeof *search->workers));
    if (search->by_position) {
        TRY(ck_scan_open(job, search->index, &search->scan) &&
            ck_lcp_rows_prepare(&search->scan, search->min_length, 0.7 * done, &search->lcp));
        ck_scan_drop_wavelet(&search->scan);
        search->block_rows = search->lcp.block_rows;
    }
    ck_span(job, done);
    struct growing *all = &search->workers[0].repeats;
    TRY(ck_parallel(job, (struct loop){.items = length,
                                       .block_size = search->block_rows,
                                       .scratch_size = (search->block_rows + 1) * (8 + 4 + 1),
                                       .work = scan_block,
                                       .commit = join_block,
                                       .context = search}) &&
        pass_row(job, &search->nest, length, 0, false, all));
    for (unsigned k = 1; k < job->threads; k++) {
        const struct growing *own = &search->workers[k].repeats;
        TRY(append_items(job, all, own->items, own->count, sizeof(struct repeat)));
        ck_free(job, own->items);
    }
    search->repeats = all->items;
    search->count = all->count;
    return true;
}

static bool locate_stops(void *context, const struct block *block)
{
    const struct search *search = context;
    struct pair *stops = (struct pair *)search->stops.items + block->first;
    uint64_t values[LOCATE_ROWS];
    for (size_t k = 0; k < block->count; k++)
        values[k] = stops[k].key;
    if (!ck_to_positions(&search->index->body, search->job, values, block->count))
        return ck_fail_damaged(search->job, search->index);
    for (size_t k = 0; k < block->count; k++)
        stops[k].key = values[k] + 1;
    return true;
}

/* Only the first symbol of each run of others is located. */
static bool find_stops(struct search *search)
{
    struct job *job = search->job;
    const struct body *body = &search->index->body;
    for (uint32_t other = 0; other < body->sigma; other++) {
        for (uint32_t base = 0; !can_repeat(search, other) &&
                                !ends_document(search->index, other) && base < body->sigma;
             base++) {
            struct rows rows = {0, body->length};
            if (!can_repeat(search, base))
                continue;
            if (!ck_extend(body, &rows, &other, 1) || !ck_extend(body, &rows, &base, 1))
                return ck_fail_damaged(job, search->index);
            for (struct pair stop = {rows.first, 0}; stop.key < rows.end; stop.key++)
                TRY(append_items(job, &search->stops, &stop, 1, sizeof stop));
        }
    }
    return ck_parallel(job, (struct loop){.items = search->stops.count,
                                          .block_size = LOCATE_ROWS,
                                          .work = locate_stops,
                                          .context = search}) &&
           ck_sort_pairs_parallel(job, search->stops.items, search->stops.count);
}

static uint64_t next_stop(const struct search *search, uint64_t position)
{
    const struct pair *stops = search->stops.items;
    size_t low = 0;
    for (size_t high = search->stops.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (stops[middle].key < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low < search->stops.count ? stops[low].key : UINT64_MAX;
}

/* Leaves the length 0 in those that are no repeats. */
static bool locate_block(void *context, const struct block *block)
{
    const struct search *search = context;
    struct repeat *repeats = search->repeats + block->first;
    uint64_t positions[LOCATE_ROWS];
    for (size_t k = 0; k < block->count; k++)
        positions[k] = repeats[k].rows.first;
    if (!ck_to_positions(&search->index->body, search->job, positions, block->count))
        return ck_fail_damaged(search->job, search->index);
    for (size_t k = 0; k < block->count; k++) {
        struct extent extent = {0};
        if (!ck_find_extent(search->index, positions[k], &extent))
            return ck_fail_damaged(search->job, search->index);
        const uint64_t end = min64(extent.end, next_stop(search, positions[k]));
        const uint64_t length = min64(repeats[k].length, end - positions[k]);
        repeats[k].length =
            length >= search->min_length && length > repeats[k].outer_length ? length : 0;
        repeats[k].position = positions[k];
    }
    return true;
}

/* Lists the repeats' numbers, longest first and then by row. Where both do not fit one key, equal
 * keys are sorted again. */
static struct pair *sort_repeats(const struct search *search, size_t *count)
{
    const struct repeat *repeats = search->repeats;
    struct pair *order = ck_alloc(search->job, search->count, sizeof *order);
    uint64_t longest = 0;
    for (size_t k = 0; k < search->count; k++)
        longest = max64(longest, repeats[k].length);
    const unsigned all_bits = bit_width(search->index->corpus.length);
    const unsigned row_bits =
        (unsigned)min64(search->job->wide ? 2 : all_bits, min64(all_bits, 64 - bit_width(longest)));
    for (size_t k = 0; order && k < search->count; k++)
        if (repeats[k].length > 0)
            order[(*count)++] = (struct pair){(longest - repeats[k].length) << row_bits |
                                                  repeats[k].rows.first >> (all_bits - row_bits),
                                              k};
    if (!order || !ck_sort_pairs_parallel(search->job, order, *count))
        return NULL;
    for (size_t first = 0, end = 0; row_bits < all_bits && first < *count; first = end) {
        end = end_of_equal_keys(order, first, *count);
        for (size_t k = first; k < end; k++)
            order[k].key = repeats[order[k].value].rows.first;
        ck_sort_pairs(order + first, end - first);
    }
    return order;
}

static bool report(const struct search *search, cstkit_repeat_fn found, void *user)
{
    size_t count = 0;
    const struct pair *order = sort_repeats(search, &count);
    TRY(order);
    ck_span(search->job, 1);
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(&search->repeats[order[min64(k + 16, count - 1)].value]);
        const struct repeat *repeat = &search->repeats[order[k].value];
        struct extent extent = {0};
        if (!ck_find_extent(search->index, repeat->position, &extent))
            return ck_fail_damaged(search->job, search->index);
        const cstkit_repeat result = {repeat->length,
                                      row_count(repeat->rows),
                                      repeat->rows.first,
                                      {extent.document, repeat->position - extent.start}};
        if (!found(&result, user))
            break;
        TRY(k % 256 != 0 || ck_progress(search->job, k, count));
    }
    return true;
}

static bool find_repeats(struct search *search, cstkit_repeat_fn found, void *user)
{
    struct job *job = search->job;
    job->event.length = search->index->corpus.length;
    search->by_position = search->index->info.profile != CSTKIT_PROFILE_FAST;
    search->acgt_only = job->options.flags & CSTKIT_ACGT_ONLY;
    TRY(ck_check_strand(job, search->index) && ck_stage_started(job, "repeats", "scan"));
    if (search->acgt_only) {
        struct strand_codes codes;
        ck_strand_codes(search->index, true, &codes);
        for (size_t byte = 0; byte < COUNT_OF(codes.forward); byte++)
            search->is_base[codes.forward[byte]] = codes.forward[byte] != 0;
        ck_span(job, 0.01);
        TRY(find_stops(search));
    }
    ck_span(job, 0.02);
    TRY(find_intervals(search, 0.5));
    ck_span(job, 0.85);
    TRY(ck_parallel(job, (struct loop){.items = search->count,
                                       .block_size = block_rows(job, LOCATE_ROWS),
                                       .work = locate_block,
                                       .context = search}));
    ck_span(job, 0.9);
    return report(search, found, user) && ck_stage_ended(job, CSTKIT_EVENT_FINISHED, "scan");
}

cstkit_status cstkit_repeats_with(const cstkit_index *index, uint64_t min_length,
                                  cstkit_repeat_fn found, void *user, const cstkit_options *options,
                                  cstkit_error *error)
{
    struct job job;
    struct search search = {.job = &job, .index = index, .min_length = min_length};
    if (ck_job_begin(&job, options) && check_request(&job, index, min_length, found != NULL))
        find_repeats(&search, found, user);
    return ck_job_end(&job, error);
}

cstkit_status cstkit_repeats(const cstkit_index *index, uint64_t min_length, cstkit_repeat_fn found,
                             void *user)
{
    return cstkit_repeats_with(index, min_length, found, user, NULL, NULL);
}
