/* Many patterns at a time, strands, limits and followers, against their definitions. */
#include "tests/query/sample.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATTERNS 150u
#define LONGEST 12u

static cstkit_options options;
static cstkit_error error;

/* Rows of numbers, in the order of delivery. A callback stops at `most`, if that is not 0. */
struct results {
    uint64_t (*rows)[4];
    size_t count, most;
};

static bool add(struct results *results, uint64_t a, uint64_t b, uint64_t c, uint64_t d)
{
    if ((results->count & (results->count + 1)) == 0)
        results->rows = reallocarray(results->rows, 2 * results->count + 1, sizeof *results->rows);
    EXPECT(results->rows, "no memory");
    memcpy(results->rows[results->count++], (uint64_t[]){a, b, c, d}, sizeof *results->rows);
    return results->count != results->most;
}

static void expect_same(struct results *found, const struct results *right, size_t count)
{
    EXPECT_EQUAL(found->count, count);
    EXPECT(count <= right->count, "the reference has only %zu rows", right->count);
    for (size_t k = 0; k < 4 * count; k++)
        EXPECT_EQUAL(found->rows[k / 4][k % 4], right->rows[k / 4][k % 4]);
    free(found->rows);
}

static bool take_hit(const cstkit_hit *hit, void *user)
{
    return add(user, hit->pattern, hit->location.document, hit->location.offset, hit->strand);
}

/* ---- Counting and locating ---- */

static uint64_t complement(uint64_t symbol, bool rna)
{
    static const char pairs[] = "ATCGRYKMBVDH";
    const char *at = strchr(pairs, toupper((int)symbol));
    int other = at ? pairs[(at - pairs) ^ 1] : toupper((int)symbol) == 'U' ? 'A' : (int)symbol;
    other = rna && other == 'T' ? 'U' : other;
    return (uint64_t)(islower((int)symbol) ? tolower(other) : other);
}

struct question {
    const struct sample *sample;
    uint64_t *sa;
    bool rna;
    uint64_t symbols[PATTERNS][LONGEST];
    cstkit_pattern patterns[PATTERNS];
};

/* Marks the positions of one strand's occurrences, in the order of their rows, while `*left`. */
static uint64_t mark_strand(const struct question *question, size_t number, cstkit_strand strand,
                            uint8_t *marks, uint64_t *left)
{
    const uint64_t length = question->patterns[number].length;
    const uint64_t *symbols = question->symbols[number];
    uint64_t sought[LONGEST];
    for (size_t k = 0; k < length; k++) {
        if (options.flags & CSTKIT_ACGT_ONLY && !strchr("ACGTUacgtu", (int)symbols[k]))
            return 0;
        /* With a strand, T and U are one base, which two complements spell as the text does. */
        const bool respelled = options.strand && symbols[k] && strchr("TUtu", (int)symbols[k]);
        const uint64_t own =
            respelled ? complement(complement(symbols[k], false), question->rna) : symbols[k];
        sought[k] = strand == CSTKIT_STRAND_FORWARD
                        ? own
                        : complement(symbols[length - 1 - k], question->rna);
    }
    uint64_t count = 0;
    for (uint64_t row = 0; row < question->sample->length; row++) {
        const uint64_t position = question->sa[row];
        if (common_length(question->sample->text + position, sought, length) < length)
            continue;
        count++;
        marks[position] |= (uint8_t)(*left > 0 ? strand : 0);
        *left -= *left > 0;
    }
    return count;
}

static uint64_t naive_hits(const struct question *question, size_t number, struct results *hits)
{
    uint8_t *marks = test_alloc(question->sample->length, 1);
    uint64_t left = options.limit ? options.limit : UINT64_MAX;
    uint64_t count = 0;
    if (options.strand != CSTKIT_STRAND_REVERSE)
        count += mark_strand(question, number, CSTKIT_STRAND_FORWARD, marks, &left);
    if (options.strand == CSTKIT_STRAND_REVERSE || options.strand == CSTKIT_STRAND_BOTH)
        count += mark_strand(question, number, CSTKIT_STRAND_REVERSE, marks, &left);
    for (uint64_t position = 0; position < question->sample->length; position++) {
        for (unsigned strand = CSTKIT_STRAND_FORWARD; strand <= CSTKIT_STRAND_REVERSE; strand++) {
            if (!(marks[position] & strand))
                continue;
            const cstkit_location location = sample_location(question->sample, position);
            add(hits, number, location.document, location.offset, strand);
        }
    }
    free(marks);
    return count;
}

