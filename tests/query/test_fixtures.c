/* The kept files of format version 1 still open, and their caches still serve. */
#include "tests/query/sample.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const struct fixture {
    const char *name;
    cstkit_format format;
    bool integer;
    const char *symbol_map;
} fixtures[] = {
    {"bytes", CSTKIT_FORMAT_RAW, false, NULL},
    {"mapped", CSTKIT_FORMAT_RAW, false, "rank among the input's symbols + 1"},
    {"all256", CSTKIT_FORMAT_RAW, true, "symbol + 1"},
    {"collection", CSTKIT_FORMAT_FASTA, false, NULL},
    {"tokens", CSTKIT_FORMAT_U32, true, "rank among the input's symbols + 1"},
};

#define FIXTURE_COUNT ((int)(sizeof fixtures / sizeof *fixtures))

static cstkit_error error;

/* Valid until the next call. */
static const char *path_of(const struct fixture *fixture, const char *folder, const char *name)
{
    static char path[PATH_MAX];
    const char *top = getenv("top_srcdir");
    ck_assert_msg(top, "top_srcdir is not set");
    (void)snprintf(path, sizeof path, "%s/tests/fixtures/v1/%s/%s%s", top, fixture->name, folder,
                   name);
    return path;
}

/* The document must come back whole, and each of its pairs of symbols be counted as in `input`. */
static void check_document(const cstkit_index *index, uint64_t document, const uint8_t *symbols,
                           size_t size, const uint8_t *input, size_t input_size)
{
    const size_t step = cstkit_index_info(index)->symbol_size;
    uint64_t length = 0;
    OK(cstkit_document(index, document, NULL, NULL, &length));
    ck_assert_uint_eq(length * step, size);
    uint8_t *extracted = test_alloc(size + 1, 1);
    OK(cstkit_extract(index, document, 0, length, extracted));
    ck_assert(memcmp(extracted, symbols, size) == 0);
    for (size_t at = 0; at + 2 * step <= size; at += step) {
        uint64_t expected = 0;
        uint64_t count = 0;
        for (size_t other = 0; other + 2 * step <= input_size; other += step)
            expected += memcmp(input + other, symbols + at, 2 * step) == 0;
        OK(cstkit_count(index, symbols + at, 2, &count));
        EXPECT_EQUAL(count, expected);
    }
    free(extracted);
}

/* Each record is a header in lower case and one line in upper case. */
static uint64_t check_records(const cstkit_index *index, const uint8_t *input, size_t size)
{
    uint64_t records = 0;
    for (const char *header = (const char *)input; *header; records++) {
        const char *residues = header + strcspn(header, "\n") + 1;
        const size_t length = strcspn(residues, "\n");
        const char *name = NULL;
        OK(cstkit_document(index, records, &name, NULL, NULL));
        ck_assert(header + strlen(name) + 2 == residues &&
                  !strncmp(name, header + 1, strlen(name)));
        check_document(index, records, (const uint8_t *)residues, length, input, size);
        header = residues + length + 1;
    }
    return records;
}

static void check_index(const struct fixture *fixture, const char *path, cstkit_profile profile)
{
    cstkit_index *index = NULL;
    ASSERT_OK(cstkit_open(path, NULL, &index, &error), error);
    ASSERT_OK(cstkit_verify(index, NULL, &error), error);
    const cstkit_info *info = cstkit_index_info(index);
    ck_assert(info->profile == profile && info->format == fixture->format);
    ck_assert_int_eq(strstr(info->sdsl_type, "wt_huff_int") != NULL, fixture->integer);
    ck_assert_pstr_eq(info->symbol_map, fixture->symbol_map);
    size_t size = 0;
    uint8_t *input = read_file(path_of(fixture, "", "input"), &size);
    if (fixture->format == CSTKIT_FORMAT_FASTA)
        EXPECT_EQUAL(check_records(index, input, size), info->documents);
    else
        check_document(index, 0, input, size, input, size);
    free(input);
    cstkit_close(index);
}

START_TEST(indexes)
{
    static const char *const names[PROFILE_COUNT] = {"fast.cst", "small.cst", "sada.cst"};
    const struct fixture *fixture = &fixtures[_i / PROFILE_COUNT];
    check_index(fixture, path_of(fixture, "", names[_i % PROFILE_COUNT]),
                (cstkit_profile)(CSTKIT_PROFILE_FAST + _i % PROFILE_COUNT));
}
END_TEST

static void copy_cache(const struct fixture *fixture)
{
    DIR *folder = opendir(path_of(fixture, "", "cache"));
    ck_assert(folder && mkdir("cache", 0777) == 0);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (entry->d_name[0] == '.')
            continue;
        char copy[PATH_MAX];
        size_t size = 0;
        uint8_t *bytes = read_file(path_of(fixture, "cache/", entry->d_name), &size);
        (void)snprintf(copy, sizeof copy, "cache/%s", entry->d_name);
        write_file(copy, bytes, size);
        free(bytes);
    }
    ck_assert(folder && closedir(folder) == 0);
}

static bool count_reuse(const cstkit_event *event, void *user)
{
    if (strcmp(event->stage, cstkit_stage_name(CSTKIT_STAGE_CST)) != 0) {
        EXPECT(event->kind != CSTKIT_EVENT_FINISHED, "the stage %s was redone", event->stage);
        *(int *)user += event->kind == CSTKIT_EVENT_REUSED;
    }
    return true;
}

START_TEST(caches)
{
    const struct fixture *fixture = &fixtures[_i];
    copy_cache(fixture);
    int reused = 0;
    cstkit_options options;
    cstkit_options_init(&options);
    options.cache = "cache";
    options.format = fixture->format;
    ASSERT_OK(cstkit_verify_cache(&options, &error), error);
    options.progress = count_reuse;
    options.user = &reused;
    const char *input = path_of(fixture, "", "input");
    ASSERT_OK(cstkit_build(&input, 1, "index", &options, &error), error);
    ck_assert_int_eq(reused, CSTKIT_STAGE_CST);
    check_index(fixture, "index", CSTKIT_PROFILE_FAST);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("fixtures");
    TCase *cases = add_case(suite, "version 1");
    tcase_add_loop_test(cases, indexes, 0, FIXTURE_COUNT * PROFILE_COUNT);
    tcase_add_loop_test(cases, caches, 0, FIXTURE_COUNT);
    return run_suite(suite);
}
