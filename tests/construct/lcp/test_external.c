/* The external LCP step with tiny segments: against the definition and the in-memory bytes, on 1 to
 * 5 ranks, and after an interruption or damage. */
#include "construct/lcp/external/external_layout.h"
#include "construct/lcp/external/pairs.h"
#include "tests/support/forked_ranks.h"
#include "tests/support/support.h"
#include "tests/support/texts.h"

#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define LCP_FILE "cache/lcp_cst.sdsl"
#define PIECES "cache/lcp-piece-*.cstkit"
#define SLABS "cache/lcp-piece-*[02468]_cst.cstkit"
#define PIECE(number) "cache/lcp-piece-" #number "_cst.cstkit"

/* Makes the stage's inputs from `length` symbols of `size` bytes, and `expected` in memory. */
static cstkit_options prepare(const void *text, size_t length, unsigned size)
{
    cstkit_options options;
    cstkit_options_init(&options);
    options.cache = "cache";
    options.threads = 1;
    options.format = size == 1   ? CSTKIT_FORMAT_RAW
                     : size == 2 ? CSTKIT_FORMAT_U16
                                 : CSTKIT_FORMAT_U32;
    options.lcp_algorithm = CSTKIT_LCP_TWO_PHASE;
    unsetenv("CSTKIT_TEST");
    write_file("input", text, length * size);
    cstkit_error error;
    ASSERT_OK(cstkit_stage_text((const char *[]){"input"}, 1, &options, &error), error);
    ASSERT_OK(cstkit_stage_run(CSTKIT_STAGE_SA, &options, &error), error);
    ASSERT_OK(cstkit_stage_run(CSTKIT_STAGE_BWT, &options, &error), error);
    ASSERT_OK(cstkit_stage_run(CSTKIT_STAGE_LCP, &options, &error), error);
    ck_assert_int_eq(rename(LCP_FILE, "expected"), 0);
    options.lcp_algorithm = CSTKIT_LCP_EXTERNAL;
    setenv("CSTKIT_TEST", "tiny", 1);
    return options;
}