static void ask(const struct question *question, const cstkit_index *index)
{
    struct results right = {0};
    uint64_t counts[PATTERNS];
    ASSERT_OK(cstkit_count_many(index, question->patterns, PATTERNS, counts, &options, &error),
              error);
    for (size_t k = 0; k < PATTERNS; k++)
        EXPECT_EQUAL(counts[k], naive_hits(question, k, &right));
    /* Tiny blocks cross every boundary, and make a frequent pattern one walk over the text. */
    for (unsigned round = 0; round < 3; round++) {
        struct results found = {.most = round == 2 ? right.count / 2 + 1 : 0};
        setenv("CSTKIT_TEST", round > 0 ? "tiny" : "", 1);
        options.threads = round == 1 ? 3 : 1;
        ASSERT_OK(cstkit_locate_many(index, question->patterns, PATTERNS, take_hit, &found,
                                     &options, &error),
                  error);
        expect_same(&found, &right, found.most ? found.most : right.count);
    }
    unsetenv("CSTKIT_TEST");
    free(right.rows);
}

/* Mostly pieces of the text; in DNA, every other one is turned round. */
static struct question *make_question(struct sample *sample, bool turns, bool rna)
{
    struct question *question = test_alloc(1, sizeof *question);
    uint32_t *ranks = test_alloc(sample->length, sizeof *ranks);
    for (uint64_t k = 0; k + 1 < sample->length; k++)
        ranks[k] =
            is_ordinary(sample->text[k]) ? (uint32_t)sample->text[k] + (sample->documents > 1) : 0;
    *question = (struct question){
        .sample = sample, .sa = naive_sa(ranks, sample->length - 1, sizeof *ranks), .rna = rna};
    free(ranks);
    for (size_t k = 0; k < PATTERNS; k++) {
        const size_t length = k < 2 * LONGEST ? k / 2 : 3 + k % (LONGEST - 2);
        uint64_t piece[LONGEST];
        sample_query(sample, piece, length);
        for (size_t at = 0; at < length; at++) {
            piece[at] = turns && !isalpha((int)piece[at]) ? 'N' : piece[at];
            question->symbols[k][turns && k % 2 ? length - 1 - at : at] =
                turns && k % 2 ? complement(piece[at], rna) : piece[at];
        }
        question->patterns[k] =
            (cstkit_pattern){sample_pack(sample, question->symbols[k], length), length};
    }
    return question;
}

static void finish(struct question *question, cstkit_index *index, struct sample *sample)
{
    for (size_t k = 0; k < PATTERNS; k++)
        free((void *)question->patterns[k].symbols);
    free(question->sa);
    free(question);
    cstkit_close(index);
    sample_free(sample);
}

START_TEST(any_text)
{
    struct sample *sample = sample_make(_i);
    cstkit_index *index = sample_mapped(sample, _i % PROFILE_COUNT);
    struct question *question = make_question(sample, false, false);
    cstkit_options_init(&options);
    for (options.limit = 0; options.limit < 40; options.limit += 20)
        ask(question, index);
    finish(question, index, sample);
}
END_TEST

/* Three records of DNA or RNA with ambiguity codes: FASTA, or lines that keep their case. */
static struct sample *nucleotide_sample(bool rna, bool fasta)
{
    enum { RECORDS = 3, LENGTH = 500 };
    struct sample *sample = test_alloc(1, sizeof *sample);
    *sample = (struct sample){.format = fasta ? CSTKIT_FORMAT_FASTA : CSTKIT_FORMAT_LINES,
                              .symbol_size = 1,
                              .folds_case = fasta,
                              .text = test_alloc((size_t)RECORDS * (LENGTH + 1), sizeof(uint64_t)),
                              .documents = RECORDS,
                              .inputs = {"input"},
                              .input_count = 1,
                              .random = 5};
    FILE *file = fopen("input", "w");
    ck_assert_ptr_nonnull(file);
    for (unsigned record = 0; record < RECORDS; record++) {
        (void)fputs(fasta ? ">record\n" : "", file);
        for (unsigned k = 0; k < LENGTH; k++) {
            const uint64_t random = random_below(&sample->random, 176);
            const int base =
                random < 11 ? "RYKMBVDHSWN"[random] : (rna ? "ACGU" : "ACGT")[random % 4];
            const int symbol = !fasta && record == 1 ? tolower(base) : base;
            (void)fputc(symbol, file);
            sample->text[sample->length++] = (uint64_t)symbol;
        }
        (void)fputc('\n', file);
        sample->text[sample->length++] = record + 1 < RECORDS ? CSTKIT_SEPARATOR : CSTKIT_SENTINEL;
        sample->starts[record + 1] = sample->length;
    }
    ck_assert_int_eq(fclose(file), 0);
    return sample;
}

