/* The vector forms of the scan: SCAN_CHUNK rows at a time, with no branch on their values. A
 * stack's loop of pops would mispredict at almost every row. For bp_scan.c alone.
 *
 * A form takes up to CHUNKS_AT_ONCE chunks, and returns how many it has done. It stops before one
 * that closes the oldest entry of the stack that it sees, as a few in a hundred do. It reads up to
 * SCAN_SIGHT entries below `*top`, and overwrites up to SCAN_CHUNK from there on. */
#ifndef CK_BP_CHUNK_H
#define CK_BP_CHUNK_H

#include "cst/topology/bp_scan.h"
#include "lib/bits/row_list.h"
#include "lib/intrinsics.h"

/* What the rows add, earliest bit lowest: `closed` first-child bits, and SCAN_CHUNK more of `bp`.
 */
struct chunk_bits {
    uint64_t bp, first_child;
    unsigned closed;
};

#define CHUNKS_AT_ONCE 32u
#define MOST_CLOSED (56 - SCAN_CHUNK)

#ifdef HAVE_X86_KERNELS
INLINE uint32_t reverse_bits(uint32_t bits)
{
    bits = __builtin_bswap32(bits);
    bits = (bits & 0x0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f);
    bits = (bits & 0x33333333) << 2 | (bits >> 2 & 0x33333333);
    return (bits & 0x55555555) << 1 | (bits >> 1 & 0x55555555);
}

/* ---- AVX2: a row at a time, against a window with a bit for each entry ----
 *
 *     bit 0 ............ 15 | 16 .......... 31
 *     the stack, to its top | the chunk's rows                                */

TARGET_AVX2 INLINE __m256i load_eight(const int32_t *values)
{
    return _mm256_loadu_si256((const void *)values);
}

TARGET_AVX2 INLINE uint32_t lanes_set(__m256i lanes)
{
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(lanes));
}

/* Packing works within halves. So quarter k of the window has entries 4k to 4k + 3 in its lower
 * half, and those rows in its upper. */
TARGET_AVX2 INLINE uint32_t greater_entries(const __m256i quarters[4], int32_t value)
{
    const __m256i row = _mm256_set1_epi32(value);
    __m256i greater[4];
    for (unsigned k = 0; k < 4; k++)
        greater[k] = _mm256_cmpgt_epi32(quarters[k], row);
    return (uint32_t)_mm256_movemask_epi8(_mm256_packs_epi16(
        _mm256_packs_epi32(greater[0], greater[1]), _mm256_packs_epi32(greater[2], greater[3])));
}

/* Stores the lanes in `set` side by side, and returns their end. */
TARGET_AVX2 INLINE int32_t *store_lanes(int32_t *to, __m256i lanes, uint32_t set)
{
    _mm256_storeu_si256((void *)to, _mm256_permutevar8x32_epi32(lanes, list_eight_avx2(set)));
    return to + count_ones(set);
}

TARGET_AVX2 static inline bool chunk_pext(int32_t **top, const int32_t *rows,
                                          struct chunk_bits *out)
{
    int32_t *entries = *top - SCAN_CHUNK;
    const __m256i window[4] = {load_eight(entries), load_eight(entries + 8), load_eight(rows),
                               load_eight(rows + 8)};
    if (lanes_set(_mm256_cmpgt_epi32(_mm256_set1_epi32(*entries),
                                     _mm256_min_epi32(window[2], window[3]))))
        return false;
    uint32_t first =
        0xffff ^ (lanes_set(_mm256_cmpeq_epi32(window[0], load_eight(entries - 1))) |
                  lanes_set(_mm256_cmpeq_epi32(window[1], load_eight(entries + 7))) << 8);
    __m256i quarters[4];
    for (size_t k = 0; k < 4; k++)
        quarters[k] = load_halves(entries + 4 * k, rows + 4 * k);
    memcpy(*top, rows, SCAN_CHUNK * sizeof *rows);
    uint32_t open = 0xffff;
    uint32_t firsts = 0; /* the earliest highest, as the newest entry closes first */
    *out = (struct chunk_bits){0, 0, 0};
#pragma GCC unroll 16
    for (unsigned k = 0; k < SCAN_CHUNK; k++) {
        const uint32_t closing = open & greater_entries(quarters, rows[k]);
        firsts = firsts << count_ones(closing) | _pext_u32(first, closing);
        out->closed += count_ones(closing);
        out->bp |= UINT64_C(1) << k << out->closed;
        open ^= closing;
        first |= (uint32_t)(entries[31 - _lzcnt_u32(open)] != rows[k]) << (SCAN_CHUNK + k);
        open |= 1u << (SCAN_CHUNK + k);
    }
    out->first_child = (uint64_t)reverse_bits(firsts) >> (32 - out->closed);
    *top =
        store_lanes(store_lanes(entries + count_ones(open & 0xffff), window[2], open >> 16 & 0xff),
                    window[3], open >> 24);
    return true;
}

