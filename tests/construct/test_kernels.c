/* Every kernel of this processor against a naive reference. It does without Check, so that it can
 * be cross-compiled. */
#include "construct/lcp/lcp.h"
#include "construct/sa/sais/sais.h"
#include "construct/sa/sorter.h"
#include "construct/wt/partition.h"
#include "cst/parts/lcp/dac_split.h"
#include "cst/topology/bp.h"
#include "lib/bits/histogram.h"
#include "lib/bits/pack.h"
#include "lib/bits/row_list.h"
#include "lib/checksum.h"
#include "tests/support/texts.h"

#include <stdio.h>
#include <stdlib.h>

#define MOST 300u

static bool packs(struct job *job, unsigned seed)
{
    uint64_t state = seed;
    const unsigned width = 1 + seed % 64;
    const size_t count = random_below(&state, MOST);
    uint64_t values[MOST];
    uint64_t packed[MOST + 8] = {0};
    uint64_t unpacked[MOST];
    for (size_t k = 0; k < count; k++)
        packed[k] = values[k] = random_next(&state) & low_bits(width);
    ck_pack(job->cpu, packed, width, count);
    for (size_t bit = 0; bit < div_up(count * width, 64) * 64; bit++)
        TRY(bit_at(packed, bit) == (bit < count * width && values[bit / width] >> bit % width & 1));
    const size_t first = random_below(&state, count + 1);
    ck_unpack(job->cpu, (uint8_t *)packed + first * width / 8, first * width % 8, width,
              count - first, unpacked);
    return memcmp(unpacked, values + first, (count - first) * sizeof *values) == 0;
}

static bool make_mixed(const void *width, uint64_t first, size_t count, uint64_t *out)
{
    for (size_t k = 0; k < count; k++)
        out[k] = mix64(first + k) & low_bits(*(const unsigned *)width);
    return true;
}

/* Of every width, and ending just before, at or after the end of a checksum's chunk. */
static bool fills(struct job *job, unsigned seed)
{
    uint64_t state = seed;
    const unsigned width = 1 + seed % 64;
    const uint64_t offset = 8 + seed / 64 % 2;
    const uint64_t length =
        (1 + width / 32) * CHECKSUM_CHUNK * 8 / width - random_below(&state, 140 / width + 2);
    const uint64_t size = offset + div_up(length * width, 64) * 8;
    uint8_t *bytes = ck_alloc(job, size + 8, 1);
    memset(bytes, 0x5a, size);
    const struct vector vector = {ck_file_in_memory(job, bytes, size, "vector"), offset, length,
                                  width};
    uint64_t checksum;
    TRY(ck_vector_fill(job, &vector, (struct value_maker){make_mixed, &width}, &checksum));
    for (uint64_t k = 0; k < length; k++)
        TRY(packed_get(bytes + offset, k * width, width) == (mix64(k) & low_bits(width)));
    for (uint64_t bit = length * width; bit < 8 * (size - offset); bit++)
        TRY(packed_get(bytes + offset, bit, 1) == 0);
    for (uint64_t first = 0; first < size; first += CHECKSUM_CHUNK)
        checksum -=
            ck_hash(bytes + first, min64(CHECKSUM_CHUNK, size - first), first / CHECKSUM_CHUNK);
    return checksum == 0 && bytes[0] == 0x5a && bytes[offset - 1] == 0x5a;
}

/* From every other byte or bit down to almost none. */
static bool lists(struct job *job, unsigned seed)
{
    uint64_t state = seed;
    const size_t count = random_below(&state, MOST);
    const uint64_t rarity = UINT64_C(1) << seed % 8;
    uint8_t bytes[MOST];
    uint64_t bitmap[MOST / 64 + 2] = {0};
    for (size_t k = 0; k < count; k++) {
        bytes[k] = (uint8_t)(seed + random_below(&state, rarity));
        if (bytes[k] == (uint8_t)seed)
            set_bit(bitmap + 1, k);
    }
    uint32_t rows[MOST + ROW_LIST_SLACK];
    uint64_t ones[MOST + LIST_SLACK];
    const size_t listed = ck_list_equal(job->cpu, bytes, count, (uint8_t)seed, rows);
    TRY(ck_list_ones(job->cpu, bitmap, 1, div_up(count, 64), ones) == listed);
    size_t next = 0;
    for (size_t k = 0; k < count; k++) {
        if (bytes[k] != (uint8_t)seed)
            continue;
        TRY(next < listed && rows[next] == k && ones[next] == 64 + k);
        next++;
    }
    return next == listed;
}

