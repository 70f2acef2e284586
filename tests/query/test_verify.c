/* cstkit_verify() passes right indexes, and catches wrong ones whose checksums are right. */
#include "cst/index/trailer.h"
#include "tests/query/sample.h"

#include <stdlib.h>

static cstkit_error error;

static cstkit_options with_threads(uint32_t threads)
{
    cstkit_options options;
    cstkit_options_init(&options);
    options.threads = threads;
    return options;
}

START_TEST(right_indexes)
{
    struct sample *sample = sample_make(_i / PROFILE_COUNT);
    cstkit_index *index = sample_index(sample, _i % PROFILE_COUNT);
    ASSERT_OK(cstkit_verify(index, NULL, &error), error);
    const cstkit_options options = with_threads(3);
    ck_assert_int_eq(setenv("CSTKIT_TEST", "tiny", 1), 0);
    ASSERT_OK(cstkit_verify(index, &options, &error), error);
    cstkit_close(index);
    sample_free(sample);
}
END_TEST

struct watcher {
    unsigned events, cancel_at;
    double fraction;
    cstkit_event_kind last;
};

static bool watch(const cstkit_event *event, void *user)
{
    struct watcher *watcher = user;
    EXPECT(strcmp(event->stage, "verify") == 0, "stage %s", event->stage);
    EXPECT((event->kind == CSTKIT_EVENT_STARTED) == (watcher->events == 0), "wrong start");
    EXPECT(event->fraction >= watcher->fraction && event->fraction <= 1, "wrong fraction");
    watcher->fraction = event->fraction;
    watcher->last = event->kind;
    return ++watcher->events != watcher->cancel_at;
}

/* Long enough for many blocks of walkers and several batches of subtrees. */
START_TEST(progress_and_cancel)
{
    enum { LENGTH = 40000 };
    static uint8_t text[LENGTH];
    uint64_t random = 5;
    repetitive_text(&random, 4, 600, text, LENGTH);
    cstkit_options options = with_threads(3);
    options.profile = (cstkit_profile)(CSTKIT_PROFILE_FAST + _i);
    cstkit_index *index = NULL;
    ASSERT_OK(cstkit_build_buffer(text, LENGTH, "index", &options, &error), error);
    ASSERT_OK(cstkit_open("index", NULL, &index, &error), error);
    ck_assert_int_eq(setenv("CSTKIT_TEST", "tiny", 1), 0);
    ASSERT_OK(cstkit_verify(index, &options, &error), error);

    struct watcher whole = {0};
    options.threads = 1;
    options.progress = watch;
    options.user = &whole;
    ASSERT_OK(cstkit_verify(index, &options, &error), error);
    ck_assert(whole.last == CSTKIT_EVENT_FINISHED && whole.events > 100);
    for (unsigned part = 0; part < 4; part++) {
        struct watcher stopped = {.cancel_at = 1 + whole.events * part / 4};
        options.user = &stopped;
        ck_assert_int_eq(cstkit_verify(index, &options, &error), CSTKIT_CANCELLED);
        ck_assert_uint_eq(stopped.events, stopped.cancel_at);
    }
    cstkit_close(index);
}
END_TEST

static bool count_notes(const cstkit_event *event, void *user)
{
    *(int *)user += event->kind == CSTKIT_EVENT_NOTE;
    return true;
}

START_TEST(short_of_memory)
{
    struct sample *sample = sample_make(SAMPLE_REPETITIVE);
    cstkit_index *index = sample_index(sample, _i);
    int notes = 0;
    cstkit_options options = with_threads(1);
    options.progress = count_notes;
    options.user = &notes;
    options.memory = BASE_MEMORY + THREAD_MEMORY / 2;
    ASSERT_OK(cstkit_verify(index, &options, &error), error);
    ck_assert_int_eq(notes, cstkit_index_info(index)->profile != CSTKIT_PROFILE_FAST);
    options.memory = 1;
    ck_assert_int_eq(cstkit_verify(index, &options, &error), CSTKIT_ERR_MEMORY);
    cstkit_close(index);
    ck_assert_int_eq(cstkit_open("index", &options, &index, &error), CSTKIT_ERR_MEMORY);
    sample_free(sample);
}
END_TEST