TARGET_AVX2 static inline size_t chunks_pext(int32_t **top, const int32_t *rows, size_t count,
                                             struct chunk_bits *out)
{
    size_t done = 0;
    while (done < count && chunk_pext(top, rows + done * SCAN_CHUNK, &out[done]))
        done++;
    return done;
}

/* ---- AVX-512: all rows at once, a lane each ---- */

/* Lane k gets lane k - `by` of `lanes`, and the first ones those of `fill`. */
#define LANES_UP(lanes, by, fill) _mm512_alignr_epi32(lanes, fill, 16 - (by))

/* Per row, the set of the chunk's rows that have closed when it opens. */
TARGET_AVX512 INLINE __m512i closed_rows(const int32_t *rows, __m512i values, __m512i earlier)
{
    const __m512i zero = _mm512_setzero_si512();
    __m512i sets[2] = {zero, zero};
#pragma GCC unroll 15
    for (unsigned k = 0; k + 1 < SCAN_CHUNK; k++)
        sets[k % 2] = _mm512_mask_or_epi32(
            sets[k % 2], _mm512_cmplt_epi32_mask(values, _mm512_set1_epi32(rows[k])), sets[k % 2],
            _mm512_set1_epi32(1 << k));
    __m512i closed = (sets[0] | sets[1]) & earlier;
    closed |= LANES_UP(closed, 1, zero);
    closed |= LANES_UP(closed, 2, zero);
    closed |= LANES_UP(closed, 4, zero);
    return closed | LANES_UP(closed, 8, zero);
}

TARGET_AVX512 INLINE __m512i running_minima(__m512i values)
{
    const __m512i greatest = _mm512_set1_epi32(INT32_MAX);
    values = _mm512_min_epi32(values, LANES_UP(values, 1, greatest));
    values = _mm512_min_epi32(values, LANES_UP(values, 2, greatest));
    values = _mm512_min_epi32(values, LANES_UP(values, 4, greatest));
    return _mm512_min_epi32(values, LANES_UP(values, 8, greatest));
}

/* A word with a one at the place that each lane of `set` names. */
TARGET_AVX512 INLINE uint64_t ones_at(__m512i places, __mmask16 set)
{
    const __m512i one = _mm512_set1_epi64(1);
    places = _mm512_mask_mov_epi32(_mm512_set1_epi32(64), set, places);
    return (uint64_t)_mm512_reduce_or_epi64(
        _mm512_sllv_epi64(one, places & _mm512_set1_epi64(UINT32_MAX)) |
        _mm512_sllv_epi64(one, _mm512_srli_epi64(places, 32)));
}

TARGET_AVX512 INLINE uint32_t last_lane(__m512i lanes)
{
    return (uint32_t)_mm_cvtsi128_si32(
        _mm512_castsi512_si128(_mm512_alignr_epi32(lanes, lanes, 15)));
}

/* What a chunk's bits are made from, a lane for each row. */
struct chunk_lanes {
    __m512i values, closed, minima;
    __m512i low, high; /* the top of the stack before it */
    __m512i entry;     /* of those, the last that is not above the rows so far */
    __m512i last_open;
};

/* The two searches below are chains of slow steps, so they take so many chunks step by step. */
#define SIDE_BY_SIDE 4u
_Static_assert(CHUNKS_AT_ONCE % SIDE_BY_SIDE == 0, "whole groups fit");

/* Finds `entry` among the 32 of the stack, which ascend. */
TARGET_AVX512 INLINE void find_entries(struct chunk_lanes *chunks)
{
    __m512i found[SIDE_BY_SIDE] = {{0}};
#pragma GCC unroll 5
    for (int step = 16; step > 0; step /= 2) {
#pragma GCC unroll 4
        for (size_t k = 0; k < SIDE_BY_SIDE; k++) {
            const __m512i next = found[k] | _mm512_set1_epi32(step);
            const __m512i there = _mm512_permutex2var_epi32(chunks[k].low, next, chunks[k].high);
            found[k] = _mm512_mask_mov_epi32(
                found[k], _mm512_cmple_epi32_mask(there, chunks[k].minima), next);
        }
    }
    for (size_t k = 0; k < SIDE_BY_SIDE; k++)
        chunks[k].entry = found[k];
}

/* Finds for each row that closes in its chunk the last row at which it is open. `own` is its bit.
 */
TARGET_AVX512 INLINE void find_last_open(struct chunk_lanes *chunks, __m512i own)
{
    __m512i found[SIDE_BY_SIDE] = {{0}};
#pragma GCC unroll 4
    for (int step = 8; step > 0; step /= 2) {
#pragma GCC unroll 4
        for (size_t k = 0; k < SIDE_BY_SIDE; k++) {
            const __m512i next = found[k] | _mm512_set1_epi32(step);
            const __m512i there = _mm512_permutexvar_epi32(next, chunks[k].closed);
            found[k] = _mm512_mask_mov_epi32(found[k], _mm512_testn_epi32_mask(there, own), next);
        }
    }
    for (size_t k = 0; k < SIDE_BY_SIDE; k++)
        chunks[k].last_open = found[k];
}