/* From one byte that fills its counters to all 256, and around the sizes at which the forms cut. */
static bool counts_bytes(struct job *job, unsigned seed)
{
    static const size_t sizes[] = {0, 2048, 16320, 32640, 34688, 70000};
    uint64_t state = seed;
    const size_t near = sizes[seed % COUNT_OF(sizes)];
    const size_t count = near - min64(near, 2) + random_below(&state, 70);
    const uint64_t sigma = UINT64_C(1) << random_below(&state, 9);
    uint8_t *bytes = ck_alloc(job, count, 1);
    uint64_t expected[256] = {[7] = seed};
    uint64_t counts[256] = {[7] = seed};
    for (size_t k = 0; k < count; k++) {
        const uint64_t among = random_below(&state, 50) > 0 || seed % 5 == 0 ? sigma : 256;
        bytes[k] = (uint8_t)(seed + k / 20000 + 37 * random_below(&state, among));
        expected[bytes[k]]++;
    }
    ck_count_bytes(job->cpu, bytes, count, counts);
    return memcmp(counts, expected, sizeof counts) == 0;
}

static bool partitions(struct job *job, unsigned seed)
{
    uint64_t state = seed;
    const unsigned shift = seed % 2 * 2;
    const size_t count = random_below(&state, MOST);
    const uint32_t bound = (uint32_t)random_below(&state, 256);
    uint32_t original[MOST];
    uint32_t keys[MOST + PARTITION_SLACK] = {0};
    uint32_t upper[MOST + PARTITION_SLACK];
    uint64_t bits[MOST / 64 + 1];
    const uint64_t run_length = UINT64_C(1) << random_below(&state, 8);
    for (size_t k = 0; k < count; k++) {
        const bool repeats = k > 0 && random_below(&state, run_length);
        original[k] = repeats ? original[k - 1] : (uint32_t)random_below(&state, 256);
        set_symbol(keys, shift, k, original[k]);
    }
    const size_t ones = ck_partition_keys(job->cpu, shift, keys, count, bound, upper, bits);
    size_t taken[2] = {0};
    for (size_t k = 0; k < count; k++) {
        const bool side = original[k] >= bound;
        TRY(bit_at(bits, k) == side &&
            symbol_at(side ? upper : keys, shift, taken[side]++) == original[k]);
    }
    return ones == taken[1] && (count % 64 == 0 || bits[count / 64] >> count % 64 == 0);
}

static bool splits_digits(struct job *job, unsigned seed)
{
    uint64_t state = seed;
    const size_t count = random_below(&state, MOST);
    uint64_t original[MOST];
    uint64_t values[MOST + 64];
    uint64_t digits[MOST / 16 + 4];
    uint64_t more[MOST / 64 + 1];
    for (size_t k = 0; k < count; k++)
        values[k] = original[k] = random_next(&state) >> (random_below(&state, 2) ? 59 : 26);
    const size_t kept =
        ck_dac_split(job->cpu, seed % 2 ? values : original, count, values, digits, more);
    size_t longer = 0;
    for (size_t k = 0; k < count; k++) {
        TRY((digits[k / 16] >> k % 16 * 4) % 16 == original[k] % 16 &&
            bit_at(more, k) == (original[k] >= 16));
        TRY(original[k] < 16 || values[longer++] == original[k] / 16);
    }
    return kept == longer;
}

static bool matches_naive_bp(struct job *job, const uint64_t *values, size_t count)
{
    struct vector lcp;
    uint8_t *expected = ck_alloc(job, count, 3);
    uint64_t *bp = bitmap_allocate(job, 2 * count);
    uint64_t *first_child = bitmap_allocate(job, count);
    TRY(ck_vector_in_memory(job, values, count, 64, "LCP", &lcp) &&
        ck_bp_build(job, &lcp, bp, first_child));
    naive_bp(values, count, expected, expected + 2 * count);
    for (size_t k = 0; k < 3 * count; k++)
        TRY(expected[k] == (k < 2 * count ? bit_at(bp, k) : bit_at(first_child, k - 2 * count)));
    return true;
}

