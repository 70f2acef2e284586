/* The input is a packed vector's file. If its header passes, every way of reading it must give
 * what reading bit by bit gives. */
#include "lib/bits/vector.h"
#include "tests/fuzz/fuzz.h"

static uint64_t naive_value(const uint8_t *packed, unsigned width, uint64_t index)
{
    uint64_t value = 0;
    for (uint64_t bit = 0, at = index * width; bit < width; bit++, at++)
        value |= (uint64_t)(packed[at / 8] >> at % 8 & 1) << bit;
    return value;
}

static void check_values(struct job *job, const struct vector *vector, const uint8_t *packed)
{
    const uint64_t first = vector->length / 3;
    const size_t count = vector->length - first;
    uint64_t *values = ck_alloc(job, count, sizeof *values);
    uint32_t *rows = ck_alloc(job, count, sizeof *rows);
    REQUIRE(values && rows && ck_vector_read(job, vector, first, count, values));
    size_t picked = 0;
    for (uint32_t k = 0; k < count; k++) {
        REQUIRE(values[k] == naive_value(packed, vector->width, first + k));
        if (values[k] & 1)
            rows[picked++] = k;
    }
    REQUIRE(ck_vector_gather(job, vector, first, rows, picked, values));
    for (size_t k = 0; k < picked; k++)
        REQUIRE(values[k] == naive_value(packed, vector->width, first + rows[k]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const unsigned widths[] = {STORED_WIDTH, 1, 8};
    for (size_t k = 0; k < COUNT_OF(widths); k++) {
        struct job job;
        struct vector vector;
        fuzz_begin(&job, CSTKIT_FORMAT_AUTO, 0, false);
        job.cpu = (enum cpu_level)min64(job.cpu, size % 3);
        struct file *file = ck_file_in_memory(&job, data, size, "vector");
        const bool opened = ck_vector_open(&job, file, 0, widths[k], &vector);
        if (opened)
            check_values(&job, &vector, data + vector.offset);
        REQUIRE(fuzz_end(&job) == (opened ? CSTKIT_OK : CSTKIT_ERR_DAMAGED));
    }
    return 0;
}
