/* Compressed input is read whole or refused. */
#include "tests/input/transcript.h"

#include <archive.h>
#include <archive_entry.h>
#include <xxhash.h>

#define FIRST ">a\nACGTTGCATTGACCAGTAGGACCATTTGACAGATTACAGGCATCGA\n>b\nGG"
#define SECOND "TTGACCAGTAGGACCATT\n>c\nACGT\n"
#define EXPECTED "[a]ACGTTGCATTGACCAGTAGGACCATTTGACAGATTACAGGCATCGA[b]GGTTGACCAGTAGGACCATT[c]ACGT"
#define ROOM 4096

static const struct {
    const char *filter, *path;
} kinds[] = {{"gzip", "x.GZ"}, {"xz", "x.xz"}, {"zstd", "x.zst"}, {"bzip2", "x.bz2"}};

/* libarchive's writer leaves out the checksum that the zstd command adds. So this is a frame by
 * hand: a header with the size, one stored block, and the checksum. */
static size_t store_as_zstd(const char *text, uint8_t *to)
{
    size_t size = strlen(text);
    const uint8_t header[] = {
        0x28, 0xb5, 0x2f, 0xfd, 0x24, (uint8_t)size, (uint8_t)(size << 3 | 1), (uint8_t)(size >> 5),
        0};
    uint32_t checksum = (uint32_t)XXH64(text, size, 0);
    memcpy(mempcpy(mempcpy(to, header, sizeof header), text, size), &checksum, sizeof checksum);
    return sizeof header + size + sizeof checksum;
}

static size_t pack(int kind, const char *text, uint8_t *to)
{
    if (strcmp(kinds[kind].filter, "zstd") == 0)
        return store_as_zstd(text, to);
    struct archive *archive = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    size_t size = 0;
    archive_entry_set_filetype(entry, AE_IFREG);
    ck_assert_int_eq(archive_write_add_filter_by_name(archive, kinds[kind].filter), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_set_format_raw(archive), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_set_bytes_in_last_block(archive, 1), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_open_memory(archive, to, ROOM / 4, &size), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_header(archive, entry), ARCHIVE_OK);
    ck_assert_int_ge(archive_write_data(archive, text, strlen(text)), 0);
    ck_assert_int_eq(archive_write_free(archive), ARCHIVE_OK);
    archive_entry_free(entry);
    return size;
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

int main(void)
{
    Suite *suite = suite_create("compression");
    TCase *tests = add_case(suite, "compression");
    tcase_add_loop_test(tests, members_are_joined, 0, COUNT_OF(kinds));
    tcase_add_loop_test(tests, every_cut_is_refused, 0, COUNT_OF(kinds));
    tcase_add_loop_test(tests, no_flipped_bit_changes_the_text, 0, COUNT_OF(kinds));
    tcase_add_test(tests, zeros_may_follow_gzip_but_not_interrupt_it);
    tcase_add_loop_test(tests, raw_is_decompressed_only_when_asked, 0, COUNT_OF(kinds));
    return run_suite(suite);
}