/* Values that no short text has: beyond 31 bits, and long climbs by uneven steps. */
static bool balances(struct job *job, unsigned seed)
{
    uint64_t state = seed;
    uint64_t values[3 * MOST] = {0};
    for (size_t k = 1; k < COUNT_OF(values); k++)
        values[k] = random_below(&state, 1 + seed % 150) == 0
                        ? random_below(&state, values[k - 1] + 3)
                        : values[k - 1] + (random_below(&state, 3) << seed % 28);
    return matches_naive_bp(job, values, COUNT_OF(values));
}

static bool sorts(struct job *job, const struct text *text, const uint64_t *expected,
                  struct rows_out *out)
{
    const uint64_t length = text->length;
    uint32_t *induced = ck_alloc(job, length, sizeof *induced);
    *out = (struct rows_out){.text = text};
    TRY(ck_vector_in_memory(job, ck_alloc(job, length, 8), length, 64, "SA", &out->sa) &&
        ck_vector_in_memory(job, ck_alloc(job, length, 1), length, 8, "BWT", &out->bwt) &&
        ck_sais_array(job, text, induced, 2) && ck_sort_suffixes(job, CSTKIT_SA_SAIS, out));
    for (size_t row = 0; row < length; row++)
        TRY(induced[row] == expected[row] &&
            out->bwt.file->memory[row] == text->bytes[(expected[row] + length - 1) % length]);
    return memcmp(out->sa.file->memory, expected, length * 8) == 0;
}

static bool builds(struct job *job, unsigned seed)
{
    const struct sample sample = sample_text(seed);
    const uint64_t length = sample.length + 1;
    uint64_t *sa = naive_sa(sample.bytes, sample.length, 1);
    uint64_t *lcp = naive_lcp(sample.bytes, sample.length, 1, sa);
    struct text text = {ck_alloc(job, length + TEXT_PADDING, 1), length, 256, 0};
    memcpy(text.bytes, sample.bytes, sample.length);
    struct rows_out out;
    struct output found = {0};
    const bool right =
        sorts(job, &text, sa, &out) &&
        ck_vector_in_memory(job, ck_alloc(job, length, 8), length, 64, "LCP", &found.vector) &&
        ck_lcp(&(struct lcp_task){job, &text, out.sa, out.bwt, &found, NULL},
               CSTKIT_LCP_TWO_PHASE) &&
        memcmp(found.vector.file->memory, lcp, length * 8) == 0 &&
        matches_naive_bp(job, lcp, length);
    free(sample.bytes);
    free(sa);
    free(lcp);
    return right;
}

static const struct {
    const char *name;
    bool (*holds)(struct job *job, unsigned seed);
} properties[] = {
    {"packs", packs},           {"fills", fills},
    {"lists", lists},           {"counts bytes", counts_bytes},
    {"partitions", partitions}, {"splits digits", splits_digits},
    {"balances", balances},     {"builds", builds},
};

static bool holds_for_all_seeds(enum cpu_level cpu, size_t property)
{
    for (unsigned seed = 0; seed < SAMPLE_COUNT; seed++) {
        struct job job;
        bool holds = ck_job_begin(&job, NULL);
        job.cpu = cpu;
        job.tiny = seed % 4 != 3;
        job.threads = 1 + (seed % 8 == 0);
        holds = holds && properties[property].holds(&job, seed);
        if (!holds)
            printf("kernel %u fails '%s' with seed %u %s\n", cpu, properties[property].name, seed,
                   job.error.message);
        ck_job_end(&job, NULL);
        TRY(holds);
    }
    return true;
}

int main(void)
{
    unsigned outcomes[2] = {0};
    for (enum cpu_level cpu = CPU_PORTABLE; cpu <= ck_cpu_best(); cpu++)
        for (size_t property = 0; property < COUNT_OF(properties); property++)
            outcomes[holds_for_all_seeds(cpu, property)]++;
    printf("kernels: %u passed, %u failed\n", outcomes[true], outcomes[false]);
    return outcomes[false] > 0;
}
