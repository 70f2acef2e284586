/* Pass 3 of a block. In place of the paper's stack, a byte per symbol holds its running minimum:
 * each row lowers all lanes, reads its own, and raises that to 255 again. */
#include "construct/lcp/phase1_kernels.h"

/* A window into this has 255 in one lane only. */
static const uint8_t one_hot[512] = {[256] = 255};

struct rows {
    struct inducer *inducer;
    const uint8_t *bwt;
    const uint8_t *values;
    size_t count;
    unsigned cap;
    uint8_t **to;
};

INLINE uint8_t one_longer(struct rows rows, size_t row)
{
    return (uint8_t)min64(rows.values[row] + 1u, rows.cap);
}

static void induce_portable(struct rows rows)
{
    uint8_t minima[256];
    uint8_t lowered[256];
    memcpy(minima, rows.inducer->minima, sizeof minima);
    const size_t lanes = div_up(rows.inducer->lanes, 16) * 16;
    /* No lane but the last row's own is above this, so a run of one symbol can skip the others. */
    uint8_t ceiling = 255;
    for (size_t row = 0; row < rows.count; row++) {
        const uint8_t symbol = rows.bwt[row];
        const uint8_t value = one_longer(rows, row);
        if (row > 0 && symbol == rows.bwt[row - 1] && value >= ceiling) {
            *rows.to[symbol]++ = value;
            continue;
        }
        const unsigned lane = rows.inducer->lane_of[symbol];
        const uint8_t *hot = one_hot + 256 - lane;
        for (size_t k = 0; k < lanes; k++) {
            lowered[k] = minima[k] < value ? minima[k] : value;
            minima[k] = lowered[k] | hot[k];
        }
        ceiling = value;
        *rows.to[symbol]++ = lowered[lane];
    }
    memcpy(rows.inducer->minima, minima, sizeof minima);
}

#ifdef HAVE_X86_KERNELS
/* The lanes stay in registers, so their number is a constant: a multiple of 64. */
#define DEFINE_INDUCE(name, target, vector, prefix, suffix)                                 \
    TARGET_##target INLINE void name##_lanes(struct rows rows, unsigned lanes)              \
    {                                                                                       \
        const unsigned used = lanes / sizeof(vector);                                       \
        vector minima[256 / sizeof(vector)];                                                \
        vector lowered[256 / sizeof(vector)];                                               \
        for (unsigned k = 0; k < used; k++)                                                 \
            minima[k] = ((const vector *)(void *)rows.inducer->minima)[k];                  \
        for (size_t row = 0; row < rows.count; row++) {                                     \
            const uint8_t symbol = rows.bwt[row];                                           \
            const unsigned lane = rows.inducer->lane_of[symbol];                            \
            const vector value = prefix##_set1_epi8((char)one_longer(rows, row));           \
            _Pragma("GCC unroll 8") for (unsigned k = 0; k < used; k++)                     \
            {                                                                               \
                const void *hot = one_hot + 256 - lane + k * sizeof(vector);                \
                lowered[k] = prefix##_min_epu8(minima[k], value);                           \
                minima[k] = prefix##_or_##suffix(lowered[k], prefix##_loadu_##suffix(hot)); \
            }                                                                               \
            *rows.to[symbol]++ = ((const uint8_t *)lowered)[lane];                          \
        }                                                                                   \
        for (unsigned k = 0; k < used; k++)                                                 \
            ((vector *)(void *)rows.inducer->minima)[k] = minima[k];                        \
    }                                                                                       \
                                                                                            \
    TARGET_##target static void name(struct rows rows)                                      \
    {                                                                                       \
        if (rows.inducer->lanes <= 64)                                                      \
            name##_lanes(rows, 64);                                                         \
        else if (rows.inducer->lanes <= 128)                                                \
            name##_lanes(rows, 128);                                                        \
        else if (rows.inducer->lanes <= 192)                                                \
            name##_lanes(rows, 192);                                                        \
        else                                                                                \
            name##_lanes(rows, 256);                                                        \
    }

DEFINE_INDUCE(induce_avx2, AVX2, __m256i, _mm256, si256)
DEFINE_INDUCE(induce_avx512, AVX512, __m512i, _mm512, si512)
#endif

void ck_lcp_induce(enum cpu_level cpu, struct inducer *inducer, const uint8_t *bwt,
                   const uint8_t *values, size_t count, unsigned cap, uint8_t *to[256])
{
    const struct rows rows = {inducer, bwt, values, count, cap, to};
    BY_CPU(cpu, induce_portable, induce_avx2, induce_avx512)(rows);
}
