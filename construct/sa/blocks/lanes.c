#include "construct/sa/blocks/lanes.h"

#include "lib/intrinsics.h"

/* ---- A lane at a time ----
 *
 *     prefetch for lane 0, 1, 2, ... | take the edge of lane 0, 1, 2, ... | prefetch ...
 *
 * In a loop of their own the prefetches overlap more page walks than spread among the edges. */

INLINE uint64_t *advance_singly(struct advance advance, uint64_t rounds, uint64_t *rows,
                                unsigned shift)
{
    const struct lf_table table = *advance.table;
    struct lane *end = advance.lanes + advance.lane_count;
    for (; rounds > 0; rounds--) {
        for (const struct lane *lane = advance.lanes; lane < end; lane++) {
            prefetch_digits(&table, lane->edge->link % DEGREE, lane->place);
            __builtin_prefetch(lane->at - LANE_PADDING / 2);
        }
        for (struct lane *lane = advance.lanes; lane < end; lane++) {
            const struct lf_edge edge = *lane->edge;
            const uint64_t place =
                edge.base + digits_before(&table, edge.link % DEGREE, lane->place);
            /* No branch: which paths end here cannot be predicted. */
            const uint64_t ended = edge.link < DEGREE;
            const uint8_t *at = lane->at - (ended << shift);
            lane->place = *rows = place;
            lane->edge = &table.edges[edge.link / DEGREE | (symbol_at(at, shift, 0) & -ended)];
            lane->at = at;
            rows += ended;
        }
    }
    return rows;
}

#define DEFINE_ADVANCE(NAME, TARGET, KERNEL)                                              \
    TARGET static uint64_t *NAME(struct advance advance, uint64_t rounds, uint64_t *rows) \
    {                                                                                     \
        return advance.shift == 0   ? KERNEL(advance, rounds, rows, 0)                    \
               : advance.shift == 1 ? KERNEL(advance, rounds, rows, 1)                    \
                                    : KERNEL(advance, rounds, rows, 2);                   \
    }

DEFINE_ADVANCE(advance_portable, , advance_singly)

#ifdef HAVE_X86_KERNELS
DEFINE_ADVANCE(advance_avx2, TARGET_AVX2, advance_singly)

/* ---- AVX-512: eight lanes at a time ----
 *
 * Above, an edge takes about 95 instructions, and those cost more than its cache misses. Here only
 * the loads go lane by lane. The lanes form two squads, so that the lines of one arrive while the
 * other computes:
 *
 *     first squad     look up  | step | read edges | aim | prefetch |
 *     second squad    prefetch |                         | look up  | step | read edges | aim */

#define SQUAD_LANES (LANES / 2)

typedef uint64_t eight __attribute__((vector_size(64), may_alias));

/* Lanes past `count` compute rubbish, but nothing is loaded for them. */
struct squad {
    _Alignas(64) uint64_t places[SQUAD_LANES];
    const uint8_t *at[SQUAD_LANES];
    /* The next edge is that many after the first as `keys` and `inner` say together. */
    const uint8_t *keys[SQUAD_LANES];
    const struct lf_edge *inner[SQUAD_LANES];
    struct lf_edge edges[SQUAD_LANES];
    /* What digits_before() reads, and then what it has found there. */
    const struct half *halves[SQUAD_LANES], *flips[SQUAD_LANES];
    const uint16_t *in_cell[SQUAD_LANES];
    const uint64_t *in_sheet[SQUAD_LANES];
    uint64_t matches[SQUAD_LANES][4];
    uint64_t at_middle[SQUAD_LANES];
    size_t count;
};

/* The key of a lane whose path goes on. */
static const uint32_t no_code = 0;

TARGET_AVX512 INLINE eight *vector_at(void *array, size_t lane)
{
    return (eight *)array + lane / 8;
}

/* The even or the odd words of two vectors. */
TARGET_AVX512 INLINE eight alternate(eight first, eight second, long long odd)
{
    return (eight)_mm512_permutex2var_epi64(
        (__m512i)first, _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14) + odd, (__m512i)second);
}

TARGET_AVX512 INLINE eight edge_words(struct squad *squad, size_t lane, long long word)
{
    const eight *edges = vector_at(squad->edges, 2 * lane);
    return alternate(edges[0], edges[1], word);
}

TARGET_AVX512 INLINE void aim(const struct lf_table *table, struct squad *squad)
{
    for (size_t lane = 0; lane < squad->count; lane += 8) {
        const eight place = *vector_at(squad->places, lane);
        const eight digit = edge_words(squad, lane, 1) % DEGREE;
        const eight cell = (uintptr_t)table->cells + place / CELL_DIGITS * sizeof(struct cell);
        const eight in_high = -(place / (CELL_DIGITS / 2) % 2);
        *vector_at(squad->halves, lane) = cell + (in_high & offsetof(struct cell, high));
        *vector_at(squad->flips, lane) =
            (uintptr_t)table->masks->flips + digit * sizeof(struct half);
        *vector_at(squad->in_cell, lane) =
            cell + offsetof(struct cell, before_high) + digit * sizeof(uint16_t);
        *vector_at(squad->in_sheet, lane) =
            (uintptr_t)table->sheets + (place / SHEET_DIGITS * DEGREE + digit) * sizeof(uint64_t);
    }
}

INLINE void prefetch_lane(const struct squad *squad, size_t lane)
{
    __builtin_prefetch(squad->halves[lane], 0, 0);
    __builtin_prefetch((const uint8_t *)squad->halves[lane] + sizeof(struct half) - 1, 0, 0);
    __builtin_prefetch(squad->in_cell[lane], 0, 0);
    __builtin_prefetch(squad->in_sheet[lane]);
}

