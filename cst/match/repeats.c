/* Maximal repeats: the intervals of the LCP array whose rows do not all have the same symbol before
 * them. The start and the end of a document differ from everything, even from those of other
 * documents, and under CSTKIT_ACGT_ONLY so does every other symbol.
 *
 * A pass over the LCP array and the BWT finds the intervals. An interval's string may run over such
 * an end, which shows once its first row is located. It then stands for the part before the end,
 * unless the interval around it does. */
#include "cst/match/intervals.h"
#include "lib/bits/key_sort.h"
#include "lib/job/parallel.h"

#define LOCATE_ROWS 2048u

struct search {
    struct job *job;
    const cstkit_index *index;
    uint64_t min_length;
    struct alphabet_rule rule;
    struct growing stops; /* the positions of other symbols that follow a base, in order */
    struct repeat *repeats;
    size_t count;
};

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

/* Adds the rows of the bases that `other` follows. */
static bool list_stops(struct search *search, uint32_t other)
{
    const struct body *body = &search->index->body;
    for (uint32_t base = 0; base < body->sigma; base++) {
        struct rows rows = {0, body->length};
        if (!can_repeat(&search->rule, base))
            continue;
        if (!ck_extend(body, &rows, &other, 1) || !ck_extend(body, &rows, &base, 1))
            return ck_fail_damaged(search->job, search->index);
        for (struct pair stop = {rows.first, 0}; stop.key < rows.end; stop.key++)
            TRY(append_items(search->job, &search->stops, &stop, 1, sizeof stop));
    }
    return true;
}

/* Only the first symbol of each run of others is located. */
static bool find_stops(struct search *search)
{
    struct job *job = search->job;
    for (uint32_t code = 0; code < search->index->body.sigma; code++)
        TRY(can_repeat(&search->rule, code) || ends_document(search->index, code) ||
            list_stops(search, code));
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
    search->rule.index = search->index;
    search->rule.acgt_only = job->options.flags & CSTKIT_ACGT_ONLY;
    TRY(ck_check_strand(job, search->index) && ck_stage_started(job, "repeats", "scan"));
    if (search->rule.acgt_only) {
        struct strand_codes codes;
        ck_strand_codes(search->index, &job->options, &codes);
        for (size_t byte = 0; byte < COUNT_OF(codes.forward); byte++)
            search->rule.is_base[codes.forward[byte]] = codes.forward[byte] != 0;
        ck_span(job, 0.01);
        TRY(find_stops(search));
    }
    ck_span(job, 0.02);
    struct growing intervals;
    TRY(ck_find_intervals(job, &search->rule, search->min_length, 0.5, &intervals));
    search->repeats = intervals.items;
    search->count = intervals.count;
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
