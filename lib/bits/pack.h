/* Kernels between 64-bit values and values packed at any width, lowest bit first. Widths are
 * 1 to 64, no pointer need be aligned beyond its type, and all forms give the same bytes. */
#ifndef CK_PACK_H
#define CK_PACK_H

#include "lib/base.h"
#include "lib/cpu.h"

/* Readable bytes that packed input must have after its end. */
#define PACK_SLACK 64u

/* Reads up to 7 bytes past the value's last. */
INLINE uint64_t packed_get(const uint8_t *bytes, uint64_t bit, unsigned width)
{
    const unsigned skip = bit % 8;
    uint64_t value = load64(bytes + bit / 8) >> skip;
    if (width + skip > 64)
        value |= (uint64_t)bytes[bit / 8 + 8] << (64 - skip);
    return value & low_bits(width);
}

/* The first value starts at bit `skip` < 8. Reads up to PACK_SLACK bytes past the last value, and
 * writes exactly `count` values, which must not overlap `bytes`. */
void ck_unpack(enum cpu_level cpu, const uint8_t *bytes, unsigned skip, unsigned width,
               size_t count, uint64_t *values);
/* In place; the last word is filled up with zeros. Each value must fit the width. Touches
 * nothing past values[count - 1], and leaves rubbish between the last packed word and there. */
void ck_pack(enum cpu_level cpu, uint64_t *values, unsigned width, size_t count);

/* Ors `count` bits into `to` from bit `at`. Threads may fill neighbouring ranges at once. Bits of
 * `from` past `count` must be zero to the end of their word. */
void ck_bits_merge(uint64_t *to, uint64_t at, const uint64_t *from, uint64_t count);

/* Appends bits to a buffer that has a spare word at its end; what follows them in their last word
 * is zero. */
struct bit_writer {
    uint64_t *words;
    uint64_t size; /* in bits */
    uint64_t last; /* the word that holds bit `size` */
};

/* `bits` has nothing above its `count` <= 64 lowest. */
INLINE void put_bits(struct bit_writer *writer, uint64_t bits, unsigned count)
{
    const unsigned used = writer->size % 64;
    const uint64_t joined = writer->last | bits << used;
    writer->words[writer->size / 64] = joined;
    /* Masks rather than a choice, which compilers turn into an unpredictable branch. */
    writer->last = bits >> 1 >> (63 - used) | (joined & ((uint64_t)((used + count) / 64) - 1));
    writer->size += count;
}

/* Appends the bits [first, first + count) of `from`. */
INLINE void copy_bits(struct bit_writer *to, const uint64_t *from, uint64_t first, uint64_t count)
{
    struct bit_writer writer = *to;
    for (const uint64_t end = first + count; first < end;) {
        const unsigned part = (unsigned)min64(64 - first % 64, end - first);
        put_bits(&writer, from[first / 64] >> (first % 64) & low_bits(part), part);
        first += part;
    }
    *to = writer;
}

INLINE void put_zeros(struct bit_writer *writer, uint64_t count)
{
    for (; count > 64; count -= 64)
        put_bits(writer, 0, 64);
    put_bits(writer, 0, (unsigned)count);
}

/* Stores the last word. */
INLINE void flush_bits(struct bit_writer *writer)
{
    writer->words[writer->size / 64] = writer->last;
}

#endif
