/* A stack's loop of pops mispredicts at almost every row. Here one vector comparison finds the
 * nearest value that is not greater, and the difference of two heights counts the pops. */
#include "cst/topology/bp_scan.h"

/* Bit k is set if at[k - SCAN_WINDOW] <= at[0]. A window may cover only the last rows. */
typedef uint32_t (*window_fn)(const int32_t *at);

#define PORTABLE_WINDOW 8u
#define HEIGHT_BITS 16u
#define MOST_AT_ONCE (64 - HEIGHT_BITS)
#define GROUP 8u

/* Appends up to 56 bits at a time with no branch, by storing eight bytes and keeping the last. */
struct emitter {
    uint8_t *at;
    uint64_t bits;
    uint64_t used;
};

INLINE void emit(struct emitter *emitter, uint64_t bits, uint64_t count)
{
    const uint64_t joined = emitter->bits | bits << emitter->used;
    const uint64_t used = emitter->used + count;
    store64(emitter->at, joined);
    *emitter = (struct emitter){emitter->at + used / 8, joined >> (used & 56), used % 8};
}

INLINE uint32_t emitted(const struct emitter *emitter, const uint64_t *start)
{
    return (uint32_t)(8 * (uint64_t)(emitter->at - (const uint8_t *)start) + emitter->used);
}

/* Returns false if a value needs more than 31 bits. */
INLINE bool narrow_values(struct bp_scan *scan, size_t count)
{
    uint64_t all = 0;
    for (size_t k = 0; k < SCAN_WINDOW; k++)
        scan->narrow[k] = INT32_MAX;
    for (size_t k = 0; k < count; k++) {
        all |= scan->values[k] + 1;
        scan->narrow[SCAN_WINDOW + k] = (int32_t)scan->values[k];
    }
    return all <= INT32_MAX;
}

INLINE void stack_up(struct bp_scan *scan, uint32_t count, window_fn window, unsigned window_rows)
{
    const int32_t *values = scan->narrow + SCAN_WINDOW;
    int32_t least = INT32_MAX;
    for (size_t row = 0; row < count; row++) {
        const uint32_t near = window(values + row);
        size_t previous;
        if (__builtin_expect(near != 0, 1)) {
            previous = row - 1 - (unsigned)__builtin_clz(near);
        } else if (values[row] < least) {
            least = values[row];
            scan->cuts[scan->cut_count++].row = (uint32_t)row;
            scan->stacks[row] = 0;
            continue;
        } else {
            /* The window was all greater, so the search goes on from its far end. */
            for (previous = row - window_rows; values[previous] > values[row];)
                previous = scan->previous[previous];
        }
        scan->previous[row] = (uint32_t)previous;
        const uint64_t below = scan->stacks[previous];
        const uint64_t is_first = values[previous] != values[row];
        scan->stacks[row] = 2 * below - (uint16_t)below + (is_first << HEIGHT_BITS) + 1;
    }
}

/* Closes the top `count` entries of the stack after `row`, however many. */
INLINE void close_many(const struct bp_scan *scan, uint32_t row, uint64_t count, struct emitter *bp,
                       struct emitter *first_child)
{
    for (; count > 0; count--, row = scan->previous[row]) {
        emit(bp, 0, 1);
        emit(first_child, scan->stacks[row] >> HEIGHT_BITS & 1, 1);
    }
}

/* How many entries close in the `count` rows from `row` on. */
INLINE uint64_t closing_in(const struct bp_scan *scan, size_t row, unsigned count)
{
    return (uint16_t)(scan->stacks[row - 1] + count - scan->stacks[row + count - 1]);
}

/* For rows in which at most MOST_AT_ONCE entries close. */
INLINE void emit_together(const struct bp_scan *scan, size_t row, unsigned count,
                          struct emitter *bp, struct emitter *first_child)
{
    uint64_t openings = 0;
    uint64_t firsts = 0;
    uint64_t closed = 0;
#pragma GCC unroll 8
    for (unsigned k = 0; k < count; k++) {
        const uint64_t closed_after = closing_in(scan, row, k + 1);
        const uint64_t bit = UINT64_C(1) << closed_after;
        firsts |= scan->stacks[row + k - 1] >> HEIGHT_BITS << closed & (bit - 1);
        openings |= bit << k;
        closed = closed_after;
    }
    emit(bp, openings, closed + count);
    emit(first_child, firsts, closed);
}

