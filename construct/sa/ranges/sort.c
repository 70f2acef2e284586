/* Sorts suffixes by keys of 8 bytes while that tells them apart, and by comparisons after. */
#include "construct/sa/ranges/order.h"

#define AHEAD 16u
/* Rounds that split almost nothing off, before keys are given up. */
#define PATIENCE 3u
#define FEW 4u

static void insertion_sort(const struct order *order, struct pair *pairs, size_t count,
                           uint64_t known)
{
    for (size_t k = 1; k < count; k++) {
        const uint64_t moved = pairs[k].value;
        size_t at = k;
        for (; at > 0 && ck_suffix_less(order, moved, pairs[at - 1].value, known); at--)
            pairs[at].value = pairs[at - 1].value;
        pairs[at].value = moved;
    }
}

static void quick_sort(const struct order *order, struct pair *pairs, size_t count, uint64_t known)
{
    while (count > FEW) {
        const size_t chosen = mix64(pairs[0].value + count) % count;
        const uint64_t pivot = pairs[chosen].value;
        pairs[chosen].value = pairs[count - 1].value;
        size_t low = 0;
        for (size_t k = 0; k < count - 1; k++) {
            const uint64_t position = pairs[k].value;
            pairs[k].value = pairs[low].value;
            pairs[low].value = position;
            low += ck_suffix_less(order, position, pivot, known);
        }
        pairs[count - 1].value = pairs[low].value;
        pairs[low].value = pivot;
        const bool low_is_less = 2 * low < count;
        quick_sort(order, low_is_less ? pairs : pairs + low + 1,
                   low_is_less ? low : count - low - 1, known);
        pairs += low_is_less ? low + 1 : 0;
        count = low_is_less ? count - low - 1 : low;
    }
    insertion_sort(order, pairs, count, known);
}

/* How far all suffixes agree, up to a period. Copies of a long repeat skip many rounds this way. */
static uint64_t shared_prefix(const struct order *order, const struct pair *pairs, size_t count,
                              uint64_t known)
{
    const struct text *text = order->text;
    const uint8_t *first = text->bytes + ((pairs[0].value + known) << text->shift);
    uint64_t common = ((UINT64_C(1) << order->period_shift) - known) << text->shift;
    for (size_t k = 1; k < count && common > 0; k++)
        common = min64(
            common,
            common_bytes(first, text->bytes + ((pairs[k].value + known) << text->shift), common));
    return known + (common >> text->shift);
}

static void fetch_keys(const struct text *text, struct pair *pairs, size_t count, uint64_t known)
{
    for (size_t k = 0; k < count; k++) {
        if (k + AHEAD < count)
            __builtin_prefetch(text->bytes + ((pairs[k + AHEAD].value + known) << text->shift));
        pairs[k].key = suffix_key(text, pairs[k].value + known);
    }
}

static void sort_group(const struct order *order, struct pair *pairs, size_t count, uint64_t known,
                       unsigned wasted)
{
    const uint64_t period = UINT64_C(1) << order->period_shift;
    const bool ranked = order->ranks.bytes;
    if (count > 1 && wasted > 0 && known < period)
        known = shared_prefix(order, pairs, count, known);
    if (ranked && (count <= 2 || wasted >= PATIENCE || known >= period)) {
        quick_sort(order, pairs, count, known);
        return;
    }
    if (!ranked && (count == 1 || known >= period)) {
        for (size_t k = 0; k < count; k++)
            pairs[k].key = k == 0;
        return;
    }
    fetch_keys(order->text, pairs, count, known);
    ck_sort_pairs(pairs, count);
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_equal_keys(pairs, first, count);
        /* Small groups are too short to prefetch for themselves. */
        if (count > 1024 && end + AHEAD < count)
            __builtin_prefetch(order->text->bytes +
                               ((pairs[end + AHEAD].value + known) << order->text->shift) + 8);
        if (end - first > 1 || !ranked)
            sort_group(order, pairs + first, end - first, known + (8u >> order->text->shift),
                       8 * (end - first) > 7 * count ? wasted + 1 : 0);
    }
}

void ck_sort_suffix_pairs(const struct order *order, struct pair *pairs, size_t count,
                          uint64_t known)
{
    sort_group(order, pairs, count, known, 0);
}
