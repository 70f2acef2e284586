/* Documents, searches, matches and repeats, against their definitions. */
#include "tests/query/pointer_tree.h"

#include <stdlib.h>
#include <string.h>

#define QUERY_LENGTH 40

static struct sample *sample;
static cstkit_index *built;

/* The results that a callback must get, as rows of numbers. It stops the call after `limit`. */
struct result {
    uint64_t numbers[5];
};

static struct {
    struct result *results;
    size_t count, done, limit;
} expected;

static void expect_result(struct result result)
{
    if (expected.count % 1024 == 0)
        expected.results = reallocarray(expected.results, expected.count + 1024, sizeof result);
    EXPECT(expected.results, "no memory");
    expected.results[expected.count++] = result;
}

static bool take_result(struct result result)
{
    EXPECT(expected.done < expected.limit, "more than %zu results", expected.limit);
    for (size_t k = 0; k < 5; k++)
        EXPECT_EQUAL(result.numbers[k], expected.results[expected.done].numbers[k]);
    return ++expected.done < expected.limit || expected.limit == expected.count;
}

/* Makes the call twice: to its end, and stopped half way. */
#define EXPECT_RESULTS(call)                                       \
    do {                                                           \
        for (size_t share = 1; share <= 2; share++) {              \
            expected.done = 0;                                     \
            expected.limit = (expected.count + share - 1) / share; \
            OK(call);                                              \
            EXPECT_EQUAL(expected.done, expected.limit);           \
        }                                                          \
        expected.count = 0;                                        \
    } while (0)

static bool take_location(const cstkit_location *location, void *user)
{
    EXPECT(user == &expected, "wrong user pointer");
    return take_result((struct result){{location->document, location->offset}});
}

static bool take_mem(const cstkit_mem *mem, void *user)
{
    uint64_t query = 0;
    EXPECT((mem->query_name != NULL) == (user != NULL), "only queries from files have names");
    while (user && query < sample->documents && strcmp(mem->query_name, sample->names[query]) != 0)
        query++;
    return take_result((struct result){
        {query, mem->query_offset, mem->location.document, mem->location.offset, mem->length}});
}

static bool take_repeat(const cstkit_repeat *repeat, void *user)
{
    (void)user;
    return take_result((struct result){{repeat->length, repeat->first_row, repeat->count,
                                        repeat->location.document, repeat->location.offset}});
}

static void check_document(uint64_t document)
{
    const char *name = NULL;
    uint64_t start = 0;
    uint64_t length = 0;
    uint64_t found = 0;
    OK(cstkit_document(built, document, &name, &start, &length));
    EXPECT_EQUAL(start, sample->starts[document]);
    EXPECT_EQUAL(start + length + 1, sample->starts[document + 1]);
    if (sample->format != CSTKIT_FORMAT_LINES)
        ck_assert_str_eq(name, sample->documents > 1 ? sample->names[document] : "");
    OK(cstkit_document_find(built, name, 0, &found));
    EXPECT_EQUAL(found, document);
    EXPECT_EQUAL(cstkit_document_find(built, name, document + 1, &found), CSTKIT_ERR_RANGE);

    uint8_t *symbols = test_alloc(length + 1, sample->symbol_size);
    for (int round = 0; round < 10; round++) {
        const uint64_t offset = round ? random_below(&sample->random, length + 1) : 0;
        const uint64_t count = round ? random_below(&sample->random, length - offset + 1) : length;
        OK(cstkit_extract(built, document, offset, count, symbols));
        for (uint64_t k = 0; k < count; k++) {
            uint64_t symbol = 0;
            memcpy(&symbol, symbols + k * sample->symbol_size, sample->symbol_size);
            EXPECT_EQUAL(symbol, sample->text[start + offset + k]);
        }
        EXPECT_EQUAL(cstkit_extract(built, document, offset, length - offset + 1, symbols),
                     CSTKIT_ERR_RANGE);
    }
    free(symbols);
}

static void check_positions(void)
{
    uint64_t distinct = 0;
    for (uint64_t position = 0; position < sample->length; position++) {
        cstkit_location location;
        OK(cstkit_location_of(built, position, &location));
        EXPECT_EQUAL(location.document, sample_location(sample, position).document);
        EXPECT_EQUAL(location.offset, sample_location(sample, position).offset);
        uint64_t first = 0;
        while (sample->text[first] != sample->text[position])
            first++;
        distinct += first == position && is_ordinary(sample->text[position]);
    }
    const cstkit_info *info = cstkit_index_info(built);
    EXPECT_EQUAL(info->alphabet_size, distinct);
    EXPECT_EQUAL(info->documents, sample->documents);
    EXPECT_EQUAL(info->collection, sample->documents > 1);
    EXPECT_EQUAL(info->format, sample->format);
    EXPECT_EQUAL(info->symbol_size, sample->symbol_size);
    EXPECT_EQUAL(info->folds_case, sample->folds_case);
}