struct forgery {
    uint8_t *bytes;
    struct trailer trailer;
    size_t starts[PART_COUNT + 1]; /* the last is that of the corpus */
    size_t corpus_size;
};

static struct forgery forgery_of(int name, int profile)
{
    enum { FOOTER_SIZE = 88 };
    struct sample *sample = sample_make(name);
    cstkit_index *index = sample_index(sample, profile);
    const cstkit_info *info = cstkit_index_info(index);
    size_t size = 0;
    struct forgery forgery = {.bytes = read_file("index", &size),
                              .trailer.profile = info->profile,
                              .corpus_size = info->parts[PART_COUNT].bytes - FOOTER_SIZE};
    for (size_t part = 0; part < PART_COUNT; part++) {
        forgery.trailer.part_sizes[part] = info->parts[part].bytes;
        forgery.starts[part + 1] = forgery.starts[part] + info->parts[part].bytes;
    }
    cstkit_close(index);
    sample_free(sample);
    return forgery;
}

/* Writes the bytes with a trailer that matches them, which must open. */
static cstkit_status verify_forgery(const struct forgery *forgery)
{
    const size_t tree_size = forgery->starts[PART_COUNT];
    struct job job;
    uint64_t checksum = 0;
    ck_assert(ck_job_begin(&job, NULL));
    struct file *file = ck_draft(&job, "forged");
    const struct file *corpus =
        ck_file_in_memory(&job, forgery->bytes + tree_size, forgery->corpus_size, "corpus");
    ck_assert(file && corpus && ck_file_resize(&job, file, tree_size) &&
              ck_write(&job, file, 0, forgery->bytes, tree_size) &&
              ck_trailer_write(&job, file, &forgery->trailer, corpus, &checksum) &&
              ck_publish(&job, file, false));
    ck_job_end(&job, NULL);
    cstkit_index *index = NULL;
    ASSERT_OK(cstkit_open("forged", NULL, &index, &error), error);
    const cstkit_status status = cstkit_verify(index, NULL, &error);
    cstkit_close(index);
    return status;
}

/* The bits of one of sdsl's vectors. */
struct bits {
    uint8_t *bytes;
    uint64_t count;
};

static struct bits vector_at(uint8_t *header, bool stored_width)
{
    return (struct bits){header + 8 + stored_width, load64(header)};
}

static struct bits vector_after(struct bits before, bool stored_width)
{
    return vector_at(before.bytes + div_up(before.count, 64) * 8, stored_width);
}

static bool same_lcp(const char *first_path, const char *second_path)
{
    cstkit_index *first = NULL;
    cstkit_index *second = NULL;
    ASSERT_OK(cstkit_open(first_path, NULL, &first, &error), error);
    ASSERT_OK(cstkit_open(second_path, NULL, &second, &error), error);
    bool same = true;
    for (uint64_t row = 0, one = 0, other = 0; same && row < cstkit_index_info(first)->leaves;
         row++)
        same = !cstkit_lcp(first, row, &one) && !cstkit_lcp(second, row, &other) && one == other;
    cstkit_close(first);
    cstkit_close(second);
    return same;
}

