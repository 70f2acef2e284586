#include "construct/sa/sais/items.h"

#include "lib/bits/row_list.h"
#include "lib/intrinsics.h"

/* Misses in flight: more than any core has room for, so that none idles. */
#define REFILL_AHEAD 128u

static size_t list_spent_from(const uint64_t *items, size_t first, size_t count, uint32_t *spent)
{
    size_t listed = 0;
    for (size_t k = first; k < count; k++) {
        spent[listed] = (uint32_t)k;
        listed += item_symbol(items[k]) == 0;
    }
    return listed;
}

static size_t list_spent_portable(const uint64_t *items, size_t count, uint32_t *spent)
{
    return list_spent_from(items, 0, count, spent);
}

INLINE void to_rows(uint64_t position_mask, const uint64_t *restrict items, size_t count,
                    uint64_t *restrict positions, uint8_t *restrict symbols)
{
    for (size_t k = 0; k < count; k++) {
        positions[k] = items[k] & position_mask;
        symbols[k] = item_symbol(items[k]);
    }
}

static void to_rows_portable(uint64_t position_mask, const uint64_t *items, size_t count,
                             uint64_t *positions, uint8_t *symbols)
{
    to_rows(position_mask, items, count, positions, symbols);
}

INLINE void to_predecessors(struct item_format format, const uint64_t *restrict items, size_t count,
                            uint64_t *restrict predecessors)
{
    for (size_t k = 0; k < count; k++)
        predecessors[k] = item_predecessor(format, items[k]);
}

static void to_predecessors_portable(struct item_format format, const uint64_t *items, size_t count,
                                     uint64_t *predecessors)
{
    to_predecessors(format, items, count, predecessors);
}

/* Goes on from item `first`, with `moved` upper ones so far. Each item is stored both ways, so that
 * no branch depends on it. */
static void split_from(uint64_t *items, size_t first, size_t count, uint8_t bound, uint64_t *upper,
                       size_t moved)
{
    for (size_t k = first; k < count; k++) {
        const uint64_t item = items[k];
        items[k - moved] = upper[moved] = item;
        moved += item_symbol(item) >= bound;
    }
}

static void split_portable(uint64_t *items, size_t count, uint8_t bound, uint64_t *upper)
{
    split_from(items, 0, count, bound, upper, 0);
}

#ifdef HAVE_X86_KERNELS
/* A bit for each of 64 items: whether its first symbol is at least `bound`. */
TARGET_AVX2 INLINE uint64_t window_of(const uint64_t *items, uint8_t bound)
{
    uint64_t window = 0;
#pragma GCC unroll 8
    for (unsigned k = 0; k < 64; k += 8) {
        const __m256 upper_halves =
            _mm256_shuffle_ps(_mm256_loadu_ps((const void *)(items + k)),
                              _mm256_loadu_ps((const void *)(items + k + 4)), 0xdd);
        const __m256i symbols = _mm256_srli_epi32(
            _mm256_permute4x64_epi64(_mm256_castps_si256(upper_halves), 0xd8), 24);
        const __m256i inside = _mm256_cmpgt_epi32(symbols, _mm256_set1_epi32(bound - 1));
        window |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(inside)) << k;
    }
    return window;
}

TARGET_AVX2 static size_t list_spent_avx2(const uint64_t *items, size_t count, uint32_t *spent)
{
    size_t listed = 0;
    size_t k = 0;
    for (; k + 64 <= count; k += 64)
        listed += list_window_avx2(~window_of(items + k, 1), k, spent + listed);
    return listed + list_spent_from(items, k, count, spent + listed);
}

TARGET_AVX2 static void to_rows_avx2(uint64_t position_mask, const uint64_t *items, size_t count,
                                     uint64_t *positions, uint8_t *symbols)
{
    to_rows(position_mask, items, count, positions, symbols);
}

TARGET_AVX2 static void to_predecessors_avx2(struct item_format format, const uint64_t *items,
                                             size_t count, uint64_t *predecessors)
{
    to_predecessors(format, items, count, predecessors);
}

/* For each set of four lanes, the permutation of their halves that moves those to the front. */
static const uint64_t fronts[16][4] = {
#define LANE(k) (UINT64_C(0x200000002) * (k) + (UINT64_C(1) << 32))
    {0},
    {LANE(0)},
    {LANE(1)},
    {LANE(0), LANE(1)},
    {LANE(2)},
    {LANE(0), LANE(2)},
    {LANE(1), LANE(2)},
    {LANE(0), LANE(1), LANE(2)},
    {LANE(3)},
    {LANE(0), LANE(3)},
    {LANE(1), LANE(3)},
    {LANE(0), LANE(1), LANE(3)},
    {LANE(2), LANE(3)},
    {LANE(0), LANE(2), LANE(3)},
    {LANE(1), LANE(2), LANE(3)},
    {LANE(0), LANE(1), LANE(2), LANE(3)},
#undef LANE
};

TARGET_AVX2 INLINE void store_chosen(uint64_t *to, __m256i lanes, unsigned set)
{
    _mm256_storeu_si256((void *)to, _mm256_permutevar8x32_epi32(
                                        lanes, _mm256_loadu_si256((const void *)fronts[set])));
}

