#include "tests/support/support.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char suite_directory[PATH_MAX];

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    return place->level > 0 ? remove(path) : 0;
}

static void empty_suite_directory(void)
{
    nftw(suite_directory, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static void enter_empty_directory(void)
{
    empty_suite_directory();
    ck_assert_int_eq(chdir(suite_directory), 0);
}

TCase *add_case(Suite *suite, const char *name)
{
    TCase *test_case = tcase_create(name);
    tcase_set_timeout(test_case, 600);
    tcase_add_checked_fixture(test_case, enter_empty_directory, NULL);
    suite_add_tcase(suite, test_case);
    return test_case;
}

int run_suite(Suite *suite)
{
    const char *parent = getenv("TMPDIR");
    snprintf(suite_directory, sizeof suite_directory, "%s/cstkit-test-XXXXXX",
             parent && *parent == '/' ? parent : "/tmp");
    if (!mkdtemp(suite_directory)) {
        perror(suite_directory);
        return EXIT_FAILURE;
    }
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
    srunner_free(runner);
    empty_suite_directory();
    rmdir(suite_directory);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

void write_file(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    EXPECT(file && (size == 0 || fwrite(data, size, 1, file) == 1) && fclose(file) == 0,
           "cannot write %s", path);
}

uint8_t *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    EXPECT(file && fseek(file, 0, SEEK_END) == 0, "cannot open %s", path);
    *size = (size_t)ftell(file);
    rewind(file);
    uint8_t *data = test_alloc(*size + 1, 1);
    EXPECT(fread(data, 1, *size, file) == *size && fclose(file) == 0, "cannot read %s", path);
    return data;
}

bool same_bytes(const char *first, const char *second)
{
    size_t sizes[2];
    uint8_t *one = read_file(first, &sizes[0]);
    uint8_t *other = read_file(second, &sizes[1]);
    const bool same = sizes[0] == sizes[1] && memcmp(one, other, sizes[0]) == 0;
    free(one);
    free(other);
    return same;
}
