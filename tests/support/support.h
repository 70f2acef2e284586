/* What the C tests share: seeded texts, naive references and scratch directories. */
#ifndef CK_TEST_SUPPORT_H
#define CK_TEST_SUPPORT_H

#include "tests/support/naive.h"

#include <check.h>
#include <cstkit.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Fails the test with the call's message unless it returns CSTKIT_OK. */
#define ASSERT_OK(call, error)                              \
    do {                                                    \
        if ((call) != CSTKIT_OK)                            \
            ck_abort_msg("%s: %s", #call, (error).message); \
    } while (0)

/* As ck_assert_msg, but it costs nothing when it holds: for loops over whole arrays. */
#define EXPECT(condition, ...)         \
    do {                               \
        if (!(condition))              \
            ck_abort_msg(__VA_ARGS__); \
    } while (0)

/* Runs a suite and returns main's exit status. Each test starts in an empty directory of its own,
 * which is removed afterwards, and has ten minutes. */
int run_suite(Suite *suite);
/* A test case, added to `suite`, with those settings. */
TCase *add_case(Suite *suite, const char *name);

void write_file(const char *path, const void *data, size_t size);
/* The caller frees the result, which has a zero byte after its end. */
uint8_t *read_file(const char *path, size_t *size);
/* Whether two files hold the same bytes. */
bool same_bytes(const char *first, const char *second);

#ifdef __cplusplus
}
#endif
#endif
