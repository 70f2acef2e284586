/* File names, directories, pipes and limits. */
#include "tests/input/transcript.h"

#include <sys/stat.h>
#include <unistd.h>

#define AUTO CSTKIT_FORMAT_AUTO

START_TEST(auto_goes_by_the_name)
{
    static const char *const fasta[] = {"x.fa", "x.FASTA", "x.fq.fna", "x.Faa", "x.fa.gz"};
    for (size_t i = 0; i < COUNT_OF(fasta); i++) {
        write_text(fasta[i], ">a\nacgt\n");
        expect_text(transcribe_path(fasta[i], AUTO, 0), "[a]ACGT");
    }
    ck_assert_ptr_nonnull(strstr(transcribe_path("x.fa.gz", AUTO, 0)->warnings, "not compressed"));
    write_text("x.FastQ", "@a\nAC\n+\nII\n");
    expect_text(transcribe_path("x.FastQ", AUTO, 0), "[a]AC");
    ck_assert_ptr_nonnull(
        strstr(transcribe_path("x.FastQ", CSTKIT_FORMAT_RAW, 0)->warnings, "--format fastq"));

    write_text("sofa", ">a\r\nacgt\r\n");
    const struct transcript *result = transcribe_path("sofa", AUTO, 0);
    expect_text(result, "[sofa]>a\r\nacgt\r\n");
    ck_assert(!result->collection && strstr(result->warnings, "--format fasta"));
    write_text("mail", "> you wrote\nand I say\n");
    ck_assert_str_eq(transcribe_path("mail", AUTO, 0)->warnings, "");
    expect_error(transcribe_path(".", AUTO, 0), CSTKIT_ERR_INPUT, "--format");
}
END_TEST

static bool is_index(void *context, const char *path)
{
    (void)context;
    return strcmp(path, "d/index") == 0;
}

START_TEST(directories_are_walked_in_byte_order)
{
    ck_assert(mkdir("d", 0777) == 0 && mkdir("d/a", 0777) == 0 && mkdir("d/none", 0777) == 0);
    write_text("d/a/x", "3\n4");
    write_text("d/a.b", "2");
    write_text("d/B", "1");
    write_text("d/\xc3\xa9", "");
    write_text("d/index", "own");
    ck_assert(symlink("B", "d/link") == 0 && symlink(".", "d/loop") == 0 &&
              symlink("gone", "d/broken") == 0 && mkfifo("d/pipe", 0666) == 0);
    const char *path = "d/";
    const struct source source = {.paths = &path, .path_count = 1, .is_own = is_index};
    const struct transcript *result = transcribe(&source, AUTO, 0, false);
    expect_text(result, "[d/B]1[d/a.b]2[d/a/x]3\n4[d/link]1[d/\xc3\xa9]");
    ck_assert(result->collection && strstr(result->warnings, "d/loop") &&
              strstr(result->warnings, "d/broken") && strstr(result->warnings, "d/pipe"));
    expect_text(transcribe_path("d/a", CSTKIT_FORMAT_LINES, 0), "[d/a/x:1]3[d/a/x:2]4");
}
END_TEST

START_TEST(companions_are_skipped_with_a_note)
{
    static const char *const others[] = {"d/a.fa.fai", "d/a.dict", "d/._a.fa", "d/.DS_Store",
                                         "d/README.md"};
    ck_assert_int_eq(mkdir("d", 0777), 0);
    write_text("d/a.fa", ">a\nAC\n");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        write_text(others[i], "x");
    for (int named = 0; named < 2; named++) {
        const struct transcript *result =
            transcribe_path("d", named ? CSTKIT_FORMAT_FASTA : AUTO, 0);
        expect_text(result, "[a]AC");
        for (size_t i = 0; i < COUNT_OF(others); i++)
            ck_assert_ptr_nonnull(strstr(result->warnings, others[i]));
    }
    ck_assert_uint_eq(transcribe_path("d", CSTKIT_FORMAT_RAW, 0)->documents, 6);
    ck_assert_uint_eq(transcribe_path("d", CSTKIT_FORMAT_LINES, 0)->documents, 7);
    write_text("d/b.txt", ">b\nGT\n");
    expect_error(transcribe_path("d", AUTO, 0), CSTKIT_ERR_INPUT, "d/b.txt is raw");
}
END_TEST

START_TEST(a_mixed_tree_stays_raw)
{
    ck_assert_int_eq(mkdir("d", 0777), 0);
    write_text("d/README", "r");
    write_text("d/a.jsonl", "{\"text\":\"a\"}");
    expect_text(transcribe_path("d", AUTO, 0), "[d/a.jsonl:1]a");
    write_text("d/b.c", "b");
    const struct transcript *result = transcribe_path("d", AUTO, 0);
    expect_text(result, "[d/README]r[d/a.jsonl]{\"text\":\"a\"}[d/b.c]b");
    ck_assert_ptr_nonnull(strstr(result->warnings, "all files are read as raw"));
}
END_TEST

