#include "construct/sa/ranges/order.h"

#include "construct/sa/sais/sais.h"
#include "lib/job/parallel.h"

#define PERIOD_SHIFT 10u
#define TINY_PERIOD_SHIFT 3u
#define SORT_BLOCK 65536u

static unsigned period_shift_of(const struct job *job)
{
    return job->tiny ? TINY_PERIOD_SHIFT : PERIOD_SHIFT;
}

/* Colbourn and Ling's cover, given by its gaps, measures every distance up to 12r^2 + 18r + 6. That
 * is half of any period up to twice as long. */
static void make_cover(struct order *order)
{
    const unsigned period = 1u << order->period_shift;
    unsigned r = 0;
    while (24 * r * r + 36 * r + 13 < period)
        r++;
    const unsigned gaps[][2] = {
        {1, r}, {r + 1, 1}, {2 * r + 1, r}, {4 * r + 3, 2 * r + 1}, {2 * r + 2, r + 1}, {1, r}};
    order->cover_size = 1;
    for (size_t kind = 0; kind < COUNT_OF(gaps); kind++)
        for (unsigned k = 0; k < gaps[kind][1]; k++, order->cover_size++)
            order->cover[order->cover_size] =
                (uint16_t)(order->cover[order->cover_size - 1] + gaps[kind][0]);
    for (unsigned one = 0; one < order->cover_size; one++) {
        order->place[order->cover[one]] = (uint16_t)one;
        for (unsigned other = 0; other < order->cover_size; other++)
            order->lower_of[(order->cover[other] + period - order->cover[one]) % period] =
                order->cover[one];
    }
}

static uint64_t sample_size(const struct order *order, uint64_t length)
{
    uint64_t size = (length >> order->period_shift) * order->cover_size;
    for (unsigned k = 0; k < order->cover_size; k++)
        size += order->cover[k] < (length & low_bits(order->period_shift));
    return size;
}

INLINE uint64_t sample_index(const struct order *order, uint64_t position)
{
    return (position >> order->period_shift) * order->cover_size +
           order->place[position & low_bits(order->period_shift)];
}

static uint64_t sample_position(const struct order *order, uint64_t index)
{
    return (index / order->cover_size << order->period_shift) +
           order->cover[index % order->cover_size];
}

bool ck_suffix_less(const struct order *order, uint64_t first, uint64_t second, uint64_t known)
{
    const struct text *text = order->text;
    const uint64_t mask = low_bits(order->period_shift);
    const uint64_t jump = (order->lower_of[(second - first) & mask] - first) & mask;
    if (known < jump) {
        /* The padding is too short for a whole period, but the sentinel decides before it. */
        const uint64_t size = min64(jump + 1, text->length - max64(first, second)) - known;
        const uint8_t *one = text->bytes + ((first + known) << text->shift);
        const uint8_t *other = text->bytes + ((second + known) << text->shift);
        if (text->shift == 0) {
            const int sign = memcmp(one, other, size);
            if (sign != 0)
                return sign < 0;
        } else {
            const uint64_t common = common_bytes(one, other, size << text->shift) >> text->shift;
            if (common < size)
                return symbol_at(one, text->shift, common) < symbol_at(other, text->shift, common);
        }
    }
    return first != second && position_at(order->ranks, sample_index(order, first + jump)) <
                                  position_at(order->ranks, sample_index(order, second + jump));
}

struct ranking {
    struct order *order;
    struct pair *pairs;
    uint64_t size;
    uint64_t *block_starts; /* no run of equal keys crosses one */
    /* The text of names has the sample by residue, so that a name's successor is a period on. */
    uint64_t class_starts[65];
};

static bool key_block(void *context, const struct block *block)
{
    const struct ranking *ranking = context;
    for (uint64_t index = block->first; index < block->first + block->count; index++) {
        const uint64_t position = sample_position(ranking->order, index);
        ranking->pairs[index] = (struct pair){suffix_key(ranking->order->text, position), position};
    }
    return true;
}

static bool sort_block(void *context, const struct block *block)
{
    const struct ranking *ranking = context;
    const uint64_t first = ranking->block_starts[block->index];
    const uint64_t count = ranking->block_starts[block->index + 1] - first;
    struct pair *pairs = ranking->pairs + first;
    for (size_t run = 0, end; run < count; run = end) {
        end = end_of_equal_keys(pairs, run, count);
        ck_sort_suffix_pairs(ranking->order, pairs + run, end - run,
                             8u >> ranking->order->text->shift);
    }
    return true;
}

