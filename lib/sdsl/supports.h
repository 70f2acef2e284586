/* The one structure of an index that sdsl builds: the set of the codes of an integer alphabet. */
#ifndef CK_SDSL_SUPPORTS_H
#define CK_SDSL_SUPPORTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Serializes the sd_vector<> of `size` bits, as default-constructed for none. Returns false if
 * `write` did, or when memory is short. */
bool ck_sdsl_sparse_write(const uint64_t *words, uint64_t size,
                          bool (*write)(void *context, const void *data, size_t size),
                          void *context);

#ifdef __cplusplus
}
#endif
#endif
