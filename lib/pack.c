#include "lib/pack.h"

static void unpack_portable(const uint8_t *bytes, unsigned skip, unsigned width, size_t count,
                            uint64_t *values)
{
    if (width > 56) {
        for (size_t k = 0; k < count; k++)
            values[k] = packed_get(bytes, skip + k * width, width);
        return;
    }
    const uint64_t mask = low_bits(width);
    for (uint64_t k = 0, bit = skip; k < count; k++, bit += width)
        values[k] = load64(bytes + bit / 8) >> (bit % 8) & mask;
}

/* `to` may be `values`, or lie before it. */
static void pack_portable(uint8_t *to, const uint64_t *values, unsigned width, size_t count)
{
    uint64_t word = 0;
    unsigned used = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t value = values[k];
        word |= value << used;
        used += width;
        if (used >= 64) {
            store64(to, word);
            to += 8;
            used -= 64;
            word = value >> 1 >> (width - used - 1);
        }
    }
    if (used > 0)
        store64(to, word);
}

#ifdef HAVE_X86_KERNELS
/* Eight values take exactly `width` bytes, so one byte shuffle and one shift serve every group. */
TARGET_AVX512 static void unpack_avx512(const uint8_t *bytes, unsigned skip, unsigned width,
                                        size_t count, uint64_t *values)
{
    uint64_t sources[8];
    uint64_t shifts[8];
    for (unsigned lane = 0; lane < 8; lane++) {
        const uint64_t bit = skip + lane * width;
        sources[lane] = bit / 8 * UINT64_C(0x0101010101010101) + UINT64_C(0x0706050403020100);
        shifts[lane] = bit % 8;
    }
    const __m512i source = _mm512_loadu_si512(sources);
    const __m512i shift = _mm512_loadu_si512(shifts);
    const __m512i mask = _mm512_set1_epi64((long long)low_bits(width));
    size_t k = 0;
    for (; k + 8 <= count; k += 8, bytes += width) {
        const __m512i spread = _mm512_permutexvar_epi8(source, _mm512_loadu_si512(bytes));
        _mm512_storeu_si512(values + k, _mm512_and_si512(_mm512_srlv_epi64(spread, shift), mask));
    }
    unpack_portable(bytes, skip, width, count - k, values + k);
}

/* From 8 bits up, only neighbours share a byte: even and odd lanes are shuffled apart. */
TARGET_AVX512 static void pack_avx512(uint64_t *values, unsigned width, size_t count)
{
    uint8_t sources[2][64] = {{0}};
    uint64_t filled[2] = {0};
    uint64_t shifts[8];
    for (unsigned lane = 0; lane < 8; lane++) {
        const unsigned bit = lane * width;
        shifts[lane] = bit % 8;
        for (unsigned byte = bit / 8; byte <= (bit + width - 1) / 8; byte++) {
            sources[lane % 2][byte] = (uint8_t)(8 * lane + byte - bit / 8);
            filled[lane % 2] |= UINT64_C(1) << byte;
        }
    }
    const __m512i even = _mm512_loadu_si512(sources[0]);
    const __m512i odd = _mm512_loadu_si512(sources[1]);
    const __m512i shift = _mm512_loadu_si512(shifts);
    uint8_t *to = (uint8_t *)values;
    const size_t whole = count / 64 * 64;
    for (size_t k = 0; k < whole; k += 8, to += width) {
        const __m512i lanes = _mm512_sllv_epi64(_mm512_loadu_si512(values + k), shift);
        _mm512_storeu_si512(to,
                            _mm512_or_si512(_mm512_maskz_permutexvar_epi8(filled[0], even, lanes),
                                            _mm512_maskz_permutexvar_epi8(filled[1], odd, lanes)));
    }
    pack_portable(to, values + whole, width, count - whole);
}
#endif

void ck_unpack(enum cpu_level cpu, const uint8_t *bytes, unsigned skip, unsigned width,
               size_t count, uint64_t *values)
{
    BY_CPU(width <= 56 ? cpu : CPU_PORTABLE, unpack_portable, unpack_portable, unpack_avx512)
    (bytes, skip, width, count, values);
}

void ck_pack(enum cpu_level cpu, uint64_t *values, unsigned width, size_t count)
{
#ifdef HAVE_X86_KERNELS
    if (cpu == CPU_AVX512 && width >= 8 && width <= 56) {
        pack_avx512(values, width, count);
        return;
    }
#endif
    (void)cpu;
    pack_portable((uint8_t *)values, values, width, count);
}

void ck_bits_merge(uint64_t *to, uint64_t at, const uint64_t *from, uint64_t count)
{
    if (count == 0)
        return;
    const unsigned shift = at % 64;
    const uint64_t last = (shift + count - 1) / 64;
    to += at / 64;
    __atomic_fetch_or(to, from[0] << shift, __ATOMIC_RELAXED);
    if (last == 0)
        return;
    for (uint64_t k = 1; k < last; k++)
        to[k] = from[k] << shift | from[k - 1] >> 1 >> (63 - shift);
    const uint64_t own = last * 64 < count ? from[last] << shift : 0;
    __atomic_fetch_or(to + last, own | from[last - 1] >> 1 >> (63 - shift), __ATOMIC_RELAXED);
}
