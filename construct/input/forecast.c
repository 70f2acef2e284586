#include "construct/input/forecast.h"

#include "lib/bits/bitmap.h"

/* The bytes that the hash depends on: each step shifts the oldest out. */
#define WINDOW 64u
/* Windows whose hash starts with so many zeros are chosen. Fewer would cost more cache misses, and
 * more would take the bound of an ordinary value past two digits. */
#define CHOICE_BITS 6u
/* 16 MiB, since the size may be unknown. That mistakes few windows up to some gigabytes. */
#define LEAST_SEEN_WIDTH 27u
#define BATCH_BYTES 4096u

bool ck_forecast_begin(struct job *job, unsigned shift, uint64_t size, struct forecast *forecast)
{
    /* At least eight bits for each chosen window, in at most an eighth of the memory. */
    const unsigned wanted = (unsigned)max64(bit_width(size >> CHOICE_BITS) + 3, LEAST_SEEN_WIDTH);
    const unsigned affordable = bit_width(ck_memory_left(job)) - 1;
    *forecast = (struct forecast){.shift = shift,
                                  .seen_width = (unsigned)max64(6, min64(wanted, affordable))};
    for (unsigned byte = 0; byte < 256; byte++)
        forecast->gears[byte] = mix64(byte + 1);
    forecast->seen = ck_alloc(job, (UINT64_C(1) << forecast->seen_width) / 8, 1);
    return forecast->seen != NULL;
}

/* The window at `start` is new, so a match from there or before ends within it. */
static void settle(struct forecast *forecast, uint64_t start)
{
    const uint64_t first = forecast->settled;
    const uint64_t end = forecast->settled = (start >> forecast->shift) + 1;
    const uint64_t longest = ((start + WINDOW - 1) >> forecast->shift) - first;
    struct lcp_bounds *bounds = &forecast->bounds;
    bounds->greatest = max64(bounds->greatest, longest);
    bounds->digits += end - first;
    for (uint64_t least = 16; least <= longest; least *= 16)
        bounds->digits += min64(end - first, longest + 1 - least);
}

static void add_batch(struct forecast *forecast, const uint8_t *bytes, size_t count)
{
    uint64_t places[BATCH_BYTES];
    uint32_t ends[BATCH_BYTES];
    size_t chosen = 0;
    uint64_t hash = forecast->hash;
    for (size_t at = 0; at < count; at++) {
        hash = 2 * hash + forecast->gears[bytes[at]];
        if (__builtin_expect(hash >> (64 - CHOICE_BITS) == 0, 0)) {
            places[chosen] = mix64(hash) >> (64 - forecast->seen_width);
            __builtin_prefetch(&forecast->seen[places[chosen] / 64], 1);
            ends[chosen++] = (uint32_t)at + 1;
        }
    }
    for (size_t k = 0; k < chosen; k++) {
        const uint64_t end = forecast->size + ends[k];
        if (end >= WINDOW && !bit_at(forecast->seen, places[k]))
            settle(forecast, end - WINDOW);
        set_bit(forecast->seen, places[k]);
    }
    forecast->hash = hash;
    forecast->size += count;
}

void ck_forecast_add(struct forecast *forecast, const void *symbols, size_t count)
{
    const size_t size = count << forecast->shift;
    for (size_t done = 0; done < size; done += BATCH_BYTES)
        add_batch(forecast, (const uint8_t *)symbols + done, min64(BATCH_BYTES, size - done));
}

struct lcp_bounds ck_forecast_end(struct job *job, struct forecast *forecast)
{
    settle(forecast, forecast->size);
    ck_free(job, forecast->seen);
    return forecast->bounds;
}

bool ck_forecast_text(struct job *job, const struct vector *codes, struct corpus *corpus)
{
    const unsigned shift = code_shift(corpus);
    const uint64_t length = codes->length;
    uint32_t symbols[4 * BATCH_BYTES];
    struct forecast forecast;
    TRY(ck_forecast_begin(job, shift, length << shift, &forecast));
    for (uint64_t done = 0; done < length; done += COUNT_OF(symbols)) {
        const size_t count = min64(COUNT_OF(symbols), length - done);
        TRY(ck_progress(job, 0, 1) && ck_symbols_read(job, codes, done, count, shift, symbols));
        ck_forecast_add(&forecast, symbols, count);
    }
    corpus->lcp_bounds = ck_forecast_end(job, &forecast);
    return true;
}