static void check_pattern(size_t length)
{
    uint64_t pattern[QUERY_LENGTH];
    sample_query(sample, pattern, length);
    for (uint64_t position = 0; position < sample->length; position++) {
        const cstkit_location location = sample_location(sample, position);
        if (common_length(sample->text + position, pattern, length) == length)
            expect_result((struct result){{location.document, location.offset}});
    }
    void *packed = sample_pack(sample, pattern, length);
    uint64_t count = 0;
    OK(cstkit_count(built, packed, length, &count));
    EXPECT_EQUAL(count, expected.count);
    EXPECT_RESULTS(cstkit_locate(built, packed, length, take_location, &expected));
    free(packed);
}

static void expect_mems(uint64_t number, const uint64_t *query, uint64_t length,
                        uint64_t min_length)
{
    for (uint64_t offset = 0; offset < length; offset++) {
        for (uint64_t position = 0; position < sample->length; position++) {
            if (offset > 0 && position > 0 && query[offset - 1] == sample->text[position - 1])
                continue;
            const uint64_t common =
                common_length(sample->text + position, query + offset, length - offset);
            const cstkit_location at = sample_location(sample, position);
            if (common >= min_length)
                expect_result((struct result){{number, offset, at.document, at.offset, common}});
        }
    }
}

static void check_query(uint64_t min_length)
{
    uint64_t query[QUERY_LENGTH];
    uint64_t lengths[QUERY_LENGTH];
    sample_query(sample, query, QUERY_LENGTH);
    void *packed = sample_pack(sample, query, QUERY_LENGTH);
    OK(cstkit_matching_statistics(built, packed, QUERY_LENGTH, lengths));
    for (uint64_t offset = 0; offset < QUERY_LENGTH; offset++) {
        uint64_t longest = 0;
        for (uint64_t position = 0; position < sample->length; position++) {
            const uint64_t common =
                common_length(sample->text + position, query + offset, QUERY_LENGTH - offset);
            longest = common > longest ? common : longest;
        }
        EXPECT_EQUAL(lengths[offset], longest);
    }
    expect_mems(0, query, QUERY_LENGTH, min_length);
    EXPECT_RESULTS(cstkit_mems(built, packed, QUERY_LENGTH, min_length, take_mem, NULL));
    free(packed);
}

/* The first input file is the query. Tokens need no format, since the index has it. */
static void check_query_file(void)
{
    cstkit_options options;
    cstkit_options_init(&options);
    options.format = sample->symbol_size == 1 ? sample->format : CSTKIT_FORMAT_AUTO;
    for (uint64_t k = 0; k < (sample->folds_case ? sample->documents : 1); k++)
        expect_mems(k, sample->text + sample->starts[k],
                    sample->starts[k + 1] - sample->starts[k] - 1, 8);
    EXPECT_RESULTS(cstkit_mems_file(built, sample->inputs[0], 8, take_mem, sample, &options, NULL));
}

/* Whether the symbols at `offset` from the starts of these rows are all one ordinary symbol. */
static bool always_next_to(const uint64_t *positions, uint64_t count, uint64_t offset)
{
    for (uint64_t k = 0; k < count; k++)
        if (positions[k] + offset >= sample->length ||
            common_length(sample->text + (positions[k] + offset),
                          sample->text + (positions[0] + offset), 1) == 0)
            return false;
    return true;
}

static void check_repeats(uint64_t min_length)
{
    struct pointer_tree tree = pointer_tree_make(sample);
    const uint64_t n = sample->length;
    uint64_t *common = test_alloc(n + 1, sizeof *common);
    for (uint64_t row = 1; row < n; row++)
        common[row] =
            common_length(sample->text + tree.sa[row - 1], sample->text + tree.sa[row], n);
    for (uint64_t length = n; length >= min_length; length--) {
        for (uint64_t row = 0, count = 0; row < n; row += count) {
            for (count = 1; common[row + count] >= length;)
                count++;
            const cstkit_location at = sample_location(sample, tree.sa[row]);
            if (count > 1 && !always_next_to(tree.sa + row, count, UINT64_MAX) &&
                !always_next_to(tree.sa + row, count, length))
                expect_result((struct result){{length, row, count, at.document, at.offset}});
        }
    }
    EXPECT_RESULTS(cstkit_repeats(built, min_length, take_repeat, NULL));
    free(common);
    pointer_tree_free(&tree);
}

START_TEST(every_search)
{
    sample = sample_make(_i / PROFILE_COUNT);
    built = (_i % 2 ? sample_mapped : sample_index)(sample, _i % PROFILE_COUNT);
    EXPECT_EQUAL(cstkit_index_info(built)->profile,
                 CSTKIT_PROFILE_FAST + (unsigned)_i % PROFILE_COUNT);
    for (uint64_t document = 0; document < sample->documents; document++)
        check_document(document);
    check_positions();
    for (size_t round = 0; round < 60; round++)
        check_pattern(round % 20);
    for (uint64_t min_length = 1; min_length < 10; min_length += 1 + min_length / 3)
        check_query(min_length);
    if (sample->format != CSTKIT_FORMAT_LINES)
        check_query_file();
    check_repeats(1);
    check_repeats(4);
    free(expected.results);
    expected.results = NULL;
    cstkit_close(built);
    sample_free(sample);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("search");
    tcase_add_loop_test(add_case(suite, "search"), every_search, 0, SAMPLE_COUNT * PROFILE_COUNT);
    return run_suite(suite);
}
