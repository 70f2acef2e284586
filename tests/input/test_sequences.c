/* FASTA, FASTQ and lines, as people save them. */
#include "tests/input/transcript.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

#define FASTA CSTKIT_FORMAT_FASTA
#define FASTQ CSTKIT_FORMAT_FASTQ
#define LINES CSTKIT_FORMAT_LINES
#define BOM "\xef\xbb\xbf"
#define CLEAN "[a]ACGTN[empty][b]GGT"

static const struct sample {
    cstkit_format format;
    const char *saved, *expected;
} good[] =
    {
        {FASTA, ">a\nACGTN\n>empty\n>b\nGGT\n", CLEAN},
        {FASTA, ">a\r\nACGTN\r\n>empty\r\n>b\r\nGGT\r\n", CLEAN},
        {FASTA, ">a\rACGTN\r>empty\r>b\rGGT\r", CLEAN},
        {FASTA, ">a\r\r\nACGTN\n>empty\r>b\r\nGGT", CLEAN},
        {FASTA, BOM ">a\nACGTN\n>empty\n" BOM ">b\nGGT\n", CLEAN},
        {FASTA, "\n \n>a\n\nAC\n\nGTN\n\n>empty\n\n>b\nGGT\n\n\n", CLEAN},
        {FASTA, ">a \nACG \t\n TN  \n >empty\t\n> b\nG G T \n", CLEAN},
        {FASTA, ">a one > two\nacgtn\n>empty\tx\n>b caf\xe9\nGgT", CLEAN},
        {FASTA, ";old\n>a\n;note\nACG\n; more\nTN\n>empty\n>b\nGGT\n;", CLEAN},
        {FASTA, ">p\nMK-v.L*\n>p\nK\n>\nA\n>last", "[p]MK-V.L*[p]K[]A[last]"},
        {FASTA, "", ""},
        {FASTQ, "@a\nACGTN\n+\nIIIII\n@empty\n\n+\n\n@b\nGGT\n+\nIII\n", CLEAN},
        {FASTQ, BOM "@a x\r\nacgtn\r\n+a x\r\n@IIII\r\n@empty\r\n+\r\n@b\r\nGGT\r\n+\r\n+;>",
         CLEAN},
        {FASTQ, "@a\rACG\rTN\r+\r;II\r@I\r\r@empty\r\r+\r\r@b \rGGT \r+ \rIII \r\r", CLEAN},
        {FASTQ, ";note\n@a\nACGTN\n+\n\nIIIII\n;note\n@empty\n+\n@b\nGGT\n+\n@@@\n", CLEAN},
        {LINES, "one \n\n;Two\n", "[1]one [2][3];Two"},
        {LINES, BOM "one \r\n\r\n;Two", "[1]one [2][3];Two"},
        {LINES, "one \r\r;Two\r", "[1]one [2][3];Two"},
        {LINES, "BZh9 is text\n", "[1]BZh9 is text"},
},
  bad[] = {
      {FASTA, "\nACGT\n>a\nAC\n", "buffer:2: sequence before the first '>'"},
      {FASTA, "@a\nAC\n+\nII\n", "--format fastq"},
      {FASTA, ">a\r\nAC\r\nGT>b\r\nAC\r\n", ":3: '>' inside a sequence"},
      {FASTA, ">a\nAC\xc2\xa0GT\n", ":2: the byte 0xc2"},
      {FASTA, "\xff\xfe>", ":1: the UTF-16 text is cut off"},
      {LINES, "PK\3\4", "is a zip archive"},
      {FASTQ, ">a\nAC\n", "--format fasta"},
      {FASTQ, "@a\nAC\n+\nII\n@b", ":5: record 'b' is cut off"},
      {FASTQ, "@a\nAC\n@b\nAC\n+\nII\n", ":3: record 'a' is cut off"},
      {FASTQ, "@a\nACG\n+\nII", ":4: record 'a' is cut off: it has 2 of 3"},
      {FASTQ, "@a\nAC\n+\nIII\n", ":4: the qualities of record 'a'"},
      {FASTQ, "@a\nACG\n+\nI\n@b\nACG\n+\nIII\n", ":6: expected a FASTQ header"},
};

START_TEST(ordinary_files_give_the_clean_result)
{
    const struct transcript *result =
        transcribe_bytes(good[_i].saved, strlen(good[_i].saved), good[_i].format, false);
    expect_text(result, good[_i].expected);
    ck_assert(result->collection);
    ck_assert_str_eq(result->warnings, "");
}
END_TEST

START_TEST(unsafe_files_name_line_and_cause)
{
    expect_error(transcribe_bytes(bad[_i].saved, strlen(bad[_i].saved), bad[_i].format, false),
                 CSTKIT_ERR_INPUT, bad[_i].expected);
}
END_TEST