START_TEST(strands)
{
    const bool rna = _i % 2;
    struct sample *sample = nucleotide_sample(rna, _i / 2);
    cstkit_index *index = sample_mapped(sample, _i % PROFILE_COUNT);
    struct question *question = make_question(sample, true, rna);
    cstkit_options_init(&options);
    for (unsigned round = 0; round < 12; round++) {
        options.strand = (cstkit_strand)(round % 4);
        options.flags = round / 4 == 1 ? CSTKIT_ACGT_ONLY : 0;
        options.limit = round / 4 == 2 ? 7 * round - 50 : 0;
        ask(question, index);
    }
    finish(question, index, sample);
}
END_TEST

static cstkit_index *index_of(const void *text, size_t size, cstkit_format format)
{
    cstkit_options_init(&options);
    options.format = format;
    ASSERT_OK(cstkit_build_buffer(text, size, "index", &options, &error), error);
    cstkit_options_init(&options);
    return sample_open("index", CSTKIT_MAP);
}

START_TEST(what_is_dna)
{
    static const struct {
        const char *text;
        bool nucleotides;
    } texts[] = {{"GATTACA", true},
                 {"gauuaca", true},
                 {"AC\r\nGT\r\nAC--GT\r\n", true},
                 {"ACGTRYKMSWBDHVN", true},
                 {"NNNNNNNNNNNNNNNNNNNNAC", true},
                 {">x\nACGTACGTACGTACGTACGTACGTACGT\n", true},
                 {"", false},
                 {"banana", false},
                 {"abracadabra", false},
                 {"a cat sat at a gate", false},
                 {"MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQAPILSRVGDGTQDNLSGAEC", false}};
    const cstkit_pattern pattern = {"A", 1};
    uint64_t count = 0;
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        cstkit_index *index = index_of(texts[k].text, strlen(texts[k].text), CSTKIT_FORMAT_RAW);
        EXPECT(cstkit_index_info(index)->nucleotides == texts[k].nucleotides, "%s", texts[k].text);
        options.strand = k % 2 ? CSTKIT_STRAND_FORWARD : CSTKIT_STRAND_DEFAULT;
        options.flags = k % 2 ? 0 : CSTKIT_ACGT_ONLY;
        EXPECT_EQUAL(cstkit_count_many(index, &pattern, 1, &count, &options, &error),
                     texts[k].nucleotides ? CSTKIT_OK : CSTKIT_ERR_ARGUMENT);
        EXPECT(texts[k].nucleotides || strstr(error.message, "DNA or RNA"), "%s", error.message);
        cstkit_close(index);
    }
    cstkit_index *tokens = index_of((uint16_t[]){'A', 'C', 'G', 'T'}, 8, CSTKIT_FORMAT_U16);
    ck_assert(!cstkit_index_info(tokens)->nucleotides);
    cstkit_close(tokens);
}
END_TEST

/* ---- Long work ---- */

#define LONG_LENGTH 600000u

struct checker {
    const uint8_t *text;
    const cstkit_pattern *pattern;
    uint64_t next; /* offset to look from */
};

static uint64_t next_occurrence(const struct checker *checker)
{
    const uint8_t *found = memmem(checker->text + checker->next, LONG_LENGTH - checker->next,
                                  checker->pattern->symbols, checker->pattern->length);
    return found ? (uint64_t)(found - checker->text) : LONG_LENGTH;
}

static bool check_location(const cstkit_location *location, void *user)
{
    struct checker *checker = user;
    EXPECT_EQUAL(location->offset, next_occurrence(checker));
    checker->next = location->offset + 1;
    return true;
}

static bool check_hit(const cstkit_hit *hit, void *user)
{
    return check_location(&hit->location, user);
}

static bool cancel_at_progress(const cstkit_event *event, void *user)
{
    (void)user;
    return event->kind != CSTKIT_EVENT_PROGRESS;
}

