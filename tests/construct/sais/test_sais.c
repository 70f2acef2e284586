/* The induced sorter and its kernels against naive references, in every form. */
#include "construct/sa/sais/items.h"
#include "construct/sa/sais/sais.h"
#include "construct/sa/sais/scatter.h"
#include "tests/support/support.h"
#include "tests/support/texts.h"

#include <stdlib.h>

struct setting {
    enum cpu_level cpu;
    unsigned threads;
    bool tiny, wide;
};

static void begin(struct job *job, struct setting setting)
{
    ck_assert(ck_job_begin(job, NULL));
    job->cpu = setting.cpu;
    job->threads = setting.threads;
    job->tiny = setting.tiny;
    job->wide = setting.wide;
}

static struct setting setting_of(unsigned number)
{
    return (struct setting){.cpu = (enum cpu_level)(number % (ck_cpu_best() + 1)),
                            .threads = 1 + number / 4 % 4,
                            .tiny = number % 7 != 0,
                            .wide = number % 5 == 0};
}

static void expect_in_array(struct job *job, const struct text *text, const uint64_t *expected)
{
    const unsigned shift = job->wide ? 3 : 2;
    void *sa = ck_alloc(job, text->length, (size_t)1 << shift);
    memset(sa, 0xa5, text->length << shift);
    EXPECT(ck_sais_array(job, text, sa, shift), "%s", job->error.message);
    for (uint64_t row = 0; row < text->length; row++)
        EXPECT((job->wide ? ((uint64_t *)sa)[row] : ((uint32_t *)sa)[row]) == expected[row],
               "row %zu of %zu", (size_t)row, (size_t)text->length);
}

static void expect_in_vectors(struct job *job, const struct text *text, const uint64_t *expected)
{
    const uint64_t length = text->length;
    const unsigned width = bit_width(length);
    uint8_t *sa = ck_alloc(job, length, 8);
    uint8_t *bwt = ck_alloc(job, length, 1);
    struct rows_out out = {.text = text};
    EXPECT(ck_vector_in_memory(job, sa, length, width, "SA", &out.sa) &&
               ck_vector_in_memory(job, bwt, length, 8, "BWT", &out.bwt) &&
               ck_sais_rows(job, &out, job->wide ? 3 : 2),
           "%s", job->error.message);
    for (uint64_t row = 0; row < length; row++) {
        const uint64_t position = load64(sa + row * width / 8) >> row * width % 8 & low_bits(width);
        EXPECT(position == expected[row] &&
                   bwt[row] == text->bytes[(position + length - 1) % length],
               "row %zu of %zu", (size_t)row, (size_t)length);
    }
}

/* `symbols` have 1 << `shift` bytes, and are from 1 to below `sigma`. */
static void expect_sorted(struct setting setting, const void *symbols, size_t length,
                          unsigned shift, uint64_t sigma)
{
    struct job job;
    begin(&job, setting);
    const struct text text = {.bytes = ck_alloc(&job, ((length + 1) << shift) + TEXT_PADDING, 1),
                              .length = length + 1,
                              .sigma = sigma,
                              .shift = shift};
    memcpy(text.bytes, symbols, length << shift);
    uint64_t *expected = naive_sa(symbols, length, 1u << shift);
    expect_in_array(&job, &text, expected);
    if (shift == 0 && length > 0)
        expect_in_vectors(&job, &text, expected);
    free(expected);
    ck_job_end(&job, NULL);
}

START_TEST(sorts_the_samples)
{
    for (unsigned number = 0; number < 2 * SAMPLE_COUNT; number++) {
        const struct sample sample = sample_text(number % SAMPLE_COUNT);
        expect_sorted(setting_of(number), sample.bytes, sample.length, 0, 256);
        free(sample.bytes);
    }
}
END_TEST