START_TEST(zero_bytes_are_refused)
{
    expect_error(transcribe_bytes(">\0a\0\n\0A\0", 8, FASTA, false), CSTKIT_ERR_INPUT, "UTF-16LE");
    expect_error(transcribe_bytes("\0>\0a\0\n\0A", 8, FASTA, false), CSTKIT_ERR_INPUT, "UTF-16BE");
    expect_error(transcribe_bytes(">a\0b\nA\n", 7, FASTA, false), CSTKIT_ERR_INPUT, "zero byte");
}
END_TEST

/* By iconv(), which writes no mark for an encoding that names its byte order. */
static size_t widen(const char *encoding, const char *text, char *to, size_t room)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    char *in = (char *)text, *out = to;
    size_t size = strlen(text);
    ck_assert_uint_eq(iconv(converter, &in, &size, &out, &room), 0);
    iconv_close(converter);
    return (size_t)(out - to);
}

static const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};

START_TEST(marked_encodings_are_read)
{
#define WIDE "a\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80\xf4\x8f\xbf\xbf."
    static const struct sample samples[] = {
        {FASTA, BOM ">a\r\nACGTN\r\n>empty\r\n" BOM ">b\r\nGGT\r\n", CLEAN},
        {FASTQ, BOM "@a\nACGTN\n+\nIIIII\n@empty\n\n+\n\n@b\nGGT\n+\nIII", CLEAN},
        {CSTKIT_FORMAT_JSONL, BOM "{\"text\":\"" WIDE "\"}", "[1]" WIDE},
        {LINES, BOM WIDE WIDE WIDE WIDE WIDE WIDE "\n\nb",
         "[1]" WIDE WIDE WIDE WIDE WIDE WIDE "[2][3]b"},
        {LINES, BOM, ""},
    };
    for (const struct sample *sample = samples; sample < samples + COUNT_OF(samples); sample++) {
        char wide[1024];
        const size_t size = widen(encodings[_i], sample->saved, wide, sizeof wide);
        expect_text(transcribe_bytes(wide, size, sample->format, true), sample->expected);
        expect_text(
            transcribe_dripped(wide, size, LINES, (cstkit_options){.format = sample->format}),
            sample->expected);
    }
}
END_TEST

START_TEST(unsafe_wide_text_is_refused)
{
    char wide[64];
    const size_t size = widen(encodings[_i], "one\ntwo\n", wide, sizeof wide);
    expect_error(transcribe_bytes(wide, size, LINES, false), CSTKIT_ERR_INPUT, encodings[_i]);
    expect_error(transcribe_bytes("\xff\xfe\n\0\x3d\xd8\n\0", 8, LINES, false), CSTKIT_ERR_INPUT,
                 ":2: the UTF-16 text has a unit");
    expect_error(transcribe_bytes("\xff\xfe\x00\xde", 4, LINES, false), CSTKIT_ERR_INPUT,
                 "no character");
    expect_error(transcribe_bytes("\0\0\xfe\xff\0\x11\0\0", 8, LINES, false), CSTKIT_ERR_INPUT,
                 "no character");
}
END_TEST

START_TEST(a_stray_cr_is_named)
{
    static const struct sample strays[] = {
        {LINES, "a\nb\rc\nd\re\n", ":2: a lone CR"},
        {LINES, "a\rb\r\n", ":1: a lone CR"},
        {LINES, "a\nb\r\r\n", ":2: a lone CR"},
        {FASTA, ">a\nAC\n>b one\rtwo\nGT\n", ":3: a lone CR"},
    };
    for (const struct sample *stray = strays; stray < strays + COUNT_OF(strays); stray++)
        ck_assert_ptr_nonnull(strstr(
            transcribe_bytes(stray->saved, strlen(stray->saved), stray->format, false)->warnings,
            stray->expected));
}
END_TEST

/* A byte at a time, and with no name to go by. */
START_TEST(a_query_is_read_as_it_comes)
{
    const struct sample *sample = &good[_i];
    const cstkit_options options = {
        .format = sample->format == LINES || !*sample->saved ? sample->format : CSTKIT_FORMAT_AUTO};
    expect_text(transcribe_dripped(sample->saved, strlen(sample->saved), FASTA, options),
                sample->expected);
}
END_TEST

START_TEST(no_document_waits_for_the_next)
{
    const struct transcript *result =
        transcribe_dripped("B\nC\r\nD\r", 7, FASTA, (cstkit_options){.format = LINES});
    ck_assert(result->ended_at[0] == 2 && result->ended_at[1] == 4 && result->ended_at[2] == 7);
    result = transcribe_dripped("@a\nA\n+\nI\n@b\nC\n+\nI\n", 18, FASTA, (cstkit_options){0});
    ck_assert(result->ended_at[0] == 9 && result->ended_at[1] == 18);
}
END_TEST

