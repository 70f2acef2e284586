/* What the libFuzzer targets share. */
#ifndef CK_TESTS_FUZZ_H
#define CK_TESTS_FUZZ_H

#include "lib/file.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

__attribute__((noreturn)) INLINE void fuzz_fail(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: expected %s\n", file, line, condition);
    abort();
}

/* A job on one thread. With `tiny`, small inputs cross block boundaries. */
void fuzz_begin(struct job *job, cstkit_format format, uint32_t flags, bool tiny);
/* Ends the job. A failure must have a message of one line. */
cstkit_status fuzz_end(struct job *job);
/* A file in memory that can grow, with these bytes. The job closes it. */
struct file *fuzz_file(struct job *job, const void *data, size_t size);
/* The body of the targets that read input. */
void fuzz_reader(cstkit_format format, const uint8_t *data, size_t size);

#endif
