#include "lib/bits/vector.h"

#include "lib/bits/pack.h"

/* Packed bytes per read: few enough to stay in the first two cache levels. */
#define READ_SIZE 65536u
/* Skipping fewer bytes than this costs more than reading them. */
#define GAP_SIZE 8192u

bool ck_vector_open(struct job *job, struct file *file, uint64_t offset, unsigned fixed_width,
                    struct vector *vector)
{
    uint8_t header[9];
    const unsigned header_size = fixed_width == STORED_WIDTH ? 9 : 8;
    TRY(ck_read(job, file, offset, header, header_size));
    const uint64_t bits = load64(header);
    const unsigned width = fixed_width == STORED_WIDTH ? header[8] : fixed_width;
    if (width == 0 || width > 64 || bits % width || bits > 64 * 64 * MAX_LENGTH)
        return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s has no valid vector header", file->path);
    *vector = (struct vector){file, offset + header_size, bits / width, width};
    return vector_end(vector) <= file->size ||
           ck_fail(job, CSTKIT_ERR_DAMAGED, "%s is cut off", file->path);
}

bool ck_vector_create(struct job *job, struct file *file, uint64_t length, unsigned width,
                      bool store_width, struct vector *vector)
{
    uint8_t header[9];
    store64(header, length * width);
    header[8] = (uint8_t)width;
    TRY(ck_append(job, file, header, store_width ? 9 : 8));
    *vector = (struct vector){file, file->size, length, width};
    return ck_file_resize(job, file, vector_end(vector));
}

bool ck_vector_append(struct job *job, struct file *file, const uint64_t *words, uint64_t length,
                      unsigned width, bool store_width)
{
    struct vector vector;
    TRY(ck_vector_create(job, file, length, width, store_width, &vector));
    const uint64_t size = vector_end(&vector) - vector.offset;
    for (uint64_t done = 0; done < size; done += 64 * MIB)
        TRY(ck_progress(job, done, size) &&
            ck_write(job, file, vector.offset + done, words + done / 8,
                     min64(64 * MIB, size - done)));
    return true;
}

bool ck_vector_in_memory(struct job *job, const void *array, uint64_t length, unsigned width,
                         const char *name, struct vector *vector)
{
    struct file *file = ck_file_in_memory(job, array, div_up(length * width, 8), name);
    *vector = (struct vector){file, 0, length, width};
    return file != NULL;
}

/* Reads the bytes of values [first, first + count), which start at bit first * width % 8. */
static bool read_packed(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                        uint8_t bytes[READ_SIZE + PACK_SLACK])
{
    const uint64_t start = first * vector->width / 8;
    const uint64_t size = div_up((first + count) * vector->width, 8) - start;
    memset(bytes + size, 0, PACK_SLACK);
    return ck_read(job, vector->file, vector->offset + start, bytes, size);
}

static size_t values_per_read(const struct vector *vector)
{
    return (size_t)(READ_SIZE - 2) / vector->width * 8;
}

bool ck_vector_read(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                    uint64_t *values)
{
    uint8_t bytes[READ_SIZE + PACK_SLACK];
    const size_t step = values_per_read(vector);
    for (size_t done = 0; done < count; done += step) {
        const size_t part = min64(step, count - done);
        TRY(read_packed(job, vector, first + done, part, bytes));
        ck_unpack(job->cpu, bytes, first * vector->width % 8, vector->width, part, values + done);
    }
    return true;
}

bool ck_vector_gather(struct job *job, const struct vector *vector, uint64_t first,
                      const uint32_t *rows, size_t count, uint64_t *values)
{
    uint8_t bytes[READ_SIZE + PACK_SLACK];
    const unsigned width = vector->width;
    const size_t span = values_per_read(vector);
    const size_t gap = GAP_SIZE * 8 / width;
    for (size_t k = 0; k < count;) {
        const uint32_t base = rows[k];
        size_t end = k + 1;
        while (end < count && rows[end] - base < span && rows[end] - rows[end - 1] < gap)
            end++;
        TRY(read_packed(job, vector, first + base, rows[end - 1] - base + 1, bytes));
        const uint64_t skip = (first + base) * width % 8;
        for (; k < end; k++)
            values[k] = packed_get(bytes, skip + (uint64_t)(rows[k] - base) * width, width);
    }
    return true;
}

bool ck_vector_write(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                     uint64_t *values)
{
    ck_pack(job->cpu, values, vector->width, count);
    return ck_write(job, vector->file, vector->offset + first * vector->width / 8, values,
                    div_up(count * vector->width, 8));
}

bool ck_symbols_read(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                     unsigned shift, void *symbols)
{
    if (vector->width == 8u << shift)
        return ck_read(job, vector->file, vector->offset + (first << shift), symbols,
                       count << shift);
    uint64_t values[4096];
    for (size_t done = 0; done < count; done += COUNT_OF(values)) {
        const size_t part = min64(COUNT_OF(values), count - done);
        TRY(ck_vector_read(job, vector, first + done, part, values));
        for (size_t k = 0; k < part; k++)
            set_symbol(symbols, shift, done + k, values[k]);
    }
    return true;
}
