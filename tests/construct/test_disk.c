/* What a build puts on the disk: the forecast, the plan against the files, and the text's ways. */
#include "construct/input/forecast.h"
#include "tests/support/support.h"
#include "tests/support/texts.h"

#include <ftw.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

static const char *const input[] = {"input"};

/* Random over `sigma` symbols from 1 on, with copies of up to `longest` from anywhere before. */
static void *repeating_text(uint64_t seed, size_t length, unsigned shift, uint64_t sigma,
                            uint64_t longest)
{
    void *text = test_alloc(length, (size_t)1 << shift);
    for (size_t at = 0, copy_end = 0, distance = 0; at < length; at++) {
        if (at > copy_end && random_below(&seed, longest + 1) == 0) {
            copy_end = at + random_below(&seed, longest + 1);
            distance = 1 + random_below(&seed, at);
        }
        set_symbol(text, shift, at,
                   at < copy_end ? symbol_at(text, shift, at - distance)
                                 : 1 + random_below(&seed, sigma));
    }
    return text;
}

static void expect_bounds(const void *text, size_t length, unsigned shift, uint64_t seed)
{
    uint64_t *sa = naive_sa(text, length, 1u << shift);
    uint64_t *lcp = naive_lcp(text, length, 1u << shift, sa);
    struct lcp_bounds exact = {0, 0};
    for (size_t row = 0; row <= length; row++) {
        exact.greatest = max64(exact.greatest, lcp[row]);
        exact.digits += div_up(bit_width(lcp[row]), 4);
    }
    struct job job;
    struct forecast forecast;
    ck_assert(ck_job_begin(&job, NULL) && ck_forecast_begin(&job, shift, 0, &forecast));
    for (size_t done = 0, part; done < length; done += part) {
        part = 1 + random_below(&seed, length - done);
        ck_forecast_add(&forecast, (const uint8_t *)text + (done << shift), part);
    }
    const struct lcp_bounds bounds = ck_forecast_end(&job, &forecast);
    ck_assert_uint_ge(bounds.greatest, exact.greatest);
    ck_assert_uint_ge(bounds.digits, exact.digits);
    ck_job_end(&job, NULL);
    free(sa);
    free(lcp);
}

START_TEST(a_forecast_is_never_below)
{
    for (unsigned seed = 0; seed < SAMPLE_COUNT; seed++) {
        const struct sample sample = sample_text(seed);
        expect_bounds(sample.bytes, sample.length, 0, seed);
        free(sample.bytes);
    }
    for (unsigned seed = 0; seed < 36; seed++) {
        const unsigned shift = seed % 3;
        void *text = repeating_text(seed, 12000, shift, seed % 2 ? 3 : 200, 20u << seed / 6 * 2);
        expect_bounds(text, 12000, shift, seed);
        free(text);
    }
}
END_TEST

static uint64_t counted_size;

static int count_file(const char *path, const struct stat *status, int kind)
{
    counted_size += kind == FTW_F && strcmp(path, "./input") != 0 ? (uint64_t)status->st_size : 0;
    return 0;
}

static uint64_t written_size(void)
{
    counted_size = 0;
    ck_assert_int_eq(ftw(".", count_file, 4), 0);
    return counted_size;
}

static uint64_t disk_size = UINT64_C(1) << 40;

/* Stands in front of the C library's: the working directory is a disk of that size. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int statvfs(const char *restrict path, struct statvfs *restrict system)
{
    (void)path;
    *system = (struct statvfs){.f_frsize = 1,
                               .f_blocks = disk_size,
                               .f_bavail = disk_size - min64(disk_size, written_size())};
    return 0;
}

static bool add_disk(const cstkit_event *event, void *sum)
{
    *(uint64_t *)sum += event->kind == CSTKIT_EVENT_PLANNED ? event->disk : 0;
    return true;
}

/* A cache that is kept has its peak at the end. The second text is one long repeat. */
START_TEST(the_plan_is_close_and_its_disk_will_do)
{
    const size_t length = 1500000;
    void *text = repeating_text(1, length, 0, _i % 2 ? 1 : 4, 3000);
    write_file(input[0], text, length);
    free(text);
    uint64_t planned = 0;
    cstkit_error error;
    cstkit_options options;
    cstkit_options_init(&options);
    options.cache = "cache";
    options.profile = (cstkit_profile)(_i / 2);
    cstkit_options dry = options;
    dry.flags = CSTKIT_DRY_RUN;
    dry.progress = add_disk;
    dry.user = &planned;
    ASSERT_OK(cstkit_build(input, 1, "index", &dry, &error), error);

    disk_size = planned / 4 * 3;
    ck_assert_int_eq(cstkit_build(input, 1, "index", &options, &error), CSTKIT_ERR_IO);
    EXPECT(strstr(error.message, "not enough disk space"), "%s", error.message);
    ck_assert_int_ne(access("cache/sa_cst.sdsl", F_OK), 0);
    disk_size = planned + planned / 100;
    ASSERT_OK(cstkit_build(input, 1, "index", &options, &error), error);
    ck_assert_uint_le(written_size(), planned);
    ck_assert_uint_le(planned, written_size() * 115 / 100);
}
END_TEST

static void expect_text(const char *path, const uint8_t *text, size_t length)
{
    cstkit_index *index;
    cstkit_error error;
    uint8_t *back = test_alloc(length, 1);
    ASSERT_OK(cstkit_open(path, NULL, &index, &error), error);
    ASSERT_OK(cstkit_verify(index, NULL, &error), error);
    ck_assert_int_eq(cstkit_extract(index, 0, 0, length, back), CSTKIT_OK);
    ck_assert_int_ne(cstkit_extract(index, 0, length, 1, back), CSTKIT_OK);
    ck_assert(memcmp(back, text, length) == 0);
    cstkit_close(index);
    free(back);
}

/* A raw file is read on all threads, to the cache or to memory. There it may have to be recoded,
 * outgrow its bytes, or get a file after all because a suffix array is found. */
START_TEST(a_raw_text_is_the_same_on_every_way)
{
    const size_t length = _i / 4 ? 4500003 : 5001;
    uint8_t *text = repeating_text(2, length, 0, 100, 50);
    text[length - 1] = _i % 4 == 1 ? 0 : 255;
    for (unsigned byte = 0; _i % 4 == 2 && byte < 256; byte++)
        text[length - 1 - byte] = (uint8_t)byte;
    write_file(input[0], text, length);
    setenv("CSTKIT_TEST", _i / 4 ? "" : "tiny", 1);
    cstkit_error error;
    cstkit_options options;
    cstkit_options_init(&options);
    options.format = CSTKIT_FORMAT_RAW;
    options.threads = 3;
    options.cache = "cache";
    ASSERT_OK(cstkit_build(input, 1, "kept", &options, &error), error);
    ck_assert(_i % 4 < 3 || (mkdir("index.cache", 0777) == 0 &&
                             link("cache/sa_cst.sdsl", "index.cache/sa_cst.sdsl") == 0));
    options.cache = NULL;
    ASSERT_OK(cstkit_build(input, 1, "index", &options, &error), error);
    ck_assert(same_bytes("index", "kept"));
    expect_text("index", text, length);
    free(text);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("disk");
    TCase *test_case = add_case(suite, "disk");
    tcase_add_test(test_case, a_forecast_is_never_below);
    tcase_add_loop_test(test_case, the_plan_is_close_and_its_disk_will_do, 0, 6);
    tcase_add_loop_test(test_case, a_raw_text_is_the_same_on_every_way, 0, 6);
    return run_suite(suite);
}
