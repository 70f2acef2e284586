/* Counts how often each byte occurs. */
#ifndef CK_HISTOGRAM_H
#define CK_HISTOGRAM_H

#include "lib/base.h"
#include "lib/cpu.h"

/* Adds `count` bytes to `counts`, and reads nothing past them. */
void ck_count_bytes(enum cpu_level cpu, const uint8_t *bytes, size_t count, uint64_t counts[256]);

#endif
