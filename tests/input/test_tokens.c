/* NumPy arrays, and documents that a separator or a row ends. */
#include "tests/input/transcript.h"

#include <stdio.h>

#define U16 CSTKIT_FORMAT_U16
#define U32 CSTKIT_FORMAT_U32

struct saved {
    uint8_t bytes[4096];
    size_t size;
};

/* As NumPy's description of the format has it. */
static struct saved save(unsigned version, const char *type, const char *order, const char *shape,
                         const int64_t *items, size_t count)
{
    struct saved saved = {"\x93NUMPY", version == 1 ? 10 : 12};
    char *header = (char *)saved.bytes + saved.size;
    size_t size = (size_t)sprintf(header, "{'descr': %s, 'fortran_order': %s, 'shape': %s, }", type,
                                  order, shape);
    while ((saved.size + size + 1) % 64 != 0)
        header[size++] = ' ';
    header[size++] = '\n';
    saved.bytes[6] = (uint8_t)version;
    saved.bytes[8] = (uint8_t)size;
    saved.size += size;
    const unsigned width = type[3] >= '1' && type[3] <= '8' ? (unsigned)(type[3] - '0') : 1;
    for (size_t k = 0; k < count; k++)
        for (unsigned byte = 0; byte < width; byte++)
            saved.bytes[saved.size++] =
                (uint8_t)(items[k] >> 8 * (type[1] == '>' ? width - 1 - byte : byte));
    return saved;
}

/* Names are in ASCII and so are the ids of these tests, whose other bytes must be zero. */
static void expect_ids(const struct transcript *result, cstkit_format format, const char *expected)
{
    char wide[1024] = "";
    size_t size = 0;
    for (bool in_name = false; *expected; expected++) {
        in_name |= *expected == '[';
        wide[size] = *expected;
        size += in_name ? 1 : 1u << format_shift(format);
        in_name &= *expected != ']';
    }
    EXPECT(result->status == CSTKIT_OK, "%s", result->error.message);
    ck_assert_int_eq(result->format, format);
    ck_assert_uint_eq(result->size, size);
    ck_assert_mem_eq(result->text, wide, size);
}

static const struct transcript *read_saved(struct saved saved, cstkit_options options)
{
    const char *path = "x.npy";
    write_file(path, saved.bytes, saved.size);
    return transcribe_with(&(struct source){.paths = &path, .path_count = 1}, options, true);
}

static const int64_t letters[] = {'a', 'b', '.', 'c', 'd', 'e'};
static const char *const types[] = {"'|u1'", "'|i1'", "'<u2'", "'>u2'", "'<i2'", "'>i2'", "'<u4'",
                                    "'>u4'", "'<i4'", "'>i4'", "'<u8'", "'>u8'", "'<i8'", "'>i8'"};

START_TEST(every_integer_type_and_version_is_read)
{
    for (unsigned version = 1; version <= 3; version++) {
        const struct saved saved = save(version, types[_i], "False", "(6,)", letters, 6);
        expect_ids(read_saved(saved, (cstkit_options){0}), types[_i][3] <= '2' ? U16 : U32,
                   "[x.npy]ab.cde");
        expect_ids(read_saved(saved, (cstkit_options){.format = U16}), U16, "[x.npy]ab.cde");
        expect_ids(transcribe_bytes(saved.bytes, saved.size, U32, false), U32,
                   "[the buffer]ab.cde");
        expect_ids(transcribe_dripped(saved.bytes, saved.size, U16, (cstkit_options){0}), U16,
                   "[-]ab.cde");
    }
}
END_TEST

static const struct {
    const char *order, *shape;
    size_t count;
    const char *expected;
} shapes[] = {
    {"False", "(2, 3)", 6, "[1]ab.[2]cde"}, {"False", "(1, 3L, 2L)", 6, "[1]ab[2].c[3]de"},
    {"True", "(1, 6)", 6, "[x.npy]ab.cde"}, {"True", "(6, 1)", 6, "[x.npy]ab.cde"},
    {"False", "()", 1, "[x.npy]a"},         {"False", "(0,)", 0, "[x.npy]"},
};

START_TEST(rows_are_documents)
{
    const struct saved saved =
        save(1, "'<i8'", shapes[_i].order, shapes[_i].shape, letters, shapes[_i].count);
    const struct transcript *result = read_saved(saved, (cstkit_options){0});
    expect_ids(result, U32, shapes[_i].expected);
    ck_assert(result->collection == (shapes[_i].expected[1] == '1'));
}
END_TEST

