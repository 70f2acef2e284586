/* The kernels of phase 1 in every form, against their definitions, and the phases at their real
 * block sizes. Needs no test framework, so that it also runs in an emulator. */
#include "construct/lcp/lcp.h"
#include "construct/lcp/packed_text.h"
#include "tests/support/naive.h"

#include <stdio.h>
#include <stdlib.h>

#define MOST 400u
#define UNTOUCHED 0xa5u

struct chunk_case {
    uint8_t bwt[1 + MOST];
    uint8_t values[MOST];
    uint8_t queues[256][MOST + 1];
    struct phase1_rows rows;
};

/* Runs of symbols from an alphabet of any size that lies anywhere among the bytes. */
static void make_rows(uint64_t *state, struct chunk_case *chunk)
{
    const unsigned sigma = 1 + (unsigned)random_below(state, UINT64_C(1) << random_below(state, 9));
    const unsigned least = (unsigned)random_below(state, 257 - sigma);
    const unsigned cap = random_below(state, 2) ? 255 : 2 + (unsigned)random_below(state, 254);
    const uint64_t run_length = 2 + random_below(state, UINT64_C(1) << random_below(state, 6));
    for (size_t k = 0; k <= MOST; k++)
        chunk->bwt[k] = k > 0 && random_below(state, run_length)
                            ? chunk->bwt[k - 1]
                            : (uint8_t)(least + random_below(state, sigma));
    chunk->rows =
        (struct phase1_rows){.bwt = chunk->bwt + 1,
                             .values = chunk->values,
                             .count = 1 + random_below(state, MOST),
                             .cap = cap,
                             .least_forward = least + 1 + (unsigned)random_below(state, sigma),
                             .by_windows = random_below(state, 2)};
}

static uint8_t random_value(uint64_t *state, unsigned cap)
{
    return (uint8_t)(random_below(state, 2) ? cap - random_below(state, 3)
                                            : random_below(state, cap + 1));
}

static bool classifies(struct job *job, uint64_t seed)
{
    static struct chunk_case chunk;
    make_rows(&seed, &chunk);
    const struct phase1_rows rows = chunk.rows;
    const uint8_t *from[256] = {0};
    const uint8_t *expected_from[256];
    for (unsigned symbol = 0; symbol < rows.least_forward; symbol++)
        from[symbol] = random_below(&seed, 4) ? chunk.queues[symbol] : NULL;
    size_t sizes[256] = {0};
    for (size_t row = 0; row < rows.count; row++)
        chunk.queues[rows.bwt[row]][sizes[rows.bwt[row]]++] = random_value(&seed, rows.cap);
    memcpy(expected_from, from, sizeof from);
    uint32_t list[MOST + ROW_LIST_SLACK];
    const size_t listed = ck_lcp_classify(job->cpu, rows, from, list);
    size_t next = 0;
    for (size_t row = 0; row < rows.count; row++) {
        const uint8_t symbol = rows.bwt[row];
        const unsigned longer = expected_from[symbol] ? *expected_from[symbol]++ : 0;
        TRY(rows.values[row] == (longer ? longer - 1 : 0));
        if (symbol != chunk.bwt[row] || longer == 0 || longer == rows.cap)
            TRY(next < listed && list[next++] == row);
    }
    return next == listed && memcmp(from, expected_from, sizeof from) == 0;
}

/* The least capped value + 1 of the rows before `end`, back to the last with `symbol`. */
static unsigned minimum_since(struct phase1_rows rows, size_t end, unsigned symbol, size_t ignored,
                              unsigned at_start)
{
    unsigned least = UINT8_MAX;
    for (size_t row = end; row-- > 0;) {
        if (rows.bwt[row] == symbol && row != ignored)
            return least;
        least = (unsigned)min64(least, min64(rows.values[row] + 1u, rows.cap));
    }
    return (unsigned)min64(least, at_start);
}