static size_t count_files(const char *pattern)
{
    glob_t found;
    const size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

/* Also removes the result, for the next run. */
static void expect_result(void)
{
    ck_assert(same_bytes(LCP_FILE, "expected"));
    ck_assert_uint_eq(count_files(PIECES), 0);
    ck_assert_int_eq(unlink(LCP_FILE), 0);
}

static void expect_definition(const void *text, size_t length, unsigned size,
                              const cstkit_options *options)
{
    uint64_t *sa = naive_sa(text, length, size);
    uint64_t *lcp = naive_lcp(text, length, size, sa);
    cstkit_error error;
    cstkit_reader *reader;
    size_t count;
    ASSERT_OK(cstkit_reader_open(CSTKIT_ARRAY_LCP, options, &reader, &error), error);
    ASSERT_OK(cstkit_reader_read(reader, sa, length + 1, &count, &error), error);
    cstkit_reader_close(reader);
    ck_assert_uint_eq(count, length + 1);
    for (size_t row = 0; row < count; row++)
        EXPECT(sa[row] == lcp[row], "row %zu of %zu, threshold %u", row, count, options->threshold);
    free(sa);
    free(lcp);
}

/* Takes `dice` apart into a kernel, a width, a thread count and a threshold. */
static void vary(uint64_t dice, cstkit_options *options)
{
    static const uint32_t thresholds[] = {0, 1, 3, 20};
    options->threads = 1 + (uint32_t)random_below(&dice, 3);
    options->threshold = thresholds[random_below(&dice, COUNT_OF(thresholds))];
    setenv("CSTKIT_KERNEL", ck_cpu_name((enum cpu_level)(random_below(&dice, ck_cpu_best() + 1u))),
           1);
    setenv("CSTKIT_TEST", random_below(&dice, 3) ? "tiny" : "tiny,wide", 1);
}

static void check_text(const void *text, size_t length, unsigned size, uint64_t dice)
{
    cstkit_options options = prepare(text, length, size);
    vary(dice, &options);
    cstkit_error error;
    ASSERT_OK(cstkit_stage_run(CSTKIT_STAGE_LCP, &options, &error), error);
    expect_definition(text, length, size, &options);
    expect_result();
}

START_TEST(agrees_on_the_samples)
{
    for (unsigned number = 0; number < SAMPLE_COUNT; number += number < 2 ? 1 : 5) {
        const struct sample text = sample_text(number);
        check_text(text.bytes, text.length, 1, number);
        free(text.bytes);
    }
}
END_TEST

enum shape { ONE_SYMBOL, PERIODIC, FIBONACCI, NEAR_COPIES, ALL_BYTES, SHAPES };
#define LENGTH 2000u

/* A tiny segment has 400 symbols, and all but the last shape have repeats that span several. */
static uint8_t *shaped_text(enum shape shape, unsigned size)
{
    uint8_t bytes[LENGTH];
    uint64_t state = shape;
    repetitive_text(&state, 256, 400, bytes, LENGTH);
    for (size_t at = 0; at < LENGTH; at++) {
        if (shape <= PERIODIC)
            bytes[at] = (uint8_t)('a' + at % (shape + 1u));
        else if (shape == NEAR_COPIES && at >= 310 && at % 900 > 0)
            bytes[at] = bytes[at - 310];
        else if (shape == ALL_BYTES && at < 256)
            bytes[at] = (uint8_t)at;
    }
    if (shape == FIBONACCI)
        fibonacci_text(bytes, LENGTH);
    uint8_t *text = test_alloc(LENGTH, size);
    for (size_t at = 0; at < LENGTH; at++)
        set_symbol(text, size / 2, at, bytes[at] * (size == 1 ? 1u : 251u));
    return text;
}

START_TEST(agrees_on_long_repeats)
{
    for (unsigned size = 1; size <= 4; size *= 2) {
        uint8_t *text = shaped_text((enum shape)_i, size);
        check_text(text, LENGTH, size, 8 * (unsigned)_i + size);
        free(text);
    }
}
END_TEST

/* More than 2^16 different tokens take four bytes each in memory. */
START_TEST(agrees_on_a_wide_alphabet)
{
    const size_t length = 80000;
    uint32_t *tokens = test_alloc(length, sizeof *tokens);
    for (uint32_t at = 0; at < length; at++)
        tokens[at] = at % 9000 < 8400 || at < 30000 ? at * 2654435761u : tokens[at - 29000];
    cstkit_options options = prepare(tokens, length, 4);
    cstkit_error error;
    ASSERT_OK(cstkit_stage_run(CSTKIT_STAGE_LCP, &options, &error), error);
    expect_definition(tokens, length, 4, &options);
    expect_result();
    free(tokens);
}
END_TEST

START_TEST(ranks_write_the_same_bytes)
{
    const unsigned ranks = (unsigned)_i;
    for (unsigned round = 0; round < 3; round++) {
        const unsigned size = 1u << round;
        uint8_t *text = shaped_text((enum shape)((ranks + round) % SHAPES), size);
        const size_t length = ranks == 5 && round == 0 ? 1 : LENGTH;
        cstkit_options options = prepare(text, length, size);
        vary(8 * ranks + round, &options);
        cstkit_error error;
        ASSERT_OK(build_on_ranks(ranks, "input", "index", &options, &error), error);
        expect_definition(text, length, size, &options);
        expect_result();
        free(text);
    }
}
END_TEST

struct watch {
    const char *kill_at; /* the piece whose coming ends the run */
    double kill_from, fraction;
    size_t most_slabs; /* on the disk at one time */
    unsigned kept_slabs, kept_shares;
    bool fell;
};

static bool watch_event(const cstkit_event *event, void *user)
{
    struct watch *watch = user;
    if (strcmp(event->stage, "lcp") != 0)
        return true;
    if (event->kind == CSTKIT_EVENT_NOTE && strncmp(event->message, "kept ", 5) == 0)
        *(strstr(event->message, "slabs") ? &watch->kept_slabs : &watch->kept_shares) =
            (unsigned)strtoul(event->message + 5, NULL, 10);
    if (event->kind != CSTKIT_EVENT_PROGRESS || event->fraction < 0)
        return true;
    watch->fell |= event->fraction < watch->fraction;
    watch->fraction = event->fraction;
    watch->most_slabs = max64(watch->most_slabs, count_files(SLABS));
    if (watch->kill_at && access(watch->kill_at, F_OK) == 0 && event->fraction >= watch->kill_from)
        raise(SIGKILL);
    return true;
}

static void run_until_killed(cstkit_options options, const char *piece, double fraction)
{
    const pid_t child = fork();
    if (child == 0) {
        options.progress = watch_event;
        options.user = &(struct watch){.kill_at = piece, .kill_from = fraction};
        _exit((int)cstkit_stage_run(CSTKIT_STAGE_LCP, &options, NULL));
    }
    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static struct watch resume(cstkit_options options)
{
    struct watch watch = {0};
    options.progress = watch_event;
    options.user = &watch;
    cstkit_error error;
    ASSERT_OK(cstkit_stage_run(CSTKIT_STAGE_LCP, &options, &error), error);
    expect_result();
    ck_assert(!watch.fell && watch.fraction > 0.85 && watch.fraction <= 1);
    return watch;
}

static void damage(const char *path, size_t eighths)
{
    size_t size;
    uint8_t *bytes = read_file(path, &size);
    bytes[(size - 1) * eighths / 8] ^= 4;
    write_file(path, bytes, size);
    free(bytes);
}

static cstkit_options prepare_near_copies(void)
{
    uint8_t *text = shaped_text(NEAR_COPIES, 1);
    const cstkit_options options = prepare(text, LENGTH, 1);
    free(text);
    return options;
}

/* A tiny job has 7 slabs, which are the even pieces, and 7 shares. Its first round has 4. */
START_TEST(resumes_after_a_kill)
{
    cstkit_options options = prepare_near_copies();
    ck_assert_uint_eq(resume(options).most_slabs, 4);

    run_until_killed(options, PIECE(2), 0);
    struct watch watch = resume(options);
    ck_assert(watch.kept_slabs == 2 && watch.kept_shares == 0);

    run_until_killed(options, PIECE(3), 0);
    watch = resume(options);
    ck_assert(watch.kept_slabs == 4 && watch.kept_shares == 2);

    run_until_killed(options, PIECE(9), 0);
    watch = resume(options);
    ck_assert(watch.kept_slabs == 3 && watch.kept_shares == 5 && watch.most_slabs == 3);

    run_until_killed(options, PIECE(13), 0.85);
    watch = resume(options);
    ck_assert(watch.kept_shares == 7 && watch.most_slabs == 0);

    run_until_killed(options, PIECE(9), 0);
    cstkit_error error;
    ASSERT_OK(build_on_ranks(3, "input", "index", &options, &error), error);
    expect_result();

    run_until_killed(options, PIECE(9), 0);
    options.threshold = 9;
    watch = resume(options);
    ck_assert(watch.kept_slabs == 0 && watch.kept_shares == 0);
}
END_TEST

START_TEST(makes_damaged_pieces_again)
{
    const cstkit_options options = prepare_near_copies();
    run_until_killed(options, PIECE(3), 0);
    damage(PIECE(2), 0);
    damage(PIECE(6), 8);
    ck_assert_uint_eq(resume(options).kept_slabs, 2);
    /* The slabs are gone by then, and those of one round have to be made again too. */
    run_until_killed(options, PIECE(13), 0.85);
    damage(PIECE(11), 1);
    const struct watch watch = resume(options);
    ck_assert(watch.kept_slabs == 0 && watch.kept_shares == 6 && watch.most_slabs == 3);
}
END_TEST

static bool damage_once(const cstkit_event *event, void *user)
{
    const char **path = user;
    if (event->kind == CSTKIT_EVENT_PROGRESS && *path && access(*path, F_OK) == 0) {
        damage(*path, 0);
        *path = NULL;
    }
    return true;
}

START_TEST(notices_damage_while_running)
{
    const cstkit_options options = prepare_near_copies();
    const char *path = _i ? PIECE(3) : PIECE(2);
    cstkit_options damaging = options;
    damaging.progress = damage_once;
    damaging.user = (void *)&path;
    ck_assert_int_eq(cstkit_stage_run(CSTKIT_STAGE_LCP, &damaging, NULL), CSTKIT_ERR_DAMAGED);
    ck_assert_int_ne(access(LCP_FILE, F_OK), 0);
    const struct watch watch = resume(options);
    ck_assert_uint_eq(_i ? watch.kept_shares : watch.kept_slabs, _i ? 6 : 3);
}
END_TEST

/* Suffixes at either end of `segment` and of the last one, in enough rows to fill vectors. */
static void check_borders(enum cpu_level cpu, const struct external_layout *layout,
                          uint64_t segment)
{
    static struct row_pairs pairs;
    const uint64_t length = layout->segment_length;
    uint64_t sa[1 + 70];
    uint32_t bwt[COUNT_OF(sa)];
    for (size_t k = 0; k < COUNT_OF(sa); k++) {
        sa[k] = (k % 3 == 2 ? layout->segments - 1 : segment) * length + k % 2 * (length - 1);
        set_symbol(bwt, layout->shift, k, k / 5);
    }
    ck_find_pairs(cpu, layout, sa, bwt, COUNT_OF(sa) - 1, &pairs);
    for (size_t k = 1; k < COUNT_OF(sa); k++) {
        const uint64_t low = min64(sa[k - 1], sa[k]);
        const uint64_t high = max64(sa[k - 1], sa[k]);
        EXPECT(pairs.buckets[k - 1] == high / length * (high / length + 1) / 2 + low / length &&
                   pairs.low[k - 1] == 2 * (low % length) + (k % 5 == 0) &&
                   pairs.high[k - 1] == 2 * (high % length) + (sa[k] > sa[k - 1]),
               "form %u, segment %zu, row %zu", cpu, (size_t)segment, k);
    }
}

/* No text this long is built, so the arithmetic is held to whole-number division. */
static void check_layout(const struct job *job, const struct corpus *corpus)
{
    const struct external_layout layout = ck_layout(job, corpus);
    ck_assert(job_fits(job, layout.memory));
    ck_assert_uint_lt(pair_streams(&layout) + job->threads, UINT32_MAX);
    for (enum cpu_level cpu = CPU_PORTABLE; cpu <= ck_cpu_best(); cpu++)
        for (uint64_t segment = 0; segment < layout.segments; segment++)
            check_borders(cpu, &layout, segment);
    uint8_t bytes[2 * 10 + RECORD_SLACK] = {0};
    const size_t size = record_size(layout.field_width);
    const struct record_fields greatest = {2 * layout.segment_length - 1,
                                           2 * layout.segment_length - 2};
    put_record(bytes, layout.field_width, greatest);
    put_record(bytes + size, layout.field_width, (struct record_fields){0, 0});
    const struct record_fields read = get_record(bytes, layout.field_width);
    ck_assert(read.low == greatest.low && read.high == greatest.high);
}

START_TEST(layouts_keep_the_floor)
{
    static const uint64_t sigmas[] = {256, 65536, 1u << 24};
    unsetenv("CSTKIT_TEST");
    for (uint64_t length = 1; length <= MAX_LENGTH; length += length / 3 + 1) {
        for (size_t k = 0; k < 2 * COUNT_OF(sigmas); k++) {
            cstkit_options options;
            cstkit_options_init(&options);
            options.memory = length / 8 + 64000000;
            options.threads = k % 2 ? 64 : 1;
            struct job job;
            ck_assert(ck_job_begin(&job, &options));
            ck_job_limit_memory(&job, options.memory);
            check_layout(&job, &(struct corpus){
                                   .integer = k >= 2, .length = length, .sigma = sigmas[k / 2]});
            ck_job_end(&job, NULL);
        }
    }
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("external LCP");
    TCase *values = add_case(suite, "values");
    tcase_add_test(values, agrees_on_the_samples);
    tcase_add_loop_test(values, agrees_on_long_repeats, 0, SHAPES);
    tcase_add_test(values, agrees_on_a_wide_alphabet);
    tcase_add_loop_test(values, ranks_write_the_same_bytes, 1, 6);
    TCase *faults = add_case(suite, "faults");
    tcase_add_test(faults, resumes_after_a_kill);
    tcase_add_test(faults, makes_damaged_pieces_again);
    tcase_add_loop_test(faults, notices_damage_while_running, 0, 2);
    tcase_add_test(add_case(suite, "layout"), layouts_keep_the_floor);
    return run_suite(suite);
}
