/* The algorithm of Kasai et al., in the semi-external form that the paper measures against. The
 * inverse SA is made in the array and moved to a file. The array then holds for each row the suffix
 * before it, which the row's value replaces as the inverse is streamed. */
#include "construct/lcp/baseline.h"

static bool invert(struct baseline *baseline, uint64_t first, const uint64_t *sa, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(position_address(baseline->array, entry_ahead(sa, k, count)));
        set_position(baseline->array, sa[k], first + k);
    }
    return true;
}

static bool load_neighbours(struct baseline *baseline, uint64_t first, const uint64_t *sa,
                            size_t count)
{
    for (size_t k = 0; k < count; k++) {
        set_position(baseline->array, first + k, baseline->previous);
        baseline->previous = sa[k];
    }
    return true;
}

static bool compare(struct baseline *baseline, uint64_t first, const uint64_t *rows, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(position_address(baseline->array, entry_ahead(rows, k, count)));
        const uint64_t neighbour = position_at(baseline->array, rows[k]);
        set_position(baseline->array, rows[k], next_common(baseline, first + k, neighbour));
    }
    return true;
}

bool ck_lcp_kasai(const struct lcp_task *task)
{
    const uint64_t length = task->text->length;
    const unsigned width = bit_width(length);
    const struct vector inverse = {ck_scratch(task->job, div_up(length * width, 8)), 0, length,
                                   width};
    struct baseline baseline;
    return inverse.file && ck_baseline_begin(task, &baseline) &&
           ck_baseline_scan(&baseline, 0.25, &task->sa, invert) &&
           ck_baseline_write(&baseline, 0.3, NULL, &inverse) &&
           ck_baseline_scan(&baseline, 0.35, &task->sa, load_neighbours) &&
           ck_baseline_scan(&baseline, 0.95, &inverse, compare) &&
           lcp_output_open(task, baseline.greatest) &&
           ck_baseline_write(&baseline, 1, NULL, &task->output->vector);
}