static bool induces(struct job *job, uint64_t seed)
{
    static struct chunk_case chunk;
    make_rows(&seed, &chunk);
    const struct phase1_rows rows = chunk.rows;
    for (size_t row = 0; row < rows.count; row++)
        rows.values[row] = random_value(&seed, rows.cap);
    memset(chunk.queues, UNTOUCHED, sizeof chunk.queues);
    uint8_t before[256];
    uint8_t minima[256];
    struct queues queues = {0};
    uint8_t **to = queues.to;
    for (unsigned symbol = 0; symbol < 256; symbol++) {
        minima[symbol] = before[symbol] = random_value(&seed, UINT8_MAX);
        if (symbol >= rows.least_forward && memchr(rows.bwt, (int)symbol, MOST))
            queues.ends[symbol] = to[symbol] = chunk.queues[symbol];
    }
    for (size_t row = 0; row < rows.count; row++)
        if (to[rows.bwt[row]])
            queues.ends[rows.bwt[row]]++;
    ck_lcp_induce(job->cpu, rows, minima, &queues);
    for (unsigned symbol = rows.least_forward; symbol < 256; symbol++) {
        const uint8_t *queue = chunk.queues[symbol];
        for (size_t row = 0; row < rows.count; row++)
            TRY(rows.bwt[row] != symbol ||
                *queue++ == minimum_since(rows, row + 1, symbol, row, before[symbol]));
        TRY(*queue == UNTOUCHED && (!to[symbol] || to[symbol] == queue));
        TRY(minima[symbol] == minimum_since(rows, rows.count, symbol, SIZE_MAX, before[symbol]));
    }
    return true;
}

/* Two copies of a string differ in one byte of one symbol; pair k starts k symbols before that. */
static bool compares(struct job *job, uint64_t seed)
{
    const unsigned shift = (unsigned)(seed % 3);
    const unsigned cap = seed % 2 ? 255 : 2 + (unsigned)random_below(&seed, 254);
    const size_t size = (size_t)MOST << shift;
    const struct text text = {ck_alloc(job, 2 * size + COMPARE_SLACK, 1), 0, 0, shift};
    TRY(text.bytes);
    random_text(&seed, 256, text.bytes, size);
    memcpy(text.bytes + size, text.bytes, size);
    text.bytes[size - 1 - random_below(&seed, 1u << shift)] ^= 1;
    uint64_t first[MOST];
    uint64_t second[MOST];
    uint8_t values[MOST];
    uint8_t expected[MOST];
    uint32_t list[MOST];
    size_t listed = 0;
    for (uint32_t k = 0; k < MOST; k++) {
        first[k] = MOST - 1 - k;
        second[k] = MOST + first[k];
        values[k] = expected[k] = (uint8_t)min64(random_value(&seed, cap), min64(k, cap - 1));
        if (random_below(&seed, 8)) {
            list[listed++] = k;
            expected[k] = (uint8_t)min64(k, cap);
        }
    }
    ck_lcp_compare(job->cpu, &text, (struct comparisons){first, second, values, cap}, list, listed);
    return memcmp(values, expected, MOST) == 0;
}

/* Copies of a string of two to four symbols, with changes, and two stray symbols that look like a
 * common one when they are packed. */
static bool make_near_copies(struct job *job, uint64_t *state, size_t period, struct text *text,
                             uint64_t counts[256])
{
    static const uint8_t bases[] = "TACG";
    const uint64_t sigma = 2 + random_below(state, 3);
    TRY(text->bytes = ck_alloc(job, text->length + TEXT_PADDING, 1));
    for (size_t k = 0; k + 1 < text->length; k++)
        text->bytes[k] = k < period || random_below(state, 300) == 0
                             ? bases[random_below(state, sigma)]
                             : text->bytes[k - period];
    text->bytes[random_below(state, text->length - 1)] = 'N';
    text->bytes[random_below(state, text->length - 1)] = '\n';
    for (uint64_t at = 0; at < text->length; at++)
        counts[text->bytes[at]]++;
    return true;
}

static bool compares_packed(struct job *job, uint64_t seed)
{
    const unsigned cap = seed % 2 ? 255 : 2 + (unsigned)random_below(&seed, 254);
    const size_t period = 5000 + random_below(&seed, 8);
    struct text text = {.length = 40000 + random_below(&seed, 1024)};
    const size_t count = text.length - period;
    uint64_t counts[256] = {0};
    uint64_t *positions = ck_alloc(job, text.length, sizeof *positions);
    uint32_t *list = ck_alloc(job, count, sizeof *list);
    uint8_t *values = ck_alloc(job, count, 1);
    uint8_t *expected = ck_alloc(job, count, 1);
    struct packed_text packed;
    TRY(positions && list && values && expected &&
        make_near_copies(job, &seed, period, &text, counts) &&
        ck_pack_text(job, &text, counts, &packed) && packed.pairs_of_bits);
    for (size_t k = 0; k < text.length; k++)
        positions[k] = k;
    for (uint32_t k = 0; k < count; k++) {
        while (expected[k] < cap &&
               text.bytes[k + expected[k]] == text.bytes[k + period + expected[k]])
            expected[k]++;
        values[k] = (uint8_t)min64(random_below(&seed, 2) * random_below(&seed, cap), expected[k]);
        list[k] = k;
    }
    const struct comparisons pairs = {positions, positions + period, values, cap};
    const size_t left = ck_compare_packed(job->cpu, &packed, pairs, list, count);
    ck_lcp_compare(job->cpu, &text, pairs, list, left);
    return left > 0 && left < count / 2 && memcmp(values, expected, count) == 0;
}

