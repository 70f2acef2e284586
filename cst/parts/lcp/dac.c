#include "cst/parts/lcp/dac.h"

#include "cst/parts/bits/check.h"

/* The rows that are decoded at a time, with two ranks for each level. */
#define RUN_ROWS 4096u

/* rank_support_v5 has two words for 2048 bits: the ones before them, and 12 bits for those before
 * every sixth word. */
static bool more_before(const struct body *body, uint64_t place, uint64_t *ones)
{
    const struct dac *dac = dac_of(body);
    const uint64_t sixth = place % 2048 / 384;
    uint64_t from = place - place % 2048 + 384 * sixth;
    TRY(ck_array_ready(body, &dac->ranks, place / 2048 * 2, 2) &&
        ck_array_ready(body, &dac->more, from, place - from));
    const uint8_t *entry = dac->ranks.bytes + place / 2048 * 16;
    *ones = load64(entry) + (load64(entry + 8) >> (60 - 12 * sixth) & 2047);
    for (; from < place; from += 64)
        *ones += count_ones(load64(dac->more.bytes + from / 8) & low_bits(place - from));
    return true;
}

/* From a place in `level` to where the digits of the values from there on go on in the next. */
static bool next_level(const struct body *body, uint64_t level, uint64_t *place)
{
    const struct dac *dac = dac_of(body);
    uint64_t ones = 0;
    TRY(more_before(body, *place, &ones) && ck_array_ready(body, &dac->levels, 2 * level + 1, 2));
    *place =
        array_entry(&dac->levels, 2 * level + 2) + ones - array_entry(&dac->levels, 2 * level + 1);
    return true;
}

INLINE uint64_t digit_at(const uint8_t *digits, uint64_t place)
{
    return digits[place / 2] >> place % 2 * 4 & 15;
}

/* Keeps those of `count` items whose bit, from `place` on, is set. `items` may be `kept`. */
static size_t keep_longer(const uint8_t *more, uint64_t place, const uint16_t *items, size_t count,
                          uint16_t *kept)
{
    size_t kept_count = 0;
    for (size_t first = 0; first < count; first += 56) {
        const uint64_t bit = place + first;
        uint64_t word = load64(more + bit / 8) >> bit % 8 & low_bits(min64(56, count - first));
        for (; word != 0; word &= word - 1) {
            const size_t k = first + lowest_one(word);
            kept[kept_count++] = items ? items[k] : (uint16_t)k;
        }
    }
    return kept_count;
}

static bool read_some(const struct body *body, uint64_t place, size_t count, uint64_t *values)
{
    const struct dac *dac = dac_of(body);
    uint16_t items[RUN_ROWS];
    const uint8_t *digits = dac->digits.bytes;
    TRY(ck_array_read(body, &dac->digits, place, count, values));
    for (uint64_t level = 1; level < dac->depth && count > 0; level++) {
        TRY(ck_array_ready(body, &dac->more, place, count));
        count = keep_longer(dac->more.bytes, place, level > 1 ? items : NULL, count, items);
        TRY(next_level(body, level - 1, &place) &&
            ck_array_ready(body, &dac->digits, place, count));
        for (size_t k = 0; k < count; k++)
            /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.*): keep_longer() set them */
            values[items[k]] |= digit_at(digits, place + k) << 4 * level;
    }
    return true;
}

static bool read_run(const struct body *body, uint64_t first, size_t count, uint64_t *values)
{
    ASSERT(first + count <= body->length);
    for (size_t done = 0; done < count; done += RUN_ROWS)
        TRY(read_some(body, first + done, min64(RUN_ROWS, count - done), values + done));
    return true;
}

static bool approach_digit(const struct body *body, uint64_t place)
{
    const struct dac *dac = dac_of(body);
    TRY(ck_array_ready(body, &dac->digits, place, 1));
    __builtin_prefetch(dac->digits.bytes + place / 2);
    if (place < dac->more.length) {
        __builtin_prefetch(dac->more.bytes + place / 8);
        __builtin_prefetch(dac->ranks.bytes + place / 2048 * 16);
    }
    return true;
}

