/* The header of NumPy's .npy files, versions 1 to 3. */
#ifndef CK_NPY_H
#define CK_NPY_H

#include "construct/input/stream.h"

#define NPY_MAGIC "\x93NUMPY"

struct npy_array {
    unsigned item_size; /* 1, 2, 4 or 8 */
    bool is_signed, big_endian;
    uint64_t count;      /* of items */
    uint64_t row_length; /* 0 unless it is a table of several rows */
};

/* Takes the header off a stream that starts with NPY_MAGIC. Refuses all but integers in one or two
 * dimensions, not counting leading ones of length 1. */
bool ck_npy_read_header(struct stream *stream, struct npy_array *array);

#endif
