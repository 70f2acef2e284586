/* The passes of phase 1, a row at a time. No branch here depends on the data, but in the portable
 * forms. The contracts are in the header. */
#include "construct/lcp/phase1_kernels.h"

/* ---- Pass 1: classify ---- */

static size_t classify_rows(struct rows rows, const uint8_t *from[256], uint32_t *list)
{
    size_t listed = 0;
    uint8_t previous = rows.bwt[-1];
    for (size_t row = 0; row < rows.count; row++) {
        const uint8_t symbol = rows.bwt[row];
        const unsigned longer = *from[symbol]++;
        rows.values[row] = (uint8_t)(longer - (longer > 0));
        list[listed] = (uint32_t)row;
        /* Irreducible, or LCP[LF[row]] tells too little: it is 0 or the cap. */
        listed += (symbol != previous) | (longer - 1 >= rows.cap - 1);
        previous = symbol;
    }
    return listed;
}

size_t ck_lcp_classify(enum cpu_level cpu, struct rows rows, const uint8_t *from[256],
                       uint32_t *list)
{
    static const uint8_t zeros[CHUNK_ROWS];
    ASSERT(rows.count <= CHUNK_ROWS);
    const uint8_t *queues[256];
    for (unsigned symbol = 0; symbol < 256; symbol++)
        queues[symbol] = from[symbol] ? from[symbol] : zeros;
    const size_t listed = BY_CPU(rows.by_windows ? cpu : CPU_PORTABLE, classify_rows, classify_rows,
                                 ck_lcp_classify_windows)(rows, queues, list);
    for (unsigned symbol = 0; symbol < 256; symbol++)
        from[symbol] = from[symbol] ? queues[symbol] : NULL;
    return listed;
}

/* ---- Pass 2: compare ---- */

/* The time goes to finding the text's pages, more than to fetching its lines. So a batch of pairs
 * goes through all rounds while its pages are in the TLB. On the benchmark's texts 512 and 1,024
 * are best, and a whole chunk takes 5 to 20% longer. */
#define BATCH 1024u
/* Lines of each suffix between a prefetch and its use: 48 beat 12 and 24 by up to 10%. */
#define LINES_AHEAD 48u
/* Bytes compared at a time: a cache line. */
#define STEP 64u

/* How many of STEP bytes agree. */
typedef uint64_t (*step_fn)(const uint8_t *first, const uint8_t *second);

INLINE const uint8_t *unread(struct text text, uint64_t position, uint64_t known)
{
    return text.bytes + ((position + known) << text.shift);
}

/* Compares `steps` more lines of each listed pair, and keeps those in the list that are still open.
 * A loop per pair would stall at each line that was not prefetched, and mispredict its end.
 *
 *     list:  | still open | done  ...  | compare | in flight ... | prefetch | waiting ...
 *                         ^ kept       ^ k - ahead               ^ k */
INLINE size_t compare_round(struct text text, struct comparisons pairs, uint32_t *list,
                            size_t count, unsigned steps, step_fn step)
{
    const size_t ahead = LINES_AHEAD / max64(steps, 1);
    size_t kept = 0;
    for (size_t k = 0; k < count + ahead; k++) {
        if (k < count) {
            const uint8_t *first = unread(text, pairs.first[list[k]], pairs.values[list[k]]);
            const uint8_t *second = unread(text, pairs.second[list[k]], pairs.values[list[k]]);
            for (size_t line = 0; line <= steps; line++) {
                __builtin_prefetch(first + line * STEP - (line > 0));
                __builtin_prefetch(second + line * STEP - (line > 0));
            }
        }
        if (k < ahead)
            continue;
        const uint32_t pair = list[k - ahead];
        const uint64_t known = pairs.values[pair];
        ASSERT(known < pairs.cap && pairs.first[pair] != pairs.second[pair]);
        const uint8_t *first = unread(text, pairs.first[pair], known);
        const uint8_t *second = unread(text, pairs.second[pair], known);
        /* With no steps, one symbol decides. After a mismatch, further steps add nothing. */
        uint64_t more =
            steps ? 0
                  : (uint64_t)(symbol_at(first, text.shift, 0) == symbol_at(second, text.shift, 0))
                        << text.shift;
        for (unsigned line = 0; line < steps; line++)
            more += step(first + more, second + more);
        const uint64_t value = min64(known + (more >> text.shift), pairs.cap);
        pairs.values[pair] = (uint8_t)value;
        list[kept] = pair;
        kept += (more == (uint64_t)steps * STEP) & (value < pairs.cap);
    }
    return kept;
}

