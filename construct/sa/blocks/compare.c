#include "construct/sa/blocks/compare.h"

#include "lib/intrinsics.h"

INLINE struct comparison compare_codes(const uint8_t *text, const uint8_t *pattern, unsigned depth,
                                       unsigned shift)
{
    struct comparison result = {0, 0};
    const uint32_t first = symbol_at(pattern, shift, 0);
    for (unsigned k = 64; k-- > 0;) {
        const uint32_t code = symbol_at(text, shift, k);
        result.greater = 2 * result.greater + (code > first);
        result.equal = 2 * result.equal + (code == first);
    }
    if (depth == 1)
        return result;
    for (uint64_t left = result.equal; left; left &= left - 1) {
        const unsigned k = lowest_one(left);
        const uint8_t *string = text + (k << shift);
        unsigned at = 1;
        for (; at + (8u >> shift) <= depth; at += 8u >> shift)
            if (load64(string + (at << shift)) != load64(pattern + (at << shift)))
                break;
        while (at < depth && symbol_at(string, shift, at) == symbol_at(pattern, shift, at))
            at++;
        if (at < depth) {
            result.equal ^= UINT64_C(1) << k;
            result.greater |=
                (uint64_t)(symbol_at(string, shift, at) > symbol_at(pattern, shift, at)) << k;
        }
    }
    return result;
}

static struct comparison compare_portable(const uint8_t *text, const uint8_t *pattern,
                                          unsigned depth, unsigned shift)
{
    return shift == 0   ? compare_codes(text, pattern, depth, 0)
           : shift == 1 ? compare_codes(text, pattern, depth, 1)
                        : compare_codes(text, pattern, depth, 2);
}

#ifdef HAVE_X86_KERNELS
/* A bit for each of 32 codes: whether it is at least `code`. */
TARGET_AVX2 INLINE uint32_t at_least(const uint8_t *text, uint32_t code, unsigned shift)
{
    const __m256i first = _mm256_loadu_si256((const __m256i *)text);
    if (shift == 0)
        return (uint32_t)_mm256_movemask_epi8(
            _mm256_cmpeq_epi8(_mm256_max_epu8(first, _mm256_set1_epi8((char)code)), first));
    const __m256i second = _mm256_loadu_si256((const __m256i *)text + 1);
    const __m256i codes = _mm256_set1_epi16((short)code);
    const __m256i both =
        _mm256_packs_epi16(_mm256_cmpeq_epi16(_mm256_max_epu16(first, codes), first),
                           _mm256_cmpeq_epi16(_mm256_max_epu16(second, codes), second));
    return (uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(both, 0xd8));
}

TARGET_AVX2 INLINE uint64_t all_at_least(const uint8_t *text, uint32_t code, unsigned shift)
{
    return at_least(text, code, shift) | (uint64_t)at_least(text + (32 << shift), code, shift)
                                             << 32;
}

TARGET_AVX2 INLINE struct comparison compare_vectors(const uint8_t *text, const uint8_t *pattern,
                                                     unsigned depth, unsigned shift)
{
    struct comparison result = {0, UINT64_MAX};
    /* A test after every code would be mispredicted, as the first three seldom all match. */
    for (unsigned at = 0; at < depth && (at < 3 || result.equal); at++) {
        const uint32_t code = symbol_at(pattern, shift, at);
        const uint8_t *codes = text + (at << shift);
        const uint64_t above =
            code == low_bits(8u << shift) ? 0 : all_at_least(codes, code + 1, shift);
        result.greater |= result.equal & above;
        result.equal &= all_at_least(codes, code, shift) & ~above;
    }
    return result;
}

TARGET_AVX2 static struct comparison compare_avx2(const uint8_t *text, const uint8_t *pattern,
                                                  unsigned depth, unsigned shift)
{
    return shift == 0 ? compare_vectors(text, pattern, depth, 0)
                      : compare_vectors(text, pattern, depth, 1);
}

/* For bytes. */
TARGET_AVX512 static struct comparison compare_avx512(const uint8_t *text, const uint8_t *pattern,
                                                      unsigned depth, unsigned shift)
{
    (void)shift;
    struct comparison result = {0, UINT64_MAX};
    for (unsigned at = 0; at < depth && (at < 3 || result.equal); at++) {
        const __m512i codes = _mm512_loadu_si512(text + at);
        const __m512i code = _mm512_set1_epi8((char)pattern[at]);
        result.greater |= result.equal & _mm512_cmpgt_epu8_mask(codes, code);
        result.equal &= _mm512_cmpeq_epi8_mask(codes, code);
    }
    return result;
}
#endif

compare_fn ck_compare_kernel(enum cpu_level cpu, unsigned shift)
{
    return shift == 2 ? compare_portable
                      : BY_CPU(cpu, compare_portable, compare_avx2,
                               shift == 0 ? compare_avx512 : compare_avx2);
}