/* Finds what does not depend on the stack. */
TARGET_AVX512 INLINE void read_chunk(const int32_t *rows, __m512i earlier,
                                     struct chunk_lanes *lanes)
{
    lanes->values = _mm512_loadu_si512(rows);
    lanes->closed = closed_rows(rows, lanes->values, earlier);
    lanes->minima = running_minima(lanes->values);
}

/* Does all that the next chunk has to wait for. */
TARGET_AVX512 INLINE bool move_stack(int32_t **top, struct chunk_lanes *lanes,
                                     struct chunk_bits *out)
{
    const __m512i values = lanes->values;
    lanes->low = _mm512_loadu_si512(*top - 32);
    lanes->high = _mm512_loadu_si512(*top - 16);
    const uint32_t closing = last_lane(lanes->closed);
    const __m512i least = _mm512_permutexvar_epi32(_mm512_set1_epi32(15), lanes->minima);
    const unsigned popped = count_ones(_mm512_cmpgt_epi32_mask(lanes->low, least)) +
                            count_ones(_mm512_cmpgt_epi32_mask(lanes->high, least));
    out->closed = popped + count_ones(closing);
    if (popped == 32 || out->closed > MOST_CLOSED)
        return false;
    _mm512_storeu_si512(*top - popped,
                        _mm512_mask_compress_epi32(values, (__mmask16)~closing, values));
    *top = *top + SCAN_CHUNK - out->closed;
    return true;
}

TARGET_AVX512 INLINE void make_bits(const struct chunk_lanes *lanes, __m512i numbers,
                                    __m512i earlier, struct chunk_bits *out)
{
    const __m512i last = _mm512_set1_epi32(31);
    const __m512i low = lanes->low;
    const __m512i high = lanes->high;
    const __mmask16 closing = (__mmask16)last_lane(lanes->closed);

    /* Each row opens above the newest open row of the chunk, or else above an entry of the stack.
     */
    const __m512i open = ~lanes->closed & earlier;
    const __m512i below = _mm512_mask_permutexvar_epi32(
        _mm512_permutex2var_epi32(low, lanes->entry, high), _mm512_test_epi32_mask(open, open),
        _mm512_sub_epi32(last, _mm512_lzcnt_epi32(open)), lanes->values);
    const __m512i before =
        _mm512_add_epi32(_mm512_popcnt_epi32(lanes->closed), _mm512_sub_epi32(last, lanes->entry));
    out->bp = ones_at(_mm512_add_epi32(before, numbers), 0xffff);

    /* Between a row's opening and closing, just the rows inside it close. The stack's entries take
     * the places that are left, from the top down. */
    const __m512i places = _mm512_add_epi32(before, _mm512_sub_epi32(lanes->last_open, numbers));
    const uint32_t old_firsts = _mm512_cmpneq_epi32_mask(low, LANES_UP(low, 1, low)) |
                                (uint32_t)_mm512_cmpneq_epi32_mask(high, LANES_UP(high, 1, low))
                                    << 16;
    out->first_child =
        ones_at(places, _mm512_mask_cmpneq_epi32_mask(closing, below, lanes->values)) |
        _pdep_u64(reverse_bits(old_firsts), ones_at(places, closing) ^ low_bits(out->closed));
}

/* A chunk is one long chain of steps, of which the processor overlaps too little with the next
 * chunk's. So the chain is cut in three, and each part has a loop of its own. */
TARGET_AVX512 static inline size_t chunks_avx512(int32_t **top, const int32_t *rows, size_t count,
                                                 struct chunk_bits *out)
{
    const __m512i one = _mm512_set1_epi32(1);
    const __m512i numbers = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i own = _mm512_sllv_epi32(one, numbers);
    const __m512i earlier = _mm512_sub_epi32(own, one);
    struct chunk_lanes lanes[CHUNKS_AT_ONCE];
    size_t done = 0;
    int32_t *own_top = *top;
    for (; done < count; done++) {
        if (done == 0)
            read_chunk(rows, earlier, lanes);
        if (done + 1 < count)
            read_chunk(rows + (done + 1) * SCAN_CHUNK, earlier, &lanes[done + 1]);
        if (!move_stack(&own_top, &lanes[done], &out[done]))
            break;
    }
    *top = own_top;
    for (size_t k = done; k % SIDE_BY_SIDE > 0; k++)
        lanes[k] = lanes[0];
    for (size_t k = 0; k < done; k += SIDE_BY_SIDE) {
        find_entries(lanes + k);
        find_last_open(lanes + k, own);
    }
    for (size_t k = 0; k < done; k++)
        make_bits(&lanes[k], numbers, earlier, &out[k]);
    return done;
}
#endif

#endif