/* A level a pass, as in the wavelet tree. */
static bool dac_batch_at(const struct body *body, uint64_t *values, size_t count)
{
    const struct dac *dac = dac_of(body);
    uint64_t places[BATCH];
    uint16_t items[BATCH];
    for (size_t k = 0; k < count; k++) {
        places[k] = values[k];
        items[k] = (uint16_t)k;
        values[k] = 0;
        TRY(approach_digit(body, places[k]));
    }
    for (size_t level = 0, kept = 0; count > 0; level++, count = kept, kept = 0) {
        for (size_t k = 0; k < count; k++) {
            uint64_t place = places[k];
            values[items[k]] |= digit_at(dac->digits.bytes, place) << 4 * level;
            if (level + 1 == dac->depth)
                continue;
            TRY(ck_array_ready(body, &dac->more, place, 1));
            if (!array_entry(&dac->more, place))
                continue;
            TRY(next_level(body, level, &place) && approach_digit(body, place));
            places[kept] = place;
            items[kept++] = items[k];
        }
    }
    return true;
}

static bool gather(const struct body *body, uint64_t *values, size_t count)
{
    for (size_t done = 0; done < count; done += BATCH)
        TRY(dac_batch_at(body, values + done, min64(BATCH, count - done)));
    return true;
}

static bool open_dac(struct cursor *cursor, struct body *body)
{
    struct dac *dac = ck_alloc(cursor->job, 1, sizeof *dac);
    return (body->lcp = dac) && ck_take_vector(cursor, 4, &dac->digits) &&
           ck_take_vector(cursor, 1, &dac->more) && ck_take_vector(cursor, 64, &dac->ranks) &&
           ck_take_vector(cursor, 64, &dac->levels) && ck_take(cursor, 1, &dac->depth) &&
           dac->depth >= 1 && dac->depth <= MOST_DAC_LEVELS && dac->levels.length >= 2 * dac->depth;
}

/* With these equations, the digit after the one at a place is at n + the ones of `more` before it.
 */
static bool levels_add_up(const struct body *body)
{
    const struct dac *dac = dac_of(body);
    uint64_t start = 0;
    for (uint64_t level = 0; level < dac->depth; level++) {
        uint64_t ones = 0;
        TRY(array_entry(&dac->levels, 2 * level) == start);
        TRY(level == 0 || (array_entry(&dac->levels, 2 * level - 1) == start - body->length &&
                           start <= dac->more.length && more_before(body, start, &ones)));
        start = body->length + ones;
    }
    return start == dac->digits.length;
}

static bool check_dac(const struct scan *scan)
{
    const struct dac *dac = dac_of(&scan->body);
    const struct support_check ranks = {
        .bits = &dac->more, .pattern = PATTERN_1, .ranks = &dac->ranks};
    return ck_check_supports(scan, &ranks, 1, "its LCP array's ranks are wrong at bit") &&
           (levels_add_up(&scan->body) ||
            ck_scan_fail(scan, "its LCP array's levels do not add up to", dac->digits.length));
}

/* A digit takes five bits and its share of the rank table. Without a forecast, as for real texts.
 */
static uint64_t dac_size(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    const uint64_t digits = corpus->lcp_bounds.digits;
    return digits ? digits * 5 / 8 + digits / 128 : corpus->length * 3 / 2;
}

const struct lcp_kind ck_dac_lcp = {
    .part = {.name = "lcp",
             .section = "lcp_dac",
             .is_sdsl = true,
             .inputs = ONLY(PRODUCT_LCP),
             .size = dac_size,
             .open = open_dac,
             .check = check_dac},
    .by_row = true,
    .read = read_run,
    .gather = gather,
    .near_parents = ck_dac_near_parents,
    .join_pass = ck_dac_client,
};
