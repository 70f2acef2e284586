/* Passes 1 and 2 of a block: which rows need the text, and their comparison. */
#include "construct/lcp/phase1_kernels.h"

#define AHEAD 24u

size_t ck_lcp_classify(const uint8_t *bwt, size_t count, const uint8_t *from[256], unsigned cap,
                       uint8_t *values, uint32_t *list)
{
    size_t listed = 0;
    uint8_t previous = bwt[-1];
    for (size_t row = 0; row < count; row++) {
        const uint8_t symbol = bwt[row];
        const unsigned longer = *from[symbol]++;
        values[row] = (uint8_t)(longer - (longer > 0));
        list[listed] = (uint32_t)row;
        listed += (symbol != previous) | (longer - 1 >= cap - 1);
        previous = symbol;
    }
    return listed;
}

typedef uint64_t (*common_fn)(const uint8_t *first, const uint8_t *second, uint64_t limit);

INLINE void compare_rows(struct text text, const uint64_t *sa, const uint32_t *list, size_t count,
                         unsigned cap, uint8_t *values, common_fn common)
{
    const unsigned shift = text.shift;
    for (size_t k = 0; k < count + AHEAD; k++) {
        if (k < count) {
            const uint64_t *pair = sa + list[k] - 1;
            const uint8_t *start = text.bytes + ((size_t)values[list[k]] << shift);
            for (unsigned side = 0; side < 2; side++) {
                __builtin_prefetch(start + (pair[side] << shift));
                __builtin_prefetch(start + (pair[side] << shift) + 63);
            }
        }
        if (k < AHEAD)
            continue;
        const uint32_t row = list[k - AHEAD];
        const uint64_t *pair = sa + row - 1;
        const uint64_t known = values[row];
        const uint64_t more =
            common(text.bytes + ((pair[0] + known) << shift),
                   text.bytes + ((pair[1] + known) << shift), (cap - known) << shift);
        values[row] = (uint8_t)min64(known + (more >> shift), cap);
    }
}

#define DEFINE_COMPARE(name, common)                                                        \
    static void name(const struct text *text, const uint64_t *sa, const uint32_t *list,     \
                     size_t count, unsigned cap, uint8_t *values)                           \
    {                                                                                       \
        if (text->shift == 0)                                                               \
            compare_rows((struct text){.bytes = text->bytes}, sa, list, count, cap, values, \
                         common);                                                           \
        else                                                                                \
            compare_rows(*text, sa, list, count, cap, values, common);                      \
    }

static inline uint64_t common_portable(const uint8_t *first, const uint8_t *second, uint64_t limit)
{
    return common_bytes(first, second, limit);
}

DEFINE_COMPARE(compare_portable, common_portable)

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 INLINE uint64_t equal_bytes_avx2(const uint8_t *first, const uint8_t *second)
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(
        _mm256_loadu_si256((const void *)first), _mm256_loadu_si256((const void *)second)));
}

TARGET_AVX2 static inline uint64_t common_avx2(const uint8_t *first, const uint8_t *second,
                                               uint64_t limit)
{
    for (uint64_t common = 0;; common += 64) {
        const uint64_t differ =
            ~(equal_bytes_avx2(first + common, second + common) |
              equal_bytes_avx2(first + common + 32, second + common + 32) << 32);
        if (differ || common + 64 >= limit)
            return common + _tzcnt_u64(differ);
    }
}

TARGET_AVX512 static inline uint64_t common_avx512(const uint8_t *first, const uint8_t *second,
                                                   uint64_t limit)
{
    for (uint64_t common = 0;; common += 64) {
        const uint64_t differ = _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(first + common),
                                                        _mm512_loadu_si512(second + common));
        if (differ || common + 64 >= limit)
            return common + _tzcnt_u64(differ);
    }
}

TARGET_AVX2 DEFINE_COMPARE(compare_avx2, common_avx2)
TARGET_AVX512 DEFINE_COMPARE(compare_avx512, common_avx512)
#endif

    void ck_lcp_compare(enum cpu_level cpu, const struct text *text, const uint64_t *sa,
                        const uint32_t *list, size_t count, unsigned cap, uint8_t *values)
{
    BY_CPU(cpu, compare_portable, compare_avx2, compare_avx512)(text, sa, list, count, cap, values);
}