static bool counts_values(const struct lcp_values *values, const uint64_t *lcp)
{
    static const uint64_t bounds[] = {1, 16, 254, 255, 256, 257, 600, 899, 4096};
    for (size_t k = 0; k < COUNT_OF(bounds); k++) {
        uint64_t expected = 0;
        uint64_t found;
        for (size_t row = 0; row < values->sa.length; row++)
            expected += lcp[row] >= bounds[k];
        TRY(ck_lcp_count_from(values, bounds[k], &found) && found == expected);
    }
    return true;
}

/* Long enough for several strips and chunks a symbol. The alphabets call for each form of the
 * passes, and the runs for strips that feed themselves. */
static bool finds_all(struct job *job, uint64_t seed)
{
    static const unsigned sigmas[] = {2, 4, 24, 255};
    const size_t length = 150001;
    const struct text text = {ck_alloc(job, length + TEXT_PADDING, 1), length, 256, 0};
    uint8_t *bwt = ck_alloc(job, length, 1);
    uint64_t *found = ck_alloc(job, length, sizeof *found);
    TRY(text.bytes && bwt && found);
    const cstkit_lcp_algorithm algorithm = CSTKIT_LCP_TWO_PHASE + (cstkit_lcp_algorithm)(seed % 3);
    repetitive_text(&seed, sigmas[seed % COUNT_OF(sigmas)], 700, text.bytes, length - 1);
    memset(text.bytes + length / 2, 2, 900);
    uint64_t *sa = naive_sa(text.bytes, length - 1, 1);
    uint64_t *lcp = naive_lcp(text.bytes, length - 1, 1, sa);
    for (size_t row = 0; row < length; row++)
        bwt[row] = (uint8_t)text_before(&text, sa[row]);
    struct output output = {0};
    struct lcp_task task = {.job = job, .text = &text, .output = &output};
    struct lcp_values values;
    uint64_t checksum;
    const bool right = ck_vector_in_memory(job, sa, length, 64, "SA", &task.sa) &&
                       ck_vector_in_memory(job, bwt, length, 8, "BWT", &task.bwt) &&
                       ck_vector_in_memory(job, found, length, 64, "LCP", &output.vector) &&
                       ck_lcp_find(&task, algorithm, &values) &&
                       ck_lcp_write(&values, &output, &checksum) &&
                       memcmp(found, lcp, length * sizeof *lcp) == 0 && counts_values(&values, lcp);
    free(sa);
    free(lcp);
    return right;
}

static const struct {
    const char *name;
    bool (*holds)(struct job *job, uint64_t seed);
    unsigned seeds;
} properties[] = {
    {"classifies", classifies, 300}, {"induces", induces, 300},
    {"compares", compares, 60},      {"compares packed", compares_packed, 24},
    {"finds all", finds_all, 4},
};

int main(void)
{
    unsigned failed = 0;
    for (enum cpu_level cpu = CPU_PORTABLE; cpu <= ck_cpu_best(); cpu++) {
        for (size_t property = 0; property < COUNT_OF(properties); property++) {
            const unsigned seeds = properties[property].seeds;
            for (unsigned seed = cpu * seeds; seed < (cpu + 1) * seeds; seed++) {
                struct job job;
                bool holds = ck_job_begin(&job, NULL);
                job.cpu = cpu;
                job.threads = 3;
                holds = holds && properties[property].holds(&job, seed);
                if (!holds)
                    printf("kernel %u fails '%s' with seed %u %s\n", cpu, properties[property].name,
                           seed, job.error.message);
                failed += !holds;
                ck_job_end(&job, NULL);
            }
        }
    }
    return failed > 0;
}
