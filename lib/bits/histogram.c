#include "lib/bits/histogram.h"

#include "lib/intrinsics.h"

/* Several tables, so that a run of one byte does not wait for its own counter. */
#define TABLES 8u

struct tables {
    uint32_t counts[TABLES][256];
};

static void count_portable(const uint8_t *bytes, size_t count, struct tables *tables)
{
    size_t at = 0;
    for (; at + 32 <= count; at += 32) {
        if (is_run(bytes + at, 32)) {
            tables->counts[0][bytes[at]] += 32;
            continue;
        }
        for (size_t first = at; first < at + 32; first += TABLES) {
            const uint64_t word = load64(bytes + first);
#pragma GCC unroll 8
            for (unsigned k = 0; k < TABLES; k++)
                tables->counts[k][word >> 8 * k & 0xff]++;
        }
    }
    for (; at < count; at++)
        tables->counts[0][bytes[at]]++;
}

#ifdef HAVE_X86_KERNELS
/* ---- AVX-512: the common bytes by comparing, a counter in each lane, and the rest as above ----
 */

/* Half of the registers. Each costs two instructions for 64 bytes, and so pays if it is about one
 * byte in a hundred. */
#define MOST_COMMON 16u
#define SAMPLE_BYTES 256u
/* As many vectors as a lane can count. */
#define PIECE_BYTES (255 * (size_t)64)
/* The common bytes of a BWT change on the way, so they are chosen anew after so many pieces. */
#define STRETCH_BYTES (2 * PIECE_BYTES)

struct common {
    uint8_t is_rare[256]; /* 0x80 or 0 */
    uint8_t bytes[MOST_COMMON];
    unsigned count;
};

/* Takes those that a sample meets first for the fourth time, and then those for the second. */
static void choose_common(const uint8_t *bytes, size_t count, struct common *common)
{
    *common = (struct common){.count = 0};
    memset(common->is_rare, 0x80, sizeof common->is_rare);
    const size_t stride = (count / SAMPLE_BYTES - 1) | 1;
    for (unsigned wanted = 4; wanted >= 2 && common->count < MOST_COMMON; wanted /= 2) {
        uint16_t met[256] = {0};
        for (size_t k = 0; k < SAMPLE_BYTES && common->count < MOST_COMMON; k++) {
            const uint8_t byte = bytes[k * stride];
            if (++met[byte] == wanted && common->is_rare[byte]) {
                common->is_rare[byte] = 0;
                common->bytes[common->count++] = byte;
            }
        }
    }
}

/* Takes whole vectors, and has counters for `width` >= common->count bytes. */
TARGET_AVX512 INLINE void count_piece(const uint8_t *bytes, size_t count,
                                      const struct common *common, unsigned width,
                                      struct tables *tables)
{
    const __m512i *is_rare = (const void *)common->is_rare;
    uint8_t rare[PIECE_BYTES];
    size_t rare_count = 0;
    __m512i sums[MOST_COMMON];
    for (unsigned k = 0; k < width; k++)
        sums[k] = _mm512_setzero_si512();
    for (size_t at = 0; at < count; at += 64) {
        const __m512i some = _mm512_loadu_si512(bytes + at);
#pragma GCC unroll 16
        for (unsigned k = 0; k < width; k++)
            sums[k] = _mm512_mask_sub_epi8(
                sums[k], _mm512_cmpeq_epi8_mask(some, _mm512_set1_epi8((char)common->bytes[k])),
                sums[k], _mm512_set1_epi8(-1));
        const uint64_t chosen = _mm512_movepi8_mask(
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(some),
                                   _mm512_permutex2var_epi8(_mm512_loadu_si512(is_rare), some,
                                                            _mm512_loadu_si512(is_rare + 1)),
                                   _mm512_permutex2var_epi8(_mm512_loadu_si512(is_rare + 2), some,
                                                            _mm512_loadu_si512(is_rare + 3))));
        _mm512_storeu_si512(rare + rare_count, _mm512_mask_compress_epi8(some, chosen, some));
        rare_count += count_ones(chosen);
    }
#pragma GCC unroll 16
    for (unsigned k = 0; k < width; k++)
        if (k < common->count)
            tables->counts[0][common->bytes[k]] +=
                (uint32_t)_mm512_reduce_add_epi64(_mm512_sad_epu8(sums[k], _mm512_setzero_si512()));
    count_portable(rare, rare_count, tables);
}

TARGET_AVX512 static void count_avx512(const uint8_t *bytes, size_t count, struct tables *tables)
{
    /* In fewer bytes, the sample would cost more than it saves. */
    const size_t whole = count < 8 * (size_t)SAMPLE_BYTES ? 0 : count / 64 * 64;
    struct common common = {.count = 0};
    for (size_t at = 0; at < whole; at += PIECE_BYTES) {
        if (at % STRETCH_BYTES == 0 && whole - at >= 8 * (size_t)SAMPLE_BYTES)
            choose_common(bytes + at, min64(STRETCH_BYTES, whole - at), &common);
        const size_t size = min64(PIECE_BYTES, whole - at);
        if (common.count <= MOST_COMMON / 4)
            count_piece(bytes + at, size, &common, MOST_COMMON / 4, tables);
        else
            count_piece(bytes + at, size, &common, MOST_COMMON, tables);
    }
    count_portable(bytes + whole, count - whole, tables);
}
#endif

void ck_count_bytes(enum cpu_level cpu, const uint8_t *bytes, size_t count, uint64_t counts[256])
{
    for (size_t done = 0; done < count; done += UINT32_MAX) {
        struct tables tables = {{{0}}};
        BY_CPU(cpu, count_portable, count_portable, count_avx512)
        (bytes + done, min64(count - done, UINT32_MAX), &tables);
        for (unsigned byte = 0; byte < 256; byte++) {
            uint32_t sum = 0;
            for (unsigned k = 0; k < TABLES; k++)
                sum += tables.counts[k][byte];
            counts[byte] += sum;
        }
    }
}
