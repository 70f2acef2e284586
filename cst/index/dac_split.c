#include "cst/index/dac_split.h"

static size_t split_portable(uint64_t *values, size_t count, uint64_t *digits, uint64_t *more)
{
    size_t kept = 0;
    for (size_t first = 0; first < count; first += 16) {
        uint64_t packed = 0;
        unsigned longer = 0;
#pragma GCC unroll 16
        for (unsigned k = 0; k < 16; k++) {
            const uint64_t value = values[first + k];
            packed |= (value & 15) << 4 * k;
            longer |= (unsigned)(value > 15) << k;
            values[kept] = value >> 4;
            kept += value > 15;
        }
        digits[first / 16] = packed;
        memcpy((uint8_t *)more + first / 8, &longer, 2);
    }
    return kept;
}

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 static size_t split_avx2(uint64_t *values, size_t count, uint64_t *digits,
                                     uint64_t *more)
{
    /* For each set of four lanes, the 32-bit shuffle that moves them to the front. */
    uint32_t compress[16][8] = {{0}};
    for (unsigned set = 0; set < 16; set++)
        for (unsigned half = 0, filled = 0; half < 8; half++)
            if (set >> half / 2 & 1)
                compress[set][filled++] = half;
    const __m256i fifteen = _mm256_set1_epi64x(15);
    size_t kept = 0;
    for (size_t first = 0; first < count; first += 16) {
        __m256i packed = _mm256_setzero_si256();
        unsigned longer = 0;
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            const __m256i some = _mm256_loadu_si256((const void *)(values + first + 4 * (size_t)k));
            const unsigned set = (unsigned)_mm256_movemask_pd(
                _mm256_castsi256_pd(_mm256_cmpgt_epi64(some, fifteen)));
            packed =
                _mm256_or_si256(packed, _mm256_slli_epi64(_mm256_and_si256(some, fifteen), 16 * k));
            longer |= set << 4 * k;
            _mm256_storeu_si256(
                (void *)(values + kept),
                _mm256_permutevar8x32_epi32(_mm256_srli_epi64(some, 4),
                                            _mm256_loadu_si256((const void *)compress[set])));
            kept += count_ones(set);
        }
        packed = _mm256_sllv_epi64(packed, _mm256_setr_epi64x(0, 4, 8, 12));
        const __m128i halves =
            _mm_or_si128(_mm256_castsi256_si128(packed), _mm256_extracti128_si256(packed, 1));
        digits[first / 16] = (uint64_t)(_mm_cvtsi128_si64(halves) | _mm_extract_epi64(halves, 1));
        memcpy((uint8_t *)more + first / 8, &longer, 2);
    }
    return kept;
}

TARGET_AVX512 static size_t split_avx512(uint64_t *values, size_t count, uint64_t *digits,
                                         uint64_t *more)
{
    size_t kept = 0;
    for (size_t first = 0; first < count; first += 8) {
        const __m512i some = _mm512_loadu_si512(values + first);
        const uint64_t low_bytes = (uint64_t)_mm_cvtsi128_si64(_mm512_cvtepi64_epi8(some));
        const uint32_t packed = (uint32_t)_pext_u64(low_bytes, UINT64_C(0x0f0f0f0f0f0f0f0f));
        const __m512i rest = _mm512_srli_epi64(some, 4);
        const __mmask8 longer = _mm512_test_epi64_mask(rest, rest);
        memcpy((uint8_t *)digits + first / 2, &packed, sizeof packed);
        ((uint8_t *)more)[first / 8] = longer;
        _mm512_storeu_si512(values + kept, _mm512_mask_compress_epi64(rest, longer, rest));
        kept += count_ones(longer);
    }
    return kept;
}
#endif

size_t ck_dac_split(enum cpu_level cpu, uint64_t *values, size_t count, uint64_t *digits,
                    uint64_t *more)
{
    const size_t whole = div_up(count, 64) * 64;
    memset(values + count, 0, (whole - count) * sizeof *values);
    return BY_CPU(cpu, split_portable, split_avx2, split_avx512)(values, whole, digits, more);
}