/* Long enough for the usual blocks, for several rounds in a bucket and for a deep recursion. */
START_TEST(sorts_longer_texts)
{
    static const unsigned sigmas[] = {2, 4, 26, 255};
    uint64_t state = (uint64_t)_i;
    const size_t length = 150000 + random_below(&state, 1000);
    uint8_t *text = test_alloc(length, 1);
    repetitive_text(&state, sigmas[_i % 4], _i < 4 ? 12 : 300, text, length);
    struct setting setting = setting_of((unsigned)_i);
    setting.tiny = false;
    expect_sorted(setting, text, length, 0, 256);
    free(text);
}
END_TEST

/* Every other suffix is LMS, and all chains wait at once, in 127 buckets: the most room needed. */
START_TEST(sorts_zigzags)
{
    uint64_t state = (uint64_t)_i;
    const size_t length = 40000 + (size_t)_i;
    uint8_t *text = test_alloc(length, 1);
    for (size_t k = 0; k < length; k++)
        text[k] = (uint8_t)(k % 2 ? 129 + random_below(&state, 127)
                                  : 1 + random_below(&state, _i % 2 ? 128 : 2));
    expect_sorted(setting_of(7 * (unsigned)_i + (_i > 1)), text, length, 0, 256);
    free(text);
}
END_TEST

START_TEST(sorts_integers)
{
    static const uint32_t sigmas[] = {3, 300, 5000, 65536};
    for (unsigned number = 0; number < 48; number++) {
        uint64_t state = number;
        const unsigned shift = 1 + number / 4 % 2;
        const uint32_t sigma = sigmas[number % 4];
        const size_t length = 1 + random_below(&state, number % 7 ? 3000 : 80000);
        void *text = test_alloc(length, sizeof(uint32_t));
        for (size_t k = 0, distance = 0; k < length; k++) {
            if (random_below(&state, 40) == 0)
                distance = random_below(&state, 2) * random_below(&state, k + 1);
            set_symbol(text, shift, k,
                       distance ? symbol_at(text, shift, k - distance)
                                : 1 + random_below(&state, sigma - 1));
        }
        expect_sorted(setting_of(number), text, length, shift, sigma);
        free(text);
    }
}
END_TEST

#define ITEMS 140u

/* The item of `position` with `carried` symbols, by the drawing in items.h. */
static uint64_t naive_item(const uint8_t *text, uint64_t position, uint64_t carried)
{
    uint64_t item = position;
    for (uint64_t k = 0; k < carried && k < position; k++)
        item |= (uint64_t)text[position - 1 - k] << (56 - 8 * k);
    return item;
}

static void expect_item_kernels(enum cpu_level cpu, size_t count, uint64_t *state)
{
    uint8_t text[200];
    random_text(state, 255, text, sizeof text);
    const uint64_t room = 3 + random_below(state, 5);
    const struct item_format format = {text, UINT64_MAX >> 8 * room};
    uint64_t items[ITEMS + ITEM_SLACK];
    uint64_t positions[ITEMS];
    uint64_t carried[ITEMS];
    for (size_t k = 0; k < count; k++) {
        positions[k] = random_below(state, k % 2 ? 10 : sizeof text);
        carried[k] = random_below(state, 3);
        items[k] = naive_item(text, positions[k], carried[k]);
        carried[k] = carried[k] ? carried[k] : room;
    }
    uint64_t values[ITEMS + ITEM_SLACK];
    uint8_t symbols[ITEMS + ITEM_SLACK];
    ck_refill_items(cpu, format, items, count, (uint32_t[ITEMS + ITEM_SLACK]){0});
    ck_items_to_rows(cpu, format, items, count, values, symbols);
    for (size_t k = 0; k < count; k++)
        EXPECT(items[k] == naive_item(text, positions[k], carried[k]) &&
                   values[k] == positions[k] &&
                   symbols[k] == (positions[k] ? text[positions[k] - 1] : 0),
               "form %u, item %zu of %zu", cpu, k, count);
}