static const struct {
    unsigned version;
    const char *type, *order, *shape;
    int64_t second;
    const char *cause;
} refusals[] = {
    {1, "'<f4'", "False", "(2,)", 0, "floating-point"},
    {1, "'|b1'", "False", "(2,)", 0, "booleans"},
    {1, "'|O'", "False", "(2,)", 0, "pickled"},
    {1, "[('shape', '<u2')]", "False", "(2,)", 0, "records"},
    {1, "'<i2'", "False", "(2,)", -100, "item 1 of the NumPy array is -100"},
    {1, "'<u4'", "False", "(2,)", 65536, "is 65536, but a u16 id"},
    {1, "'>u8'", "False", "(2,)", INT64_C(1) << 32, "is 4294967296, but an id is at most"},
    {1, "'<u2'", "True", "(2, 2)", 0, "Fortran order"},
    {1, "'<u2'", "False", "(2, 2, 2)", 0, "more than two dimensions"},
    {1, "'<u2'", "False", "(3,)", 0, "cut off: it has 2 of 3"},
    {1, "'<u2'", "False", "(1,)", 0, "more bytes follow"},
    {1, "'<u2'", "False", "(2", 0, "header is damaged"},
    {1, "'<u2'", "False", "(4294967296, 4294967296)", 0, "header is damaged"},
    {4, "'<u2'", "False", "(2,)", 0, "version 4"},
};

START_TEST(what_is_no_ids_is_refused_by_its_cause)
{
    const struct saved saved = save(refusals[_i].version, refusals[_i].type, refusals[_i].order,
                                    refusals[_i].shape, (int64_t[]){7, refusals[_i].second}, 2);
    expect_error(read_saved(saved, (cstkit_options){.format = U16}), CSTKIT_ERR_INPUT,
                 refusals[_i].cause);
}
END_TEST

START_TEST(every_cut_of_an_array_is_refused)
{
    struct saved saved = save(2, "'<u2'", "False", "(6,)", letters, 6);
    while (saved.size-- > 0)
        expect_error(read_saved(saved, (cstkit_options){0}), CSTKIT_ERR_INPUT,
                     saved.size < 6 ? "no NumPy header" : "cut off");
}
END_TEST

static const struct {
    const char *ids, *expected;
} separated[] = {
    {"ab.cde", "[1]ab[2]cde"},
    {"ab.cde.", "[1]ab[2]cde"},
    {".a..", "[1][2]a[3]"},
    {"", ""},
    {"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa..bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb",
     "[1]aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa[2][3]bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"},
};

START_TEST(a_separator_ends_a_document)
{
    const cstkit_format format = _i % 2 ? U32 : U16;
    const char *text = separated[_i / 2].ids;
    uint32_t ids[128];
    for (size_t k = 0; text[k]; k++)
        set_symbol(ids, format_shift(format), k, (uint8_t)text[k]);
    const struct source source = {.buffer = ids,
                                  .buffer_size = strlen(text) << format_shift(format)};
    const cstkit_options options = {
        .format = format, .flags = CSTKIT_USE_SEPARATOR, .separator = '.'};
    const struct transcript *result = transcribe_with(&source, options, true);
    expect_ids(result, format, separated[_i / 2].expected);
    ck_assert(result->collection && !strstr(result->warnings, "does not occur") == (*text != 0));
    expect_ids(transcribe_dripped(ids, source.buffer_size, format, options), format,
               separated[_i / 2].expected);
}
END_TEST

START_TEST(separators_and_rows_go_together)
{
    cstkit_options options = {.flags = CSTKIT_USE_SEPARATOR, .separator = '.'};
    expect_ids(read_saved(save(1, "'<u2'", "False", "(2, 3)", letters, 6), options), U16,
               "[1]ab[2]cde");
    const struct saved saved = save(1, "'<u2'", "False", "(3, 2)", letters, 6);
    expect_ids(read_saved(saved, options), U16, "[1]ab[2][3]c[4]de");
    options.separator = 65536;
    expect_error(read_saved(saved, options), CSTKIT_ERR_ARGUMENT, "too large for u16");
    options.format = CSTKIT_FORMAT_RAW;
    expect_error(read_saved(saved, options), CSTKIT_ERR_ARGUMENT, "is a token id");
}
END_TEST

/* A bound that is too high would refuse a build that fits. */
START_TEST(the_least_length_is_no_more_than_the_length)
{
    const struct saved saved = save(1, "'<i8'", "False", "(6,)", letters, 6);
    const char *path = "ids";
    write_file(path, saved.bytes, saved.size);
    struct job job;
    uint64_t length = 0;
    ck_assert(ck_job_begin(&job, &(cstkit_options){.size = sizeof(cstkit_options), .format = U16}));
    ck_assert(
        ck_input_least_length(&job, &(struct source){.paths = &path, .path_count = 1}, &length));
    ck_assert_uint_le(length, 7);
    ck_job_end(&job, NULL);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("tokens");
    TCase *tests = add_case(suite, "tokens");
    tcase_add_loop_test(tests, every_integer_type_and_version_is_read, 0, COUNT_OF(types));
    tcase_add_loop_test(tests, rows_are_documents, 0, COUNT_OF(shapes));
    tcase_add_loop_test(tests, what_is_no_ids_is_refused_by_its_cause, 0, COUNT_OF(refusals));
    tcase_add_test(tests, every_cut_of_an_array_is_refused);
    tcase_add_loop_test(tests, a_separator_ends_a_document, 0, 2 * COUNT_OF(separated));
    tcase_add_test(tests, separators_and_rows_go_together);
    tcase_add_test(tests, the_least_length_is_no_more_than_the_length);
    return run_suite(suite);
}
