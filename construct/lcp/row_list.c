#include "construct/lcp/row_list.h"

#include "lib/bits/bitmap.h"

/* Eight at a time, right or not: a loop over single ones would end unpredictably. */
INLINE size_t list_window(uint64_t window, size_t first, uint32_t *list)
{
    const size_t count = count_ones(window);
    for (size_t listed = 0; listed < count; listed += 8) {
#pragma GCC unroll 8
        for (unsigned k = 0; k < 8; k++, window &= window - 1)
            list[listed + k] = (uint32_t)first + lowest_one(window | UINT64_C(1) << 63);
    }
    return count;
}

/* These take a multiple of 64 rows. */
static size_t list_portable(const uint8_t *small, size_t count, uint8_t cap, uint32_t *list)
{
    size_t listed = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint8_t flags[64];
        for (size_t k = 0; k < 64; k++)
            flags[k] = small[first + k] == cap;
        listed += list_window(gather_bits(flags), first, list + listed);
    }
    return listed;
}

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 static size_t list_avx2(const uint8_t *small, size_t count, uint8_t cap, uint32_t *list)
{
    const __m256i caps = _mm256_set1_epi8((char)cap);
    size_t listed = 0;
    for (size_t first = 0; first < count; first += 64)
        listed += list_window(equal_bytes_avx2(small + first, caps, caps), first, list + listed);
    return listed;
}

TARGET_AVX512 static size_t list_avx512(const uint8_t *small, size_t count, uint8_t cap,
                                        uint32_t *list)
{
    const __m512i caps = _mm512_set1_epi8((char)cap);
    size_t listed = 0;
    for (size_t first = 0; first < count; first += 64)
        listed += list_window_avx512(
            _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(small + first), caps), first, list + listed);
    return listed;
}
#endif

size_t ck_list_capped(enum cpu_level cpu, const uint8_t *small, size_t count, uint8_t cap,
                      uint32_t *list)
{
    /* In most texts the large values keep to a few regions of rows. */
    if (!memchr(small, cap, count))
        return 0;
    const size_t whole = count / 64 * 64;
    size_t listed = BY_CPU(cpu, list_portable, list_avx2, list_avx512)(small, whole, cap, list);
    for (size_t row = whole; row < count; row++) {
        list[listed] = (uint32_t)row;
        listed += small[row] == cap;
    }
    return listed;
}