/* Most pairs differ within a line. Most of the others lie in a long repeat, and three more lines
 * take them to the cap. A pair that starts at the threshold needs a single symbol. */
INLINE void compare_pairs(struct text text, struct comparisons pairs, uint32_t *list, size_t count,
                          step_fn step)
{
    uint32_t at_threshold[BATCH];
    size_t last = 0;
    size_t open = 0;
    for (size_t k = 0; k < count; k++) {
        const uint32_t pair = at_threshold[last] = list[open] = list[k];
        const bool is_last = pairs.values[pair] == pairs.cap - 1;
        last += is_last;
        open += !is_last;
    }
    compare_round(text, pairs, at_threshold, last, 0, step);
    open = compare_round(text, pairs, list, open, 1, step);
    while (open > 0)
        open = compare_round(text, pairs, list, open, 3, step);
}

typedef void (*compare_fn)(const struct text *text, struct comparisons pairs, uint32_t *list,
                           size_t count);

#define DEFINE_COMPARE(name, target, step)                                                     \
    target static void name(const struct text *text, struct comparisons pairs, uint32_t *list, \
                            size_t count)                                                      \
    {                                                                                          \
        if (text->shift == 0)                                                                  \
            compare_pairs((struct text){.bytes = text->bytes}, pairs, list, count, step);      \
        else                                                                                   \
            compare_pairs(*text, pairs, list, count, step);                                    \
    }

static inline uint64_t step_portable(const uint8_t *first, const uint8_t *second)
{
    return common_bytes(first, second, STEP);
}

DEFINE_COMPARE(compare_portable, , step_portable)

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 static inline uint64_t step_avx2(const uint8_t *first, const uint8_t *second)
{
    return _tzcnt_u64(~equal_bytes_avx2(first, _mm256_loadu_si256((const void *)second),
                                        _mm256_loadu_si256((const void *)(second + 32))));
}

TARGET_AVX512 static inline uint64_t step_avx512(const uint8_t *first, const uint8_t *second)
{
    return _tzcnt_u64(
        _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(first), _mm512_loadu_si512(second)));
}

DEFINE_COMPARE(compare_avx2, TARGET_AVX2, step_avx2)
DEFINE_COMPARE(compare_avx512, TARGET_AVX512, step_avx512)
#endif

void ck_lcp_compare(enum cpu_level cpu, const struct text *text, struct comparisons pairs,
                    uint32_t *list, size_t count)
{
    const compare_fn compare = BY_CPU(cpu, compare_portable, compare_avx2, compare_avx512);
    for (size_t done = 0; done < count; done += BATCH)
        compare(text, pairs, list + done, min64(BATCH, count - done));
}

void ck_lcp_compare_all(enum cpu_level cpu, const struct text *text, struct comparisons pairs,
                        size_t count)
{
    uint32_t list[BATCH];
    memset(pairs.values, 0, count);
    for (size_t done = 0; done < count; done += BATCH) {
        for (size_t k = 0; k < BATCH; k++)
            list[k] = (uint32_t)(done + k);
        ck_lcp_compare(cpu, text, pairs, list, min64(BATCH, count - done));
    }
}

/* ---- Pass 3: induce ---- */

/* The minima of the symbols that have a queue, side by side. All other symbols share lane 0. Each
 * row lowers all lanes to its value + 1, reads its own, and raises that to 255 again. */
struct lanes {
    _Alignas(64) uint8_t minima[256];
    uint8_t *to[256];
    uint8_t of[256]; /* by symbol */
    unsigned count;
};

/* A window into this has 255 in one lane only. */
static const uint8_t one_hot[512] = {[256] = 255};

INLINE uint8_t one_longer(uint8_t value, unsigned cap)
{
    return (uint8_t)min64(value + 1u, cap);
}