START_TEST(what_is_taken_byte_for_byte_may_be_doubted)
{
    static const struct {
        cstkit_format format;
        const char *content, *warning;
    } doubts[] = {
        {AUTO, "\x93NUMPY\1", "--format u32"},
        {AUTO, "{\"text\":\"a\"}\n{\"text\":\"b\"}\n", "--format jsonl"},
        {AUTO,
         "\xff\xfe"
         "ab",
         "UTF-16"},
        {AUTO, "PK\3\4", "archive"},
        {CSTKIT_FORMAT_U16, "7 0 300\n", "numbers in text"},
    };
    for (size_t i = 0; i < COUNT_OF(doubts); i++) {
        write_text("x", doubts[i].content);
        const struct transcript *result = transcribe_path("x", doubts[i].format, 0);
        ck_assert_str_eq(result->text + strlen("[x]"), doubts[i].content);
        ck_assert_ptr_nonnull(strstr(result->warnings, doubts[i].warning));
    }
    write_text("x.npz", "PK\3\4");
    expect_error(transcribe_path("x.npz", CSTKIT_FORMAT_U16, 0), CSTKIT_ERR_INPUT, "unzip it");
}
END_TEST

START_TEST(bad_sources_are_refused)
{
    write_text("odd", "12345");
    expect_error(transcribe_path("odd", CSTKIT_FORMAT_U16, 0), CSTKIT_ERR_INPUT, "multiple of 2");
    expect_error(transcribe_path("odd", CSTKIT_FORMAT_U32, 0), CSTKIT_ERR_INPUT, "multiple of 4");
    expect_error(transcribe_path("gone", AUTO, 0), CSTKIT_ERR_IO, "gone: No such file");
    const char *const twice[] = {"-", "-"};
    expect_error(transcribe(&(struct source){.paths = twice, .path_count = 2}, AUTO, 0, false),
                 CSTKIT_ERR_ARGUMENT, "once");
}
END_TEST

static cstkit_status least_length(const char *path, cstkit_format format, uint64_t *length)
{
    struct job job;
    if (ck_job_begin(&job, &(cstkit_options){.size = sizeof(cstkit_options), .format = format}))
        ck_input_least_length(&job, &(struct source){.paths = &path, .path_count = 1}, length);
    return ck_job_end(&job, NULL);
}

START_TEST(too_long_a_text_is_refused_unread)
{
    uint64_t length = 0;
    write_text("sparse", "");
    ck_assert_int_eq(truncate("sparse", (off_t)MAX_LENGTH - 1), 0);
    ck_assert_int_eq(least_length("sparse", AUTO, &length), CSTKIT_OK);
    ck_assert_uint_eq(length, MAX_LENGTH);
    ck_assert_int_eq(truncate("sparse", (off_t)MAX_LENGTH), 0);
    ck_assert_int_eq(least_length("sparse", AUTO, &length), CSTKIT_ERR_INPUT);
    ck_assert_int_eq(least_length("sparse", CSTKIT_FORMAT_U32, &length), CSTKIT_OK);
    ck_assert_uint_eq(length, MAX_LENGTH / 4 + 1);
}
END_TEST

static bool cancel_second_progress(const cstkit_event *event, void *count)
{
    return event->kind != CSTKIT_EVENT_PROGRESS || ++*(int *)count < 2;
}

START_TEST(a_silent_pipe_can_be_cancelled)
{
    const char *path = "pipe";
    ck_assert_int_eq(mkfifo(path, 0666), 0);
    int count = 0;
    struct job job;
    struct corpus corpus;
    ck_assert(ck_job_begin(&job, &(cstkit_options){.size = sizeof(cstkit_options),
                                                   .progress = cancel_second_progress,
                                                   .user = &count}));
    ck_assert(
        !ck_text_write(&job, &(struct source){.paths = &path, .path_count = 1}, NULL, &corpus));
    ck_assert_int_eq(ck_job_end(&job, NULL), CSTKIT_CANCELLED);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("sources");
    TCase *tests = add_case(suite, "sources");
    tcase_add_test(tests, auto_goes_by_the_name);
    tcase_add_test(tests, directories_are_walked_in_byte_order);
    tcase_add_test(tests, bad_sources_are_refused);
    tcase_add_test(tests, too_long_a_text_is_refused_unread);
    tcase_add_test(tests, a_silent_pipe_can_be_cancelled);
    tcase_add_test(tests, companions_are_skipped_with_a_note);
    tcase_add_test(tests, a_mixed_tree_stays_raw);
    tcase_add_test(tests, what_is_taken_byte_for_byte_may_be_doubted);
    return run_suite(suite);
}