START_TEST(case_can_be_kept_and_digits_warn)
{
    write_text("x", ">a\n1 acGT\n");
    const struct transcript *result = transcribe_path("x", FASTA, CSTKIT_KEEP_CASE);
    expect_text(result, "[a]1acGT");
    ck_assert_ptr_nonnull(strstr(result->warnings, "x:2: '1'"));
}
END_TEST

START_TEST(names_have_a_limit)
{
    static char saved[1 + 65536];
    memset(saved, 'n', sizeof saved);
    saved[0] = '>';
    const struct transcript *result = transcribe_bytes(saved, sizeof saved - 1, FASTA, true);
    ck_assert_int_eq(result->status, CSTKIT_OK);
    ck_assert_uint_eq(result->size, 65535 + 2);
    expect_error(transcribe_bytes(saved, sizeof saved, FASTA, true), CSTKIT_ERR_INPUT, "65535");
}
END_TEST

struct document_maker {
    uint64_t random;
    FILE *saved, *expected;
    const char *line_end;
    unsigned lines;
};

static void end_line(struct document_maker *maker, bool with_blanks)
{
    int blanks = with_blanks && random_below(&maker->random, 4) == 0
                     ? (int)random_below(&maker->random, 80)
                     : 0;
    (void)fprintf(maker->saved, "%*s%s", blanks, "", maker->line_end);
    maker->lines++;
}

static void make_document(struct document_maker *maker, cstkit_format format)
{
    uint64_t length = random_below(&maker->random, 200);
    uint64_t width = format == LINES ? 200 : 1 + random_below(&maker->random, 150);
    if (format == LINES) {
        (void)fprintf(maker->expected, "[%u]", maker->lines + 1);
    } else {
        int name_length = 1 + (int)random_below(&maker->random, 140);
        (void)fprintf(maker->expected, "[%0*d]", name_length, 7);
        (void)fprintf(maker->saved, "%c%0*d %0*d", format == FASTA ? '>' : '@', name_length, 7,
                      (int)width, 0);
        end_line(maker, true);
    }
    for (uint64_t i = 1; i <= length; i++) {
        uint64_t pick = random_below(&maker->random, 10);
        (void)fputc("ACGTZacz-*"[pick], maker -> saved);
        (void)fputc((format == LINES ? "ACGTZacz-*" : "ACGTZACZ-*")[pick], maker->expected);
        if (i % width == 0)
            end_line(maker, true);
    }
    end_line(maker, format != LINES);
    if (format != FASTQ)
        return;
    (void)fputc('+', maker->saved);
    for (uint64_t i = 0; i < length; i++) {
        if (i % width == 0)
            end_line(maker, true);
        (void)fputc("@+;>I"[random_below(&maker->random, 5)], maker -> saved);
    }
    end_line(maker, true);
}

START_TEST(chunk_boundaries_change_nothing)
{
    static const cstkit_format formats[] = {FASTA, FASTQ, LINES};
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    cstkit_format format = formats[_i / 3];
    for (uint64_t seed = 1; seed <= 100; seed++) {
        char *saved = NULL, *expected = NULL, place[32];
        size_t size = 0, expected_size = 0;
        struct document_maker maker = {seed, open_memstream(&saved, &size),
                                       open_memstream(&expected, &expected_size), line_ends[_i % 3],
                                       0};
        for (int i = 0; i < 20; i++)
            make_document(&maker, format);
        ck_assert(fflush(maker.saved) == 0 && fclose(maker.expected) == 0);
        expect_text(transcribe_bytes(saved, size, format, true), expected);
        expect_text(transcribe_bytes(saved, size, format, false), expected);

        (void)fputc('\1', maker.saved);
        ck_assert(fclose(maker.saved) == 0);
        (void)snprintf(place, sizeof place, ":%u: ", maker.lines + 1);
        if (format != LINES)
            expect_error(transcribe_bytes(saved, size, format, true), CSTKIT_ERR_INPUT, place);
        free(saved);
        free(expected);
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("sequences");
    TCase *tests = add_case(suite, "sequences");
    tcase_add_loop_test(tests, ordinary_files_give_the_clean_result, 0, COUNT_OF(good));
    tcase_add_loop_test(tests, unsafe_files_name_line_and_cause, 0, COUNT_OF(bad));
    tcase_add_test(tests, zero_bytes_are_refused);
    tcase_add_test(tests, case_can_be_kept_and_digits_warn);
    tcase_add_test(tests, names_have_a_limit);
    tcase_add_loop_test(tests, chunk_boundaries_change_nothing, 0, 9);
    tcase_add_loop_test(tests, marked_encodings_are_read, 0, COUNT_OF(encodings));
    tcase_add_loop_test(tests, unsafe_wide_text_is_refused, 0, COUNT_OF(encodings));
    tcase_add_test(tests, a_stray_cr_is_named);
    tcase_add_loop_test(tests, a_query_is_read_as_it_comes, 0, COUNT_OF(good));
    tcase_add_test(tests, no_document_waits_for_the_next);
    return run_suite(suite);
}
