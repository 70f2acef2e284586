#include "tests/fuzz/fuzz.h"

#include <sys/mman.h>

void fuzz_begin(struct job *job, cstkit_format format, uint32_t flags, bool tiny)
{
    cstkit_options options;
    cstkit_options_init(&options);
    options.format = format;
    options.flags = flags;
    options.threads = 1;
    options.memory = 1024 * MIB;
    REQUIRE(ck_job_begin(job, &options));
    job->tiny = tiny;
}

cstkit_status fuzz_end(struct job *job)
{
    cstkit_error error;
    const cstkit_status status = ck_job_end(job, &error);
    REQUIRE(status == CSTKIT_OK || (*error.message && !strchr(error.message, '\n')));
    return status;
}

struct file *fuzz_file(struct job *job, const void *data, size_t size)
{
    struct file *file = ck_file_in_memory(job, NULL, 0, "fuzz");
    REQUIRE(file);
    file->descriptor = memfd_create("fuzz", MFD_CLOEXEC);
    REQUIRE(file->descriptor >= 0 && ck_append(job, file, data, size));
    return file;
}
