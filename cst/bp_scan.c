/* A stack's loop of pops mispredicts at almost every row. Here one vector comparison finds the
 * nearest value that is not greater, and the difference of two heights counts the pops. */
#include "cst/bp_scan.h"

#include "lib/pack.h"

/* Bit k is set if at[k - SCAN_WINDOW] <= at[0]. 0 leaves the search to the caller. */
typedef uint32_t (*window_fn)(const int32_t *at);

/* Closes the top `count` entries of the stack of `row`, however many. */
static void close_many(const struct bp_scan *scan, uint32_t row, uint32_t count,
                       struct bit_writer *bp, struct bit_writer *first_child)
{
    put_zeros(bp, count);
    for (; count > 0; count--, row = scan->states[row].previous)
        put_bits(first_child, scan->states[row].flags & 1, 1);
}

static void add_cut(struct bp_scan *scan, uint32_t row, uint64_t bp_size, uint64_t first_child_size)
{
    scan->cuts[scan->cut_count++] =
        (struct cut){row, (uint32_t)bp_size, (uint32_t)first_child_size};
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

INLINE void scan_rows(struct bp_scan *scan, size_t count, window_fn window)
{
    scan->cut_count = scan->open_count = 0;
    if (!narrow_values(scan, count)) {
        /* So rare that every row may be a cut. */
        for (uint32_t row = 0; row <= count; row++)
            add_cut(scan, row, 0, 0);
        scan->cut_count--;
        return;
    }
    const int32_t *values = scan->narrow + SCAN_WINDOW;
    struct row_state *states = scan->states;
    struct bit_writer bp = {scan->bp, 0, 0};
    struct bit_writer first_child = {scan->first_child, 0, 0};
    struct row_state top = states[0] = (struct row_state){0};
    int32_t least = values[0];
    add_cut(scan, 0, 0, 0);
    for (uint32_t row = 1; row < count; row++) {
        const int32_t value = values[row];
        const uint32_t near = window(values + row);
        uint32_t previous = row - 1;
        bool is_cut = false;
        if (__builtin_expect(near != 0, 1))
            previous -= (uint32_t)__builtin_clz(near);
        else if (!(is_cut = value < least))
            while (values[previous] > value)
                previous = states[previous].previous;

        const uint32_t closing = top.height - (is_cut ? 0 : states[previous].height);
        if (__builtin_expect(closing < 64 && !is_cut, 1)) {
            const uint64_t opening = UINT64_C(1) << closing;
            put_bits(&bp, opening, closing + 1);
            put_bits(&first_child, top.flags & (opening - 1), closing);
        } else {
            /* Through copies, so that the writers stay in registers on the usual path. */
            struct bit_writer writers[] = {bp, first_child};
            close_many(scan, row - 1, closing, &writers[0], &writers[1]);
            bp = writers[0];
            first_child = writers[1];
            if (is_cut) {
                add_cut(scan, row, bp.size, first_child.size);
                top = states[row] = (struct row_state){0};
                least = value;
                continue;
            }
            put_bits(&bp, 1, 1);
        }
        top = states[row] =
            (struct row_state){states[previous].flags << 1 | (values[previous] != value),
                               states[previous].height + 1, previous};
    }
    flush_bits(&bp);
    flush_bits(&first_child);
    add_cut(scan, (uint32_t)count, bp.size, first_child.size);
    scan->cut_count--;
    scan->open_count = top.height;
    for (uint32_t row = (uint32_t)count - 1, k = top.height; k-- > 0; row = states[row].previous)
        scan->open_rows[k] = row;
}

static inline uint32_t window_portable(const int32_t *at)
{
    uint32_t near = 0;
    for (unsigned back = 1; back <= 4; back++)
        near |= (uint32_t)(*(at - back) <= *at) << (SCAN_WINDOW - back);
    return near;
}

static void scan_portable(struct bp_scan *scan, size_t count)
{
    scan_rows(scan, count, window_portable);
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

TARGET_AVX2 static void scan_avx2(struct bp_scan *scan, size_t count)
{
    scan_rows(scan, count, window_avx2);
}

TARGET_AVX512 static void scan_avx512(struct bp_scan *scan, size_t count)
{
    scan_rows(scan, count, window_avx512);
}
#endif

void ck_bp_scan(enum cpu_level cpu, struct bp_scan *scan, size_t count)
{
    BY_CPU(cpu, scan_portable, scan_avx2, scan_avx512)(scan, count);
}
