/* Working bitmaps of the construction, with a count per word where ranks are needed. */
#ifndef CK_BITMAP_H
#define CK_BITMAP_H

#include "lib/bits/positions.h"
#include "lib/intrinsics.h"

/* All zero, with a spare word at the end. */
INLINE uint64_t *bitmap_allocate(struct job *job, uint64_t bits)
{
    return ck_alloc(job, bits / 64 + 2, sizeof(uint64_t));
}

INLINE bool bit_at(const uint64_t *bitmap, uint64_t index)
{
    return bitmap[index / 64] >> (index % 64) & 1;
}

INLINE void set_bit(uint64_t *bitmap, uint64_t index)
{
    bitmap[index / 64] |= UINT64_C(1) << (index % 64);
}

/* For words that other threads set too. */
INLINE void set_shared_bit(uint64_t *bitmap, uint64_t index)
{
    __atomic_fetch_or(&bitmap[index / 64], UINT64_C(1) << (index % 64), __ATOMIC_RELAXED);
}

/* Gathers 64 bytes that are 0 or 1 into a word. */
INLINE uint64_t gather_bits(const uint8_t flags[64])
{
    uint64_t word = 0;
#ifdef HAVE_X86_KERNELS
    for (unsigned k = 0; k < 64; k += 16)
        word |= (uint64_t)_mm_movemask_epi8(
                    _mm_slli_epi64(_mm_loadu_si128((const void *)(flags + k)), 7))
                << k;
#else
    for (unsigned k = 0; k < 64; k += 8)
        word |= (load64(flags + k) * UINT64_C(0x0102040810204080)) >> 56 << k;
#endif
    return word;
}

/* Lists the ones of `words` words, and returns their number. `list` needs 8 spare entries. */
INLINE size_t list_ones(const uint64_t *bitmap, uint64_t first_word, size_t words, uint64_t *list)
{
    size_t count = 0;
    for (uint64_t at = first_word; at < first_word + words; at++) {
        uint64_t word = bitmap[at];
        const size_t end = count + count_ones(word);
        /* Eight at a time, right or not: a loop over single ones would end unpredictably. */
        for (; count < end; count += 8) {
#pragma GCC unroll 8
            for (unsigned k = 0; k < 8; k++, word &= word - 1)
                list[count + k] = at * 64 + lowest_one(word | UINT64_C(1) << 63);
        }
        count = end;
    }
    return count;
}

#define LIST_SLACK 24u

/* The same in this processor's form. `list` needs LIST_SLACK spare entries. */
size_t ck_list_ones(enum cpu_level cpu, const uint64_t *bitmap, uint64_t first_word, size_t words,
                    uint64_t *list);

/* The ones before each block of `block` words, and then their total. */
uint64_t *ck_ones_before_blocks(struct job *job, const uint64_t *bitmap, uint64_t words,
                                uint64_t block);

/* The ones before each word. */
struct ranked {
    const uint64_t *bitmap;
    struct positions before;
    uint64_t ones;
};

bool ck_rank_bitmap(struct job *job, const uint64_t *bitmap, uint64_t bits, struct ranked *ranked);

/* The ones before `index`. */
INLINE uint64_t rank_at(const struct ranked *ranked, uint64_t index)
{
    return position_at(ranked->before, index / 64) +
           count_ones(ranked->bitmap[index / 64] & ((UINT64_C(1) << (index % 64)) - 1));
}

INLINE void prefetch_rank(const struct ranked *ranked, uint64_t index)
{
    __builtin_prefetch(&ranked->bitmap[index / 64]);
    __builtin_prefetch(position_address(ranked->before, index / 64));
}

#endif
