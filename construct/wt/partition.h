/* One node of a wavelet tree over one block: a stable split of keys at a bound. */
#ifndef CK_WT_PARTITION_H
#define CK_WT_PARTITION_H

#include "lib/base.h"
#include "lib/cpu.h"

/* Bytes after `count` keys that may be read and overwritten, in both arrays. */
#define PARTITION_SLACK 64u

/* Keys have 1 << `shift` bytes: 1 or 4. Those below `bound` stay at the front of `keys`, and the
 * others go to `upper` and get a one in `bits`, whose last word ends in zeros. Returns their
 * number. `bound` fits a key, `bits` has a word for each 64 keys begun, and the three arrays are
 * apart and the calling thread's own. */
size_t ck_partition_keys(enum cpu_level cpu, unsigned shift, void *keys, size_t count,
                         uint32_t bound, void *upper, uint64_t *bits);
/* keys[k] becomes table[bytes[k]]. Both arrays have the slack, and do not overlap. */
void ck_translate_bytes(enum cpu_level cpu, const uint8_t table[256], const uint8_t *bytes,
                        size_t count, uint8_t *keys);

#endif
