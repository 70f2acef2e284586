#include "construct/wt/partition.h"

INLINE size_t partition_scalar(unsigned shift, void *keys, size_t count, uint32_t bound,
                               void *upper, uint64_t *bits)
{
    size_t ones = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint64_t word = 0;
        for (size_t k = first, end = min64(count, first + 64); k < end; k++) {
            const uint32_t key = symbol_at(keys, shift, k);
            set_symbol(keys, shift, k - ones, key);
            set_symbol(upper, shift, ones, key);
            ones += key >= bound;
            word |= (uint64_t)(key >= bound) << (k % 64);
        }
        bits[first / 64] = word;
    }
    return ones;
}

static size_t bytes_portable(uint8_t *keys, size_t count, uint8_t bound, uint8_t *upper,
                             uint64_t *bits)
{
    return partition_scalar(0, keys, count, bound, upper, bits);
}

#ifdef HAVE_X86_KERNELS
/* AVX2 cannot compress bytes, but PEXT can, eight at a time. */
TARGET_AVX2 static size_t bytes_avx2(uint8_t *keys, size_t count, uint8_t bound, uint8_t *upper,
                                     uint64_t *bits)
{
    const __m256i bounds = _mm256_set1_epi8((char)bound);
    size_t ones = 0;
    for (size_t first = 0; first < count; first += 64) {
        uint64_t masks[8];
        uint64_t word = 0;
        for (size_t half = 0; half < 2; half++) {
            const __m256i some = _mm256_loadu_si256((const void *)(keys + first + 32 * half));
            const __m256i is_upper = _mm256_cmpeq_epi8(_mm256_max_epu8(some, bounds), some);
            _mm256_storeu_si256((void *)(masks + 4 * half), is_upper);
            word |= (uint64_t)(uint32_t)_mm256_movemask_epi8(is_upper) << 32 * half;
        }
        bits[first / 64] = word &= low_bits(count - first);
        for (size_t k = 0; k < 8; k++, word >>= 8) {
            const uint64_t eight = load64(keys + first + 8 * k);
            store64(keys + first + 8 * k - ones, _pext_u64(eight, ~masks[k]));
            store64(upper + ones, _pext_u64(eight, masks[k]));
            ones += count_ones(word & 0xff);
        }
    }
    return ones;
}

TARGET_AVX512 static size_t bytes_avx512(uint8_t *keys, size_t count, uint8_t bound, uint8_t *upper,
                                         uint64_t *bits)
{
    const __m512i bounds = _mm512_set1_epi8((char)bound);
    size_t ones = 0;
    for (size_t first = 0; first < count; first += 64) {
        const __m512i some = _mm512_loadu_si512(keys + first);
        const uint64_t word = _mm512_cmpge_epu8_mask(some, bounds) & low_bits(count - first);
        _mm512_storeu_si512(keys + first - ones, _mm512_mask_compress_epi8(some, ~word, some));
        _mm512_storeu_si512(upper + ones, _mm512_mask_compress_epi8(some, word, some));
        bits[first / 64] = word;
        ones += count_ones(word);
    }
    return ones;
}
#endif

size_t ck_partition_keys(enum cpu_level cpu, unsigned shift, void *keys, size_t count,
                         uint32_t bound, void *upper, uint64_t *bits)
{
    if (shift > 0)
        return partition_scalar(2, keys, count, bound, upper, bits);
    return BY_CPU(cpu, bytes_portable, bytes_avx2, bytes_avx512)(keys, count, (uint8_t)bound, upper,
                                                                 bits);
}
