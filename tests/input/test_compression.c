/* Compressed input is read whole or refused. */
#include "tests/input/transcript.h"

#include <stdio.h>
#include <stdlib.h>

#define FIRST ">a\nACGTTGCATTGACCAGTAGGACCATTTGACAGATTACAGGCATCGA\n>b\nGG"
#define SECOND "TTGACCAGTAGGACCATT\n>c\nACGT\n"
#define EXPECTED "[a]ACGTTGCATTGACCAGTAGGACCATTTGACAGATTACAGGCATCGA[b]GGTTGACCAGTAGGACCATT[c]ACGT"
#define ROOM 4096

static const struct {
    const char *filter, *path;
} kinds[] = {{"gzip", "x.GZ"}, {"xz", "x.xz"}, {"zstd", "x.zst"}, {"bzip2", "x.bz2"}};

/* By the format's own command, with `flags`. */
static size_t pack_with(int kind, const char *flags, const void *data, size_t size, uint8_t *to)
{
    char command[64];
    write_file("plain", data, size);
    (void)snprintf(command, sizeof command, "%s %s < plain > packed", kinds[kind].filter, flags);
    ck_assert_int_eq(system(command), 0); /* NOLINT(cert-env33-c) */
    uint8_t *packed = read_file("packed", &size);
    ck_assert_uint_le(size, ROOM / 4);
    memcpy(to, packed, size);
    free(packed);
    return size;
}

static size_t pack(int kind, const char *text, uint8_t *to)
{
    return pack_with(kind, "-1", text, strlen(text), to);
}

START_TEST(members_are_joined)
{
    uint8_t packed[ROOM];
    size_t size = pack(_i, FIRST, packed);
    size += pack(_i, "", packed + size);
    size += pack(_i, SECOND, packed + size);
    expect_text(transcribe_bytes(packed, size, CSTKIT_FORMAT_FASTA, true), EXPECTED);
    expect_text(transcribe_bytes(packed, size, CSTKIT_FORMAT_FASTA, false), EXPECTED);
    expect_text(transcribe_bytes(packed, pack(_i, "", packed), CSTKIT_FORMAT_LINES, false), "");
}
END_TEST

/* Read as lines, which take any bytes, so that only the decompressor can object. */
START_TEST(every_cut_is_refused)
{
    uint8_t packed[ROOM];
    size_t first = pack(_i, FIRST, packed);
    size_t size = first + pack(_i, SECOND, packed + first);
    for (size_t cut = 0; cut < size; cut++) {
        write_file(kinds[_i].path, packed, cut);
        if (cut != first)
            expect_error(transcribe_path(kinds[_i].path, CSTKIT_FORMAT_LINES, 0), CSTKIT_ERR_INPUT,
                         "cut off");
    }
}
END_TEST