START_TEST(item_kernels_follow_the_text)
{
    uint64_t state = 1;
    for (enum cpu_level cpu = CPU_PORTABLE; cpu <= ck_cpu_best(); cpu++)
        for (size_t round = 0; round < 8 * (size_t)ITEMS; round++)
            expect_item_kernels(cpu, round % ITEMS, &state);
}
END_TEST

#define DEALT_ITEMS 32768u

/* Runs of any length, over pages from 8 items on that lie in reverse order. The stack is the first
 * places of the same array, as the lesser symbols have no cursors. */
static void expect_stable_scatter(enum cpu_level cpu, unsigned seed)
{
    static uint8_t symbols[DEALT_ITEMS];
    static uint64_t items[DEALT_ITEMS + ITEM_SLACK], spare[DEALT_ITEMS + ITEM_SLACK];
    static uint64_t memory[DEALT_ITEMS], *pages[DEALT_ITEMS / 8];
    uint64_t state = seed;
    const size_t count = seed % 8 ? random_below(&state, DEALT_ITEMS >> seed % 8) : DEALT_ITEMS;
    const uint64_t run_length = UINT64_C(1) << random_below(&state, 16);
    uint64_t counts[256] = {0};
    for (size_t k = 0; k < count; k++) {
        symbols[k] = k > 0 && random_below(&state, run_length) ? symbols[k - 1]
                                                               : (uint8_t)random_next(&state);
        items[k] = (uint64_t)symbols[k] << 56 | UINT64_C(7) << 48 | (k + 1);
        counts[symbols[k]]++;
    }
    uint64_t cursors[256] = {0};
    for (unsigned symbol = 1; symbol < 256; symbol++)
        cursors[symbol] = cursors[symbol - 1] + counts[symbol - 1];
    struct pool pool = {.shift = 3 + (unsigned)random_below(&state, 9)};
    for (size_t page = 0; page < DEALT_ITEMS >> pool.shift; page++)
        pages[page] = memory + DEALT_ITEMS - ((page + 1) << pool.shift);
    memset(memory, 0, sizeof memory);
    const struct paged rows = {.pool = &pool, .pages = pages};
    const uint8_t bucket = (uint8_t)(1 + random_below(&state, 255));
    const bool s_pass = seed / 8 % 2;
    const struct scatter scatter = {.cpu = cpu,
                                    .format = {NULL, UINT32_MAX},
                                    .counts = counts,
                                    .least = s_pass ? 1 : bucket,
                                    .greatest = s_pass ? bucket : 255,
                                    .cursors = cursors,
                                    .rows = &rows,
                                    .stack = s_pass ? NULL : &rows};
    ck_scatter_items(&scatter, items, spare);
    for (size_t k = 0, stacked = 0; k < count; k++) {
        const bool induces = symbols[k] >= scatter.least && symbols[k] <= scatter.greatest;
        const uint64_t unchanged = (uint64_t)symbols[k] << 56 | UINT64_C(7) << 48 | (k + 1);
        const uint64_t place = induces || s_pass ? cursors[symbols[k]]++ : stacked++;
        const uint64_t expected = induces ? UINT64_C(7) << 56 | k : s_pass ? 0 : unchanged;
        EXPECT(*paged_item(pages, pool.shift, place) == expected, "form %u, item %zu", cpu, k);
    }
}

START_TEST(scatter_is_a_stable_sort)
{
    for (enum cpu_level cpu = CPU_PORTABLE; cpu <= ck_cpu_best(); cpu++)
        expect_stable_scatter(cpu, (unsigned)_i);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("sais");
    TCase *test_case = add_case(suite, "sais");
    tcase_add_test(test_case, sorts_the_samples);
    tcase_add_loop_test(test_case, sorts_longer_texts, 0, 8);
    tcase_add_loop_test(test_case, sorts_zigzags, 0, 4);
    tcase_add_test(test_case, sorts_integers);
    tcase_add_test(test_case, item_kernels_follow_the_text);
    tcase_add_loop_test(test_case, scatter_is_a_stable_sort, 0, 48);
    return run_suite(suite);
}
