/* A stack's loop of pops mispredicts at almost every row. Here one vector comparison finds the
 * nearest value that is not greater, and the difference of two heights counts the pops. */
#include "cst/bp_scan.h"

/* Bit k is set if at[k - SCAN_WINDOW] <= at[0]. A window may cover only the last rows. */
typedef uint32_t (*window_fn)(const int32_t *at);

#define PORTABLE_WINDOW 8u
#define HEIGHT_BITS 16u
#define MOST_AT_ONCE (64 - HEIGHT_BITS)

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

INLINE void find_previous(struct bp_scan *scan, uint32_t count, window_fn window,
                          unsigned window_rows)
{
    const int32_t *values = scan->narrow + SCAN_WINDOW;
    int32_t least = INT32_MAX;
    for (uint32_t row = 0; row < count; row++) {
        const uint32_t near = window(values + row);
        uint32_t previous = row - 1;
        if (__builtin_expect(near != 0, 1)) {
            previous -= (uint32_t)__builtin_clz(near);
        } else if (values[row] < least) {
            least = values[row];
            scan->cuts[scan->cut_count++].row = row;
        } else {
            /* The window was all greater, so the search goes on from its far end. */
            for (previous = row - window_rows; values[previous] > values[row];)
                previous = scan->previous[previous];
        }
        scan->previous[row] = previous;
    }
}

INLINE void stack_up(struct bp_scan *scan, uint32_t cut, uint32_t end)
{
    const int32_t *values = scan->narrow + SCAN_WINDOW;
    scan->stacks[cut] = 0;
    for (uint32_t row = cut + 1; row < end; row++) {
        const uint32_t previous = scan->previous[row];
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

INLINE void emit_rows(const struct bp_scan *scan, uint32_t cut, uint32_t end, struct emitter *bp,
                      struct emitter *first_child)
{
    for (uint32_t row = cut + 1; row < end; row++) {
        const uint64_t before = scan->stacks[row - 1];
        uint64_t closing = (uint16_t)(before + 1 - scan->stacks[row]);
        if (__builtin_expect(closing > MOST_AT_ONCE, 0)) {
            close_many(scan, row - 1, closing, bp, first_child);
            closing = 0;
        }
        const uint64_t opening = UINT64_C(1) << closing;
        emit(bp, opening, closing + 1);
        emit(first_child, before >> HEIGHT_BITS & (opening - 1), closing);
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
    find_previous(scan, count, window, window_rows);
    scan->cuts[scan->cut_count].row = count;
    struct emitter bp = {(uint8_t *)scan->bp, 0, 0};
    struct emitter first_child = {(uint8_t *)scan->first_child, 0, 0};
    for (struct cut *cut = scan->cuts;; cut++) {
        *cut = (struct cut){cut->row, emitted(&bp, scan->bp),
                            emitted(&first_child, scan->first_child)};
        if (cut->row == count)
            break;
        const uint32_t end = cut[1].row;
        stack_up(scan, cut->row, end);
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
    uint32_t greater = 0;
    for (unsigned k = 0; k < SCAN_WINDOW; k += 8) {
        const __m256i some = _mm256_loadu_si256((const void *)(at - SCAN_WINDOW + k));
        greater |=
            (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(some, value))) << k;
    }
    return ~greater;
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
    BY_CPU(cpu, scan_portable, scan_avx2, scan_avx512)(scan, (uint32_t)count);
}
