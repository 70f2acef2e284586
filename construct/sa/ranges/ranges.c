#include "construct/sa/ranges/ranges.h"

#include "construct/sa/row_writer.h"
#include "lib/checksum.h"

/* Samples per range. With one random sample from each stretch of the text, a range exceeds one and
 * a half times the usual size with a probability below e^-40, whatever the text. */
#define OVERSAMPLING 512u
#define LEAST_STRETCH 128u
#define MOST_RANGES 16384u

static void size_ranges(const struct job *job, uint64_t length, struct ranges *ranges,
                        uint64_t *stretch)
{
    /* A tiny job samples every suffix, so its ranges are exact. */
    *stretch = job->tiny ? 1 : max64(LEAST_STRETCH, length / OVERSAMPLING / MOST_RANGES);
    ranges->usual_size = *stretch * (job->tiny ? 40 : OVERSAMPLING);
    ranges->capacity = min64(length, ranges->usual_size * 3 / 2);
    ranges->count = div_up(length, ranges->usual_size);
}

uint64_t ck_ranges_memory(const struct job *job, uint64_t length)
{
    struct ranges ranges;
    uint64_t stretch;
    size_ranges(job, length, &ranges, &stretch);
    /* Ranking the sample, or later its ranks, a tenth of the ranges and those being sorted. */
    return max64(ck_order_memory(job, length, true),
                 ck_order_memory(job, length, false) + length / 10 * position_size(job, length) +
                     job->threads * ranges.capacity * sizeof(struct pair));
}

bool ck_ranges_begin(struct job *job, const struct text *text, uint64_t seed, struct ranges *ranges)
{
    uint64_t stretch;
    *ranges = (struct ranges){.job = job};
    size_ranges(job, text->length, ranges, &stretch);
    TRY(ck_order_build(job, text, &ranges->order) &&
        (ranges->splitters = ck_alloc(job, ranges->count + 1, sizeof(struct pair))));
    const uint64_t samples = div_up(text->length, stretch);
    struct pair *pairs = ck_alloc(job, samples, sizeof *pairs);
    TRY(pairs);
    for (uint64_t k = 0; k < samples; k++)
        pairs[k].value = k * stretch + mix64(seed + k) % min64(stretch, text->length - k * stretch);
    ck_sort_suffix_pairs(&ranges->order, pairs, samples, 0);
    for (uint64_t range = 1; range < ranges->count; range++) {
        const uint64_t position = pairs[range * ranges->usual_size / stretch].value;
        ranges->splitters[range] = (struct pair){suffix_key(text, position), position};
    }
    ck_free(job, pairs);
    return true;
}

static bool append_range(void *appender, uint64_t range, uint64_t *positions, size_t count)
{
    (void)range;
    return ck_append_rows(appender, positions, count);
}

bool ck_sort_by_ranges(struct job *job, const struct rows_out *out)
{
    const struct text *text = out->text;
    struct ranges ranges;
    struct appender appender;
    /* No text can be made to suit a seed that depends on all of it. */
    TRY(ck_appender_begin(job, out, &appender) &&
        ck_ranges_begin(job, text, ck_hash(text->bytes, text->length << text->shift, 0), &ranges));
    ck_span(job, 1);
    return ck_ranges_sort(&ranges, 0, ranges.count, append_range, &appender);
}