static bool sort_by_period(struct job *job, struct ranking *ranking)
{
    const uint64_t size = ranking->size;
    const size_t block = block_rows(job, SORT_BLOCK);
    const uint64_t blocks = div_up(size, block);
    TRY((ranking->pairs = ck_alloc(job, size, sizeof *ranking->pairs)) &&
        (ranking->block_starts = ck_alloc(job, blocks + 1, sizeof(uint64_t))) &&
        ck_parallel(job, (struct loop){size, block, 0, key_block, NULL, ranking}) &&
        ck_sort_pairs_parallel(job, ranking->pairs, size));
    for (uint64_t k = 1; k <= blocks; k++)
        ranking->block_starts[k] =
            ranking->block_starts[k - 1] >= min64(size, k * block)
                ? ranking->block_starts[k - 1]
                : end_of_equal_keys(ranking->pairs, min64(size, k * block) - 1, size);
    return ck_parallel(job, (struct loop){blocks, 1, 0, sort_block, NULL, ranking});
}

static uint64_t name_index(const struct ranking *ranking, uint64_t position)
{
    const struct order *order = ranking->order;
    return ranking->class_starts[order->place[position & low_bits(order->period_shift)]] +
           (position >> order->period_shift);
}

/* Each class's last name covers the sentinel and so is unique: no comparison runs on into the next.
 */
static bool write_names(struct job *job, struct ranking *ranking, struct text *names)
{
    const struct order *order = ranking->order;
    const uint64_t length = order->text->length;
    for (unsigned k = 0; k < order->cover_size; k++)
        ranking->class_starts[k + 1] =
            ranking->class_starts[k] +
            div_up(length - min64(length, order->cover[k]), UINT64_C(1) << order->period_shift);
    *names = (struct text){ck_alloc(job, (ranking->size + 1) * 4 + TEXT_PADDING, 1),
                           ranking->size + 1, 1, 2};
    TRY(names->bytes);
    for (uint64_t k = 0; k < ranking->size; k++) {
        names->sigma += ranking->pairs[k].key;
        set_symbol(names->bytes, 2, name_index(ranking, ranking->pairs[k].value), names->sigma - 1);
        TRY(k % MIB != 0 || ck_progress(job, 1, 1));
    }
    ck_free(job, ranking->pairs);
    return true;
}

struct inverting {
    const struct ranking *ranking;
    const uint32_t *sa;
};

static bool invert_block(void *context, const struct block *block)
{
    const struct inverting *inverting = context;
    const struct order *order = inverting->ranking->order;
    const uint64_t *starts = inverting->ranking->class_starts;
    for (uint64_t rank = block->first; rank < block->first + block->count; rank++) {
        const uint64_t index = inverting->sa[rank + 1];
        unsigned class = 0;
        for (unsigned k = 1; k < order->cover_size; k++)
            class += starts[k] <= index;
        set_position(order->ranks, (index - starts[class]) * order->cover_size + class, rank);
    }
    return true;
}

uint64_t ck_order_memory(const struct job *job, uint64_t length, bool peak)
{
    struct order order = {.period_shift = period_shift_of(job)};
    make_cover(&order);
    const uint64_t size = sample_size(&order, length);
    return size * (peak ? sizeof(struct pair) + 4 : position_size(job, size));
}

bool ck_order_build(struct job *job, const struct text *text, struct order *order)
{
    *order = (struct order){.text = text, .period_shift = period_shift_of(job)};
    make_cover(order);
    struct ranking ranking = {.order = order, .size = sample_size(order, text->length)};
    if (ranking.size >= UINT32_MAX - 1)
        return ck_fail(job, CSTKIT_ERR_INPUT,
                       "sorting by ranges takes texts of up to 109 billion symbols");
    struct text names;
    ck_span(job, 0.08);
    TRY(sort_by_period(job, &ranking) && write_names(job, &ranking, &names));
    uint32_t *sa = ck_alloc(job, names.length, sizeof *sa);
    ck_span(job, 0.1);
    TRY(sa && ck_sais(job, &names, sa, 2, NULL));
    ck_free(job, names.bytes);
    struct inverting inverting = {&ranking, sa};
    TRY(positions_allocate(job, ranking.size, ranking.size, &order->ranks) &&
        ck_parallel(job,
                    (struct loop){ranking.size, SORT_BLOCK, 0, invert_block, NULL, &inverting}));
    ck_free(job, sa);
    return true;
}