/* The most frequent pattern's hits would take more than the memory that is left. */
START_TEST(long_work)
{
    static uint8_t text[LONG_LENGTH];
    static uint8_t extracted[LONG_LENGTH];
    random_text(&(uint64_t){3}, 4, text, LONG_LENGTH);
    cstkit_index *index = index_of(text, LONG_LENGTH, CSTKIT_FORMAT_RAW);
    options.threads = 2;
    options.memory = 12 << 20;
    for (uint64_t length = 1; length <= 7; length += 2) {
        const cstkit_pattern pattern = {text + 9, length};
        struct checker checkers[] = {{text, &pattern, 0}, {text, &pattern, 0}};
        ASSERT_OK(cstkit_locate_many(index, &pattern, 1, check_hit, checkers, &options, &error),
                  error);
        OK(cstkit_locate(index, pattern.symbols, length, check_location, &checkers[1]));
        EXPECT_EQUAL(next_occurrence(&checkers[0]), LONG_LENGTH);
        EXPECT_EQUAL(next_occurrence(&checkers[1]), LONG_LENGTH);
    }
    ASSERT_OK(cstkit_extract_with(index, 0, 37, LONG_LENGTH - 37, extracted, &options, &error),
              error);
    ck_assert(memcmp(extracted, text + 37, LONG_LENGTH - 37) == 0);
    EXPECT_EQUAL(cstkit_extract_with(index, 0, 1, LONG_LENGTH, extracted, NULL, &error),
                 CSTKIT_ERR_RANGE);

    const cstkit_pattern pattern = {text, 1};
    struct checker checker = {text, &pattern, 0};
    uint64_t count = 0;
    EXPECT_EQUAL(cstkit_count_many(index, &(cstkit_pattern){NULL, 1}, 1, &count, NULL, &error),
                 CSTKIT_ERR_ARGUMENT);
    OK(cstkit_count_many(index, NULL, 0, NULL, NULL, NULL));
    OK(cstkit_locate_many(index, NULL, 0, check_hit, NULL, NULL, NULL));
    options.threads = 1;
    options.progress = cancel_at_progress;
    EXPECT_EQUAL(cstkit_count_many(index, &pattern, 1, &count, &options, &error), CSTKIT_CANCELLED);
    EXPECT_EQUAL(cstkit_locate_many(index, &pattern, 1, check_hit, &checker, &options, &error),
                 CSTKIT_CANCELLED);
    EXPECT_EQUAL(cstkit_extract_with(index, 0, 0, LONG_LENGTH, extracted, &options, &error),
                 CSTKIT_CANCELLED);
    cstkit_close(index);
}
END_TEST

/* ---- Followers ---- */

static bool take_follower(uint64_t symbol, uint64_t count, void *user)
{
    return add(user, symbol, count, 0, 0);
}

static int most_frequent_first(const void *first, const void *second)
{
    const uint64_t *one = first;
    const uint64_t *other = second;
    if (one[1] != other[1])
        return one[1] > other[1] ? -1 : 1;
    return one[0] + 2 < other[0] + 2 ? -1 : 1; /* the separator wraps round to 0 */
}

static struct results naive_followers(const struct sample *sample, const uint64_t *pattern,
                                      uint64_t length)
{
    struct results right = {0};
    for (uint64_t position = 0; position < sample->length; position++) {
        if (common_length(sample->text + position, pattern, length) < length)
            continue;
        const uint64_t next = sample->text[position + length];
        const uint64_t symbol = is_ordinary(next) ? next : CSTKIT_SEPARATOR;
        size_t k = 0;
        while (k < right.count && right.rows[k][0] != symbol)
            k++;
        if (k == right.count)
            add(&right, symbol, 0, 0, 0);
        right.rows[k][1]++;
    }
    if (right.count > 1)
        qsort(right.rows, right.count, sizeof *right.rows, most_frequent_first);
    return right;
}

START_TEST(followers)
{
    struct sample *sample = sample_make(_i);
    cstkit_index *index = sample_mapped(sample, (_i + 1) % PROFILE_COUNT);
    for (size_t round = 0; round < 80; round++) {
        const size_t length = round % 7;
        uint64_t pattern[7];
        sample_query(sample, pattern, length);
        void *packed = sample_pack(sample, pattern, length);
        const struct results right = naive_followers(sample, pattern, length);
        struct results found = {.most = round % 5 == 4 && right.count > 0};
        OK(cstkit_next(index, packed, length, take_follower, &found));
        expect_same(&found, &right, found.most ? 1 : right.count);
        free(right.rows);
        free(packed);
    }
    cstkit_close(index);
    sample_free(sample);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("many");
    TCase *cases = add_case(suite, "many");
    tcase_add_loop_test(cases, any_text, 0, SAMPLE_COUNT);
    tcase_add_loop_test(cases, strands, 0, 4);
    tcase_add_test(cases, what_is_dna);
    tcase_add_test(cases, long_work);
    tcase_add_loop_test(cases, followers, 0, SAMPLE_COUNT);
    return run_suite(suite);
}
