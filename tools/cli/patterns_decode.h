/* Patterns that are spelled as numbers. */
#ifndef CK_TOOLS_PATTERNS_DECODE_H
#define CK_TOOLS_PATTERNS_DECODE_H

#include <stddef.h>
#include <stdint.h>

/* Both read the `size` bytes of `text`, and return what is wrong with them, or NULL. `symbols` has
 * room for `size` symbols. */
const char *decode_hex(const char *text, size_t size, uint8_t *symbols, uint64_t *length);
const char *decode_ids(const char *text, size_t size, size_t id_size, uint8_t *symbols,
                       uint64_t *length);

#endif
