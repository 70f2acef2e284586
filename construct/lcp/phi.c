/* The Phi algorithm of Karkkainen, Manzini and Puglisi, in the semi-external form that the paper
 * measures against. The array holds Phi[SA[i]] = SA[i-1]. The values replace it in text order, and
 * are written out in the order of the SA. */
#include "construct/lcp/baseline.h"

static bool scatter(struct baseline *baseline, uint64_t first, const uint64_t *sa, size_t count)
{
    (void)first;
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(position_address(baseline->array, entry_ahead(sa, k, count)));
        set_position(baseline->array, sa[k], baseline->previous);
        baseline->previous = sa[k];
    }
    return true;
}

static bool compare(struct baseline *baseline, uint64_t first, const uint64_t *phi, size_t count)
{
    const struct text *text = baseline->task->text;
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(text->bytes + (entry_ahead(phi, k, count) << text->shift));
        set_position(baseline->array, first + k, next_common(baseline, first + k, phi[k]));
    }
    return true;
}

bool ck_lcp_phi(const struct lcp_task *task)
{
    struct baseline baseline;
    struct vector phi;
    return ck_baseline_begin(task, &baseline) &&
           ck_vector_in_memory(task->job, baseline.array.bytes, task->text->length,
                               8 * (unsigned)baseline.array.size, "Phi", &phi) &&
           ck_baseline_scan(&baseline, 0.35, &task->sa, scatter) &&
           ck_baseline_scan(&baseline, 0.75, &phi, compare) &&
           lcp_output_open(task, baseline.greatest) &&
           ck_baseline_write(&baseline, 1, &task->sa, &task->output->vector);
}