TARGET_AVX512 INLINE void look_up(struct squad *squad, const struct squad *other)
{
#pragma GCC unroll 2
    for (size_t lane = 0, count = squad->count; lane < count; lane++) {
        prefetch_lane(other, lane);
        match_digit(squad->halves[lane], squad->flips[lane], squad->matches[lane]);
        squad->at_middle[lane] = *squad->in_sheet[lane] + *squad->in_cell[lane];
    }
}

/* The two words of matching places, for each of four lanes. */
TARGET_AVX512 INLINE eight join_matches(const eight *matches)
{
    const __m512i first = (__m512i)matches[0];
    const __m512i second = (__m512i)matches[1];
    return (eight)(_mm512_shuffle_i64x2(first, second, 0x88) &
                   _mm512_shuffle_i64x2(first, second, 0xdd));
}

/* As digits_before(). */
TARGET_AVX512 INLINE eight count_digits(struct squad *squad, size_t lane)
{
    const eight *matches = vector_at(squad->matches, 4 * lane);
    const eight first = join_matches(matches);
    const eight second = join_matches(matches + 2);
    const eight place = *vector_at(squad->places, lane);
    const eight in_low = place / (CELL_DIGITS / 2) % 2 - 1;
    const __m512i within = (__m512i)(place % (CELL_DIGITS / 2));
    const __m512i all = _mm512_set1_epi64(-1);
    /* A shift by 64 or more leaves nothing. */
    const eight before[2] = {
        ~(eight)_mm512_sllv_epi64(all, within),
        ~(eight)_mm512_sllv_epi64(all, _mm512_subs_epu8(within, _mm512_set1_epi64(64)))};
    eight between = {0};
    for (unsigned word = 0; word < 2; word++)
        between += (eight)_mm512_popcnt_epi64(
            (__m512i)(alternate(first, second, word) & (before[word] ^ in_low)));
    return *vector_at(squad->at_middle, lane) + ((between ^ in_low) - in_low);
}

TARGET_AVX512 INLINE uint64_t *step(const struct lf_table *table, struct squad *squad,
                                    uint64_t *rows, unsigned shift)
{
    for (size_t lane = 0, count = squad->count; lane < count; lane += 8) {
        const eight link = edge_words(squad, lane, 1);
        const eight place = edge_words(squad, lane, 0) + count_digits(squad, lane);
        const __mmask8 ended =
            _mm512_mask_cmplt_epu64_mask((__mmask8)_bzhi_u32(0xff, (unsigned)(count - lane)),
                                         (__m512i)link, _mm512_set1_epi64(DEGREE));
        _mm512_storeu_si512(rows, _mm512_maskz_compress_epi64(ended, (__m512i)place));
        rows += count_ones(ended);
        const eight at =
            *vector_at(squad->at, lane) - (eight)_mm512_maskz_set1_epi64(ended, 1LL << shift);
        *vector_at(squad->places, lane) = place;
        *vector_at(squad->at, lane) = at;
        *vector_at(squad->keys, lane) = (eight)_mm512_mask_mov_epi64(
            _mm512_set1_epi64((long long)(uintptr_t)&no_code), ended, (__m512i)at);
        *vector_at(squad->inner, lane) =
            (uintptr_t)table->edges + link / DEGREE * sizeof(struct lf_edge);
    }
    return rows;
}

INLINE const struct lf_edge *next_edge(const struct squad *squad, size_t lane, unsigned shift)
{
    return squad->inner[lane] + symbol_at(squad->keys[lane], shift, 0);
}

TARGET_AVX512 INLINE void read_edges(struct squad *squad, unsigned shift)
{
#pragma GCC unroll 4
    for (size_t lane = 0, count = squad->count; lane < count; lane++)
        squad->edges[lane] = *next_edge(squad, lane, shift);
}

TARGET_AVX512 INLINE uint64_t *advance_squads(struct advance advance, uint64_t rounds,
                                              uint64_t *rows, unsigned shift)
{
    const struct lf_table table = *advance.table;
    struct squad squads[2] = {{.count = 0}, {.count = 0}};
    for (size_t k = 0; k < advance.lane_count; k++) {
        const struct lane *lane = &advance.lanes[k];
        struct squad *squad = &squads[k % 2];
        squad->places[squad->count] = lane->place;
        squad->at[squad->count] = lane->at;
        squad->keys[squad->count] = (const uint8_t *)&no_code;
        squad->inner[squad->count] = lane->edge;
        squad->edges[squad->count++] = *lane->edge;
        __builtin_prefetch(lane->at - LANE_PADDING);
    }
    aim(&table, &squads[0]);
    aim(&table, &squads[1]);
    for (uint64_t turn = 0; turn < 2 * rounds; turn++) {
        struct squad *squad = &squads[turn % 2];
        look_up(squad, &squads[1 - turn % 2]);
        rows = step(&table, squad, rows, shift);
        read_edges(squad, shift);
        aim(&table, squad);
    }
    for (size_t k = 0; k < advance.lane_count; k++) {
        const struct squad *squad = &squads[k % 2];
        advance.lanes[k].place = squad->places[k / 2];
        advance.lanes[k].at = squad->at[k / 2];
        advance.lanes[k].edge = next_edge(squad, k / 2, shift);
    }
    return rows;
}

DEFINE_ADVANCE(advance_avx512, TARGET_AVX512, advance_squads)
#endif

uint64_t *ck_advance_lanes(enum cpu_level cpu, struct advance advance, uint64_t rounds,
                           uint64_t *rows)
{
    ASSERT(advance.lane_count <= LANES && advance.shift <= 2);
    return BY_CPU(cpu, advance_portable, advance_avx2, advance_avx512)(advance, rounds, rows);
}