INLINE void emit_rows(const struct bp_scan *scan, size_t cut, size_t end, struct emitter *bp,
                      struct emitter *first_child)
{
    for (size_t row = cut + 1; row < end;) {
        if (__builtin_expect(row + GROUP <= end && closing_in(scan, row, GROUP) <= MOST_AT_ONCE,
                             1)) {
            emit_together(scan, row, GROUP, bp, first_child);
            row += GROUP;
        } else if (closing_in(scan, row, 1) <= MOST_AT_ONCE) {
            emit_together(scan, row++, 1, bp, first_child);
        } else {
            close_many(scan, (uint32_t)row - 1, closing_in(scan, row, 1), bp, first_child);
            emit(bp, 1, 1);
            row++;
        }
    }
}

INLINE void scan_rows(struct bp_scan *scan, uint32_t count, window_fn window, unsigned window_rows)
{
    scan->cut_count = scan->open_count = 0;
    if (!narrow_values(scan, count)) {
        /* So rare that every row may be a cut. */
        for (uint32_t row = 0; row <= count; row++)
            scan->cuts[row] = (struct cut){row, 0, 0};
        scan->cut_count = count;
        return;
    }
    stack_up(scan, count, window, window_rows);
    scan->cuts[scan->cut_count].row = count;
    struct emitter bp = {(uint8_t *)scan->bp, 0, 0};
    struct emitter first_child = {(uint8_t *)scan->first_child, 0, 0};
    for (struct cut *cut = scan->cuts;; cut++) {
        *cut = (struct cut){cut->row, emitted(&bp, scan->bp),
                            emitted(&first_child, scan->first_child)};
        if (cut->row == count)
            break;
        const uint32_t end = cut[1].row;
        emit_rows(scan, cut->row, end, &bp, &first_child);
        if (end < count)
            close_many(scan, end - 1, (uint16_t)scan->stacks[end - 1], &bp, &first_child);
    }
    scan->open_count = (uint16_t)scan->stacks[count - 1];
    for (uint32_t row = count - 1, k = (uint32_t)scan->open_count; k-- > 0;
         row = scan->previous[row])
        scan->open_rows[k] = row;
}

static inline uint32_t window_portable(const int32_t *at)
{
    uint32_t near = 0;
    for (unsigned back = 1; back <= PORTABLE_WINDOW; back++)
        near |= (uint32_t)(*(at - back) <= *at) << (SCAN_WINDOW - back);
    return near;
}

static void scan_portable(struct bp_scan *scan, uint32_t count)
{
    scan_rows(scan, count, window_portable, PORTABLE_WINDOW);
}

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 static inline uint32_t window_avx2(const int32_t *at)
{
    const __m256i value = _mm256_set1_epi32(*at);
    __m256i greater[4];
    for (size_t k = 0; k < 4; k++)
        greater[k] =
            _mm256_cmpgt_epi32(_mm256_loadu_si256((const void *)(at - SCAN_WINDOW + 8 * k)), value);
    /* Packing works within halves, so the groups of four bytes come out interleaved. */
    const __m256i bytes = _mm256_packs_epi16(_mm256_packs_epi32(greater[0], greater[1]),
                                             _mm256_packs_epi32(greater[2], greater[3]));
    return ~(uint32_t)_mm256_movemask_epi8(
        _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
}

TARGET_AVX512 static inline uint32_t window_avx512(const int32_t *at)
{
    const __m512i value = _mm512_set1_epi32(*at);
    return _mm512_kunpackw(_mm512_cmple_epi32_mask(_mm512_loadu_si512(at - 16), value),
                           _mm512_cmple_epi32_mask(_mm512_loadu_si512(at - 32), value));
}

TARGET_AVX2 static void scan_avx2(struct bp_scan *scan, uint32_t count)
{
    scan_rows(scan, count, window_avx2, SCAN_WINDOW);
}

TARGET_AVX512 static void scan_avx512(struct bp_scan *scan, uint32_t count)
{
    scan_rows(scan, count, window_avx512, SCAN_WINDOW);
}
#endif

void ck_bp_scan(enum cpu_level cpu, struct bp_scan *scan, size_t count)
{
    ASSERT(count > 0 && count <= SCAN_ROWS);
    BY_CPU(cpu, scan_portable, scan_avx2, scan_avx512)(scan, (uint32_t)count);
}