START_TEST(no_flipped_bit_changes_the_text)
{
    uint8_t packed[ROOM];
    size_t size = pack(_i, FIRST, packed);
    size += pack(_i, SECOND, packed + size);
    for (size_t bit = 0; bit < 8 * size; bit += 3) {
        packed[bit / 8] ^= (uint8_t)(1 << bit % 8);
        const struct transcript *result =
            transcribe_bytes(packed, size, CSTKIT_FORMAT_FASTA, bit % 2);
        if (result->status == CSTKIT_OK)
            expect_text(result, EXPECTED);
        packed[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}
END_TEST

START_TEST(zeros_may_follow_gzip_but_not_interrupt_it)
{
    uint8_t packed[ROOM] = {0};
    size_t size = pack(0, FIRST SECOND, packed) + 200;
    expect_text(transcribe_bytes(packed, size, CSTKIT_FORMAT_FASTA, true), EXPECTED);
    size += pack(0, SECOND, packed + size);
    expect_error(transcribe_bytes(packed, size, CSTKIT_FORMAT_FASTA, true), CSTKIT_ERR_INPUT,
                 "damaged");
}
END_TEST

START_TEST(raw_is_decompressed_only_when_asked)
{
    uint8_t packed[ROOM];
    size_t size = pack(_i, "text", packed);
    write_file("x", packed, size);
    write_file(kinds[_i].path, packed, size);
    expect_text(transcribe_path("x", CSTKIT_FORMAT_RAW, CSTKIT_DECOMPRESS), "[x]text");
    expect_text(transcribe_path("x", CSTKIT_FORMAT_U16, CSTKIT_DECOMPRESS), "[x]text");
    ck_assert_str_eq(strchr(transcribe_path(kinds[_i].path, CSTKIT_FORMAT_AUTO, 0)->text, ']'),
                     "]text");
    for (int named = 0; named < 2; named++) {
        const char *path = named ? kinds[_i].path : "x";
        const struct transcript *result =
            transcribe_path(path, named ? CSTKIT_FORMAT_RAW : CSTKIT_FORMAT_AUTO, 0);
        ck_assert_uint_eq(result->size, strlen(path) + 2 + size);
        ck_assert_mem_eq(result->text + strlen(path) + 2, packed, size);
        ck_assert(strstr(result->warnings, "--decompress") &&
                  strstr(result->warnings, kinds[_i].filter));
    }
}
END_TEST

START_TEST(twice_packed_is_unpacked_once)
{
    uint8_t once[ROOM], twice[ROOM];
    const size_t size = pack(_i, "text", once);
    write_file("x", twice, pack_with(_i, "-1", once, size, twice));
    const struct transcript *result = transcribe_path("x", CSTKIT_FORMAT_RAW, CSTKIT_DECOMPRESS);
    ck_assert_uint_eq(result->size, 3 + size);
    ck_assert_mem_eq(result->text + 3, once, size);
    ck_assert_ptr_nonnull(strstr(result->warnings, "unpacked once"));
}
END_TEST

START_TEST(windows_count_against_the_limit)
{
    static const char *const flags[] = {"", "--lzma2=preset=0,dict=16MiB", "--zstd=wlog=24", "-9"};
    uint8_t packed[ROOM];
    const size_t size = pack_with(_i, flags[_i], "text", 4, packed);
    const struct source source = {.buffer = packed, .buffer_size = size};
    cstkit_options options = {.format = CSTKIT_FORMAT_LINES, .memory = BASE_MEMORY + 3 * MIB};
    expect_error(transcribe_with(&source, options, false), CSTKIT_ERR_MEMORY, "window needs");
    options.memory += 16 * MIB;
    expect_text(transcribe_with(&source, options, false), "[1]text");
}
END_TEST

/* Above the 128 MiB at which libzstd stops by itself. */
START_TEST(long_zstd_windows_are_read)
{
    uint8_t packed[ROOM];
    const size_t size = pack_with(2, "--zstd=wlog=28", "text", 4, packed);
    expect_text(transcribe_bytes(packed, size, CSTKIT_FORMAT_LINES, false), "[1]text");
}
END_TEST

START_TEST(bytes_may_come_one_by_one)
{
    uint8_t packed[ROOM];
    size_t size = pack(_i, FIRST, packed);
    size += pack(_i, SECOND, packed + size);
    expect_text(transcribe_dripped(packed, size, CSTKIT_FORMAT_FASTA, (cstkit_options){0}),
                EXPECTED);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("compression");
    TCase *tests = add_case(suite, "compression");
    tcase_add_loop_test(tests, members_are_joined, 0, COUNT_OF(kinds));
    tcase_add_loop_test(tests, every_cut_is_refused, 0, COUNT_OF(kinds));
    tcase_add_loop_test(tests, no_flipped_bit_changes_the_text, 0, COUNT_OF(kinds));
    tcase_add_test(tests, zeros_may_follow_gzip_but_not_interrupt_it);
    tcase_add_loop_test(tests, raw_is_decompressed_only_when_asked, 0, COUNT_OF(kinds));
    tcase_add_loop_test(tests, twice_packed_is_unpacked_once, 0, COUNT_OF(kinds));
    tcase_add_loop_test(tests, windows_count_against_the_limit, 1, COUNT_OF(kinds));
    tcase_add_test(tests, long_zstd_windows_are_read);
    tcase_add_loop_test(tests, bytes_may_come_one_by_one, 0, COUNT_OF(kinds));
    return run_suite(suite);
}
