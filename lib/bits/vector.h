/* Packed vectors in files, laid out as sdsl's int_vector: the length in bits (u64), one byte of
 * width unless the type fixes it, then the values in 64-bit words, lowest bit first. */
#ifndef CK_VECTOR_H
#define CK_VECTOR_H

#include "lib/file.h"

struct vector {
    struct file *file;
    uint64_t offset; /* of the first value, in bytes */
    uint64_t length;
    unsigned width; /* 1 to 64 bits */
};

/* As `fixed_width`: the header holds the width. */
#define STORED_WIDTH 0u

/* Reads the header at `offset`, and checks that the values lie within the file. */
bool ck_vector_open(struct job *job, struct file *file, uint64_t offset, unsigned fixed_width,
                    struct vector *vector);
/* Writes a header at the end of `file`, and grows the file by the values, all zero. */
bool ck_vector_create(struct job *job, struct file *file, uint64_t length, unsigned width,
                      bool store_width, struct vector *vector);
/* Where a stage puts an array: a new vector at the end of `file`, at the width that its values
 * need; or, with `file` NULL, a `vector` that is there already. */
struct output {
    struct file *file;
    struct vector vector;
};

INLINE bool output_open(struct job *job, struct output *output, uint64_t length, unsigned width,
                        bool store_width)
{
    return !output->file ||
           ck_vector_create(job, output->file, length, width, store_width, &output->vector);
}

/* As ck_vector_create(), with values that are packed already. */
bool ck_vector_append(struct job *job, struct file *file, const uint64_t *words, uint64_t length,
                      unsigned width, bool store_width);
/* A plain array as a vector. */
bool ck_vector_in_memory(struct job *job, const void *array, uint64_t length, unsigned width,
                         const char *name, struct vector *vector);

/* The offset just past the last word. */
INLINE uint64_t vector_end(const struct vector *vector)
{
    return vector->offset + div_up(vector->length * vector->width, 64) * 8;
}

bool ck_vector_read(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                    uint64_t *values);
/* values[k] becomes entry first + rows[k]. `rows` ascends; gaps in it are not read. */
bool ck_vector_gather(struct job *job, const struct vector *vector, uint64_t first,
                      const uint32_t *rows, size_t count, uint64_t *values);
/* Packs `values` in place, which destroys them. The range must start on a byte, and end on one or
 * at the vector's end: multiples of 8 values do. */
bool ck_vector_write(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                     uint64_t *values);
/* Puts the values [first, first + count) in `out`, on any thread. */
struct value_maker {
    bool (*make)(const void *context, uint64_t first, size_t count, uint64_t *out);
    const void *context;
};

/* Writes all values of a vector that has its file to itself, and takes that file's ck_checksum(). A
 * few values are asked for twice (vector_fill.c). */
bool ck_vector_fill(struct job *job, const struct vector *vector, struct value_maker maker,
                    uint64_t *checksum);
/* Reads into an array of 1 << `shift` bytes per symbol. */
bool ck_symbols_read(struct job *job, const struct vector *vector, uint64_t first, size_t count,
                     unsigned shift, void *symbols);

#endif