static void induce_portable(struct rows rows, struct lanes *lanes)
{
    uint8_t minima[256];
    uint8_t lowered[256];
    memcpy(minima, lanes->minima, sizeof minima);
    const size_t used = div_up(lanes->count, 16) * 16;
    /* No lane but the last row's own is above this, so a run in one lane can skip the others. */
    uint8_t ceiling = 255;
    for (size_t row = 0, last_lane = SIZE_MAX; row < rows.count; row++) {
        const size_t lane = lanes->of[rows.bwt[row]];
        const uint8_t value = one_longer(rows.values[row], rows.cap);
        ASSERT(lane < lanes->count && lanes->to[lane]);
        if (lane == last_lane && value >= ceiling) {
            *lanes->to[lane]++ = value;
            continue;
        }
        const uint8_t *hot = one_hot + 256 - lane;
        for (size_t k = 0; k < used; k++) {
            lowered[k] = minima[k] < value ? minima[k] : value;
            minima[k] = lowered[k] | hot[k];
        }
        ceiling = value;
        last_lane = lane;
        *lanes->to[lane]++ = lowered[lane];
    }
    memcpy(lanes->minima, minima, sizeof minima);
}

#ifdef HAVE_X86_KERNELS
/* The lanes stay in registers, so the number of those is a constant. */
TARGET_AVX2 INLINE void induce_in_registers(struct rows rows, struct lanes *lanes, size_t used)
{
    __m256i minima[8];
    __m256i lowered[8];
    for (size_t k = 0; k < used; k++)
        minima[k] = _mm256_load_si256((const void *)(lanes->minima + 32 * k));
    for (size_t row = 0; row < rows.count; row++) {
        const size_t lane = lanes->of[rows.bwt[row]];
        const __m256i value = _mm256_set1_epi8((char)one_longer(rows.values[row], rows.cap));
#pragma GCC unroll 8
        for (size_t k = 0; k < used; k++) {
            const void *hot = one_hot + 256 - lane + 32 * k;
            lowered[k] = _mm256_min_epu8(minima[k], value);
            minima[k] = _mm256_or_si256(lowered[k], _mm256_loadu_si256(hot));
        }
        *lanes->to[lane]++ = ((const uint8_t *)lowered)[lane];
    }
    for (size_t k = 0; k < used; k++)
        _mm256_store_si256((void *)(lanes->minima + 32 * k), minima[k]);
}

TARGET_AVX2 static void induce_avx2(struct rows rows, struct lanes *lanes)
{
    if (lanes->count <= 32)
        induce_in_registers(rows, lanes, 1);
    else if (lanes->count <= 64)
        induce_in_registers(rows, lanes, 2);
    else if (lanes->count <= 128)
        induce_in_registers(rows, lanes, 4);
    else
        induce_in_registers(rows, lanes, 8);
}
#endif

static void induce_rows(enum cpu_level cpu, struct rows rows, uint8_t minima[256], uint8_t *to[256])
{
    uint8_t ignored[CHUNK_ROWS];
    struct lanes lanes = {.to = {ignored}, .count = 1};
    for (unsigned symbol = rows.least_forward; symbol < 256; symbol++) {
        if (to[symbol]) {
            lanes.minima[lanes.count] = minima[symbol];
            lanes.to[lanes.count] = to[symbol];
            lanes.of[symbol] = (uint8_t)lanes.count++;
        }
    }
    BY_CPU(cpu, induce_portable, induce_avx2, induce_avx2)(rows, &lanes);
    uint8_t least = 255;
    for (size_t row = 0; row < rows.count; row++)
        least = rows.values[row] < least ? rows.values[row] : least;
    for (unsigned symbol = rows.least_forward; symbol < 256; symbol++) {
        const size_t lane = lanes.of[symbol];
        minima[symbol] =
            lane ? lanes.minima[lane] : (uint8_t)min64(minima[symbol], one_longer(least, rows.cap));
        to[symbol] = lane ? lanes.to[lane] : NULL;
    }
}

void ck_lcp_induce(enum cpu_level cpu, struct rows rows, uint8_t minima[256], uint8_t *to[256])
{
    /* The sentinel leads back to row 0, which leaves lane 0 free. */
    ASSERT(rows.count > 0 && rows.count <= CHUNK_ROWS && rows.least_forward > 0);
    if (rows.least_forward > UINT8_MAX)
        return;
#ifdef HAVE_X86_KERNELS
    if (rows.by_windows && cpu == CPU_AVX512) {
        ck_lcp_induce_windows(rows, minima, to);
        return;
    }
#endif
    induce_rows(cpu, rows, minima, to);
}