/* A window's bits are found before its stores: see STORE_GROUP. */
TARGET_AVX2 static void split_avx2(uint64_t *items, size_t count, uint8_t bound, uint64_t *upper)
{
    size_t moved = 0;
    size_t k = 0;
    while (k + 64 <= count) {
        uint64_t window = window_of(items + k, bound);
#pragma GCC unroll 4
        for (const size_t end = k + 64; k < end; k += 4, window >>= 4) {
            const __m256i four = _mm256_loadu_si256((const void *)(items + k));
            store_chosen(items + k - moved, four, ~window % 16);
            store_chosen(upper + moved, four, window % 16);
            moved += count_ones(window % 16);
        }
    }
    split_from(items, k, count, bound, upper, moved);
}

TARGET_AVX512 static size_t list_spent_avx512(const uint64_t *items, size_t count, uint32_t *spent)
{
    const __m512i symbol = _mm512_set1_epi64((long long)(UINT64_C(0xff) << 56));
    __m256i numbers = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    size_t listed = 0;
    size_t k = 0;
    for (; k + 8 <= count; k += 8) {
        const __mmask8 mask = _mm512_testn_epi64_mask(_mm512_loadu_si512(items + k), symbol);
        _mm256_storeu_si256((void *)(spent + listed), _mm256_maskz_compress_epi32(mask, numbers));
        numbers = _mm256_add_epi32(numbers, _mm256_set1_epi32(8));
        listed += count_ones(mask);
    }
    return listed + list_spent_from(items, k, count, spent + listed);
}

TARGET_AVX512 static void to_rows_avx512(uint64_t position_mask, const uint64_t *items,
                                         size_t count, uint64_t *positions, uint8_t *symbols)
{
    to_rows(position_mask, items, count, positions, symbols);
}

TARGET_AVX512 static void to_predecessors_avx512(struct item_format format, const uint64_t *items,
                                                 size_t count, uint64_t *predecessors)
{
    to_predecessors(format, items, count, predecessors);
}

/* Compresses in registers, as Zen 4 is very slow at compressing to memory. Four vectors are loaded
 * before any is stored: see STORE_GROUP. */
TARGET_AVX512 static void split_avx512(uint64_t *items, size_t count, uint8_t bound,
                                       uint64_t *upper)
{
    const __m512i least = _mm512_slli_epi64(_mm512_set1_epi64(bound), 56);
    size_t moved = 0;
    size_t k = 0;
    while (k + 32 <= count) {
        __m512i vectors[4];
        for (size_t v = 0; v < 4; v++)
            vectors[v] = _mm512_loadu_si512(items + k + 8 * v);
#pragma GCC unroll 4
        for (size_t v = 0; v < 4; v++, k += 8) {
            const __m512i eight = vectors[v];
            const __mmask8 is_upper = _mm512_cmpge_epu64_mask(eight, least);
            _mm512_storeu_si512(items + k - moved,
                                _mm512_mask_compress_epi64(eight, (__mmask8)~is_upper, eight));
            _mm512_storeu_si512(upper + moved, _mm512_mask_compress_epi64(eight, is_upper, eight));
            moved += count_ones(is_upper);
        }
    }
    split_from(items, k, count, bound, upper, moved);
}
#endif

void ck_refill_items(enum cpu_level cpu, struct item_format format, uint64_t *items, size_t count,
                     uint32_t *work)
{
    const size_t spent =
        BY_CPU(cpu, list_spent_portable, list_spent_avx2, list_spent_avx512)(items, count, work);
    /* A spent item is its position. The symbols mostly share a cache line with the one there. */
    for (size_t k = 0; k < spent; k++) {
        if (k + REFILL_AHEAD < spent) {
            __builtin_prefetch(format.text + items[work[k + REFILL_AHEAD]] - 8);
            __builtin_prefetch(format.text + items[work[k + REFILL_AHEAD]] - 1);
        }
        ASSERT(items[work[k]] <= format.position_mask);
        items[work[k]] = item_at(format, items[work[k]]);
    }
}

void ck_items_to_rows(enum cpu_level cpu, struct item_format format, const uint64_t *items,
                      size_t count, uint64_t *positions, uint8_t *symbols)
{
    BY_CPU(cpu, to_rows_portable, to_rows_avx2, to_rows_avx512)
    (format.position_mask, items, count, positions, symbols);
}

void ck_split_items(enum cpu_level cpu, uint64_t *items, size_t count, uint8_t bound,
                    uint64_t *upper)
{
    ASSERT(bound > 0);
    BY_CPU(cpu, split_portable, split_avx2, split_avx512)(items, count, bound, upper);
}

void ck_items_to_predecessors(enum cpu_level cpu, struct item_format format, const uint64_t *items,
                              size_t count, uint64_t *predecessors)
{
    BY_CPU(cpu, to_predecessors_portable, to_predecessors_avx2, to_predecessors_avx512)
    (format, items, count, predecessors);
}