/* Flips single bits, and swaps unequal neighbours, which keeps the counts of ones. */
static void expect_caught(const struct forgery *forgery, struct bits bits, const char *name)
{
    uint64_t random = bits.count;
    int harmless = 0;
    for (int round = 0; round < 24; round++) {
        const uint64_t bit = random_below(&random, bits.count / 2) * 2;
        const unsigned pair = bits.bytes[bit / 8] >> bit % 8 & 3;
        const uint8_t change = (uint8_t)((pair == 1 || pair == 2 ? 3u : 1u) << bit % 8);
        bits.bytes[bit / 8] ^= change;
        const bool caught =
            verify_forgery(forgery) == CSTKIT_ERR_DAMAGED && strstr(error.message, "forged");
        /* A permuted LCP array has every 64th value twice, and its bit is then never read. */
        EXPECT(caught || (strstr(name, "LCP") && same_lcp("index", "forged") && ++harmless < 4),
               "bit %lu of %s went unnoticed", (unsigned long)bit, name);
        bits.bytes[bit / 8] ^= change;
    }
}

START_TEST(wrong_parts)
{
    struct forgery forgery =
        forgery_of(_i < PROFILE_COUNT ? SAMPLE_FASTA : SAMPLE_U32, _i % PROFILE_COUNT);
    uint8_t *bytes = forgery.bytes;
    ck_assert_int_eq(verify_forgery(&forgery), CSTKIT_OK);
    ck_assert(same_bytes("index", "forged"));
    const bool compressed = forgery.trailer.profile == CSTKIT_PROFILE_SMALL;
    const struct bits sa_samples = vector_at(bytes + forgery.starts[PART_SAMPLES], true);
    expect_caught(&forgery,
                  compressed ? vector_after(vector_at(bytes + 24, true), false)
                             : vector_at(bytes + 16, false),
                  "the wavelet tree");
    expect_caught(&forgery, sa_samples, "the SA samples");
    expect_caught(&forgery, vector_after(sa_samples, true), "the ISA samples");
    expect_caught(&forgery, vector_at(bytes + forgery.starts[PART_LCP], false), "the LCP array");
    expect_caught(&forgery, vector_at(bytes + forgery.starts[PART_TOPOLOGY], false),
                  "the topology");
    free(bytes);
}
END_TEST

START_TEST(wrong_records)
{
    enum { DIGEST = 8 * 8, SECOND_START = 14 * 8 };
    struct forgery forgery = forgery_of(SAMPLE_FASTA, 0);
    uint8_t *corpus = forgery.bytes + forgery.starts[PART_COUNT];
    corpus[DIGEST] ^= 1;
    ck_assert_int_eq(verify_forgery(&forgery), CSTKIT_ERR_DAMAGED);
    ck_assert_ptr_nonnull(strstr(error.message, "another text"));
    corpus[DIGEST] ^= 1;
    corpus[SECOND_START]--;
    ck_assert_int_eq(verify_forgery(&forgery), CSTKIT_ERR_DAMAGED);
    ck_assert_ptr_nonnull(strstr(error.message, "no separator"));
    corpus[SECOND_START]++;

    /* The samples end with the first row of each code, then n, then 16 bits of sigma. */
    uint8_t *last_start = forgery.bytes + forgery.starts[PART_LCP] - 2 - 16;
    ++*last_start;
    ck_assert_int_eq(verify_forgery(&forgery), CSTKIT_ERR_DAMAGED);
    ck_assert_ptr_nonnull(strstr(error.message, "counts"));
    --*last_start;
    corpus[-8] ^= 1;
    ck_assert_int_eq(verify_forgery(&forgery), CSTKIT_ERR_DAMAGED);
    ck_assert_ptr_nonnull(strstr(error.message, "number of nodes"));
    free(forgery.bytes);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("verify");
    TCase *cases = add_case(suite, "verify");
    tcase_add_loop_test(cases, right_indexes, 0, SAMPLE_COUNT * PROFILE_COUNT);
    tcase_add_loop_test(cases, progress_and_cancel, 0, PROFILE_COUNT);
    tcase_add_loop_test(cases, wrong_parts, 0, 2 * PROFILE_COUNT);
    tcase_add_loop_test(cases, short_of_memory, 0, PROFILE_COUNT);
    tcase_add_test(cases, wrong_records);
    return run_suite(suite);
}
