/* Checksums. That of a file is the sum, modulo 2^64, of the XXH3 hashes of its 256 KiB chunks, each
 * seeded with its number, so that threads can share the work. */
#ifndef CK_CHECKSUM_H
#define CK_CHECKSUM_H

#include "lib/file.h"

#define CHECKSUM_CHUNK (256 * KIB)

uint64_t ck_hash(const void *data, size_t size, uint64_t seed);
/* Of the first `size` bytes. */
bool ck_checksum(struct job *job, const struct file *file, uint64_t size, uint64_t *checksum);

#endif
