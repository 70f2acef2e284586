/* One level of the recursion, and the steps that work on it.
 *
 * A suffix is S if it is smaller than the next one, and else L. An S suffix after an L suffix is
 * LMS, and an LMS substring runs from one LMS position to the next, both included. */
#ifndef CK_SAIS_LEVEL_H
#define CK_SAIS_LEVEL_H

#include "construct/bwt.h"
#include "lib/bits/bitmap.h"
#include "lib/bits/vector.h"
#include "lib/job/parallel.h"

/* Entries that a loop over random places prefetches ahead. Zen 5 keeps about that many misses in
 * flight, and a plain gather takes it half as long again with 48. */
#define AHEAD 128u

/* An array of 1 << shift bytes per entry. */
struct level_array {
    uint8_t *bytes;
    unsigned shift;
};

struct space {
    uint8_t *bytes;
    uint64_t size;
};

struct level {
    struct job *job;
    struct level_array text; /* ends with its only 0 */
    struct level_array sa;
    const struct rows_out *out; /* if not NULL, the rows go there and not to `sa`; only for bytes */
    uint64_t length;
    uint64_t sigma;
    struct space spare; /* that the levels above do not need meanwhile */
    double progress[4]; /* where naming, the recursion and the two passes end */
};

/* The LMS suffixes that the next level has to sort, as a text of names in text order. */
struct reduction {
    uint64_t lms_count;
    uint64_t *positions; /* a bitmap of the suffixes in the reduced text */
    uint64_t length;
    uint64_t sigma;
    unsigned name_shift; /* the SA's, or 1 */
    /* If not NULL, sa[0 .. lms_count) holds all LMS suffixes, and is sorted but for these rows. */
    uint64_t *open_rows;
};

INLINE uint8_t *address(struct level_array array, uint64_t index)
{
    return array.bytes + (index << array.shift);
}

INLINE uint64_t get(struct level_array array, uint64_t index)
{
    return array.shift == 3 ? ((const uint64_t *)(void *)array.bytes)[index]
                            : symbol_at(array.bytes, array.shift, index);
}

/* Only for positions and names, which have 4 or 8 bytes. */
INLINE void put(struct level_array array, uint64_t index, uint64_t value)
{
    if (array.shift == 3)
        ((uint64_t *)(void *)array.bytes)[index] = value;
    else
        ((uint32_t *)(void *)array.bytes)[index] = (uint32_t)value;
}

/* array[places[k]] = values[k], for places that are far apart. */
INLINE void put_scattered(struct level_array array, const uint64_t *places, const uint64_t *values,
                          size_t count)
{
    for (size_t k = 0; k < min64(AHEAD, count); k++)
        __builtin_prefetch(address(array, places[k]), 1);
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(address(array, places[min64(k + AHEAD, count - 1)]), 1);
        put(array, places[k], values[k]);
    }
}

INLINE struct level_array from(struct level_array array, uint64_t index)
{
    return (struct level_array){address(array, index), array.shift};
}

/* The entries [first, end) of the level's SA, aligned. */
INLINE struct space own_space(const struct level *level, uint64_t first, uint64_t end)
{
    const struct space space = {address(level->sa, first), (end - first) << level->sa.shift};
    const uint64_t skip = min64(space.size, -(uintptr_t)space.bytes % 64);
    return (struct space){space.bytes + skip, space.size - skip};
}

/* The larger of those and the level's spare memory. */
INLINE struct space free_space(const struct level *level, uint64_t first, uint64_t end)
{
    const struct space space = own_space(level, first, end);
    return space.size >= level->spare.size ? space : level->spare;
}

/* A bitmap of the LMS positions (lms.c). */
uint64_t *ck_find_lms(const struct level *level, uint64_t *count);
/* Writes the ones of a bitmap over the text to `list`, in order. */
bool ck_list_positions(const struct level *level, const uint64_t *bitmap, struct level_array list);

/* Two ways to fill a reduction, whose `positions` are at first all LMS positions, and to leave the
 * reduced text at the end of the SA. Hashing (name_by_hash.c) is for bytes, and leaves `length` 0
 * when too many substrings differ. */
bool ck_name_by_hash(const struct level *level, struct reduction *reduction);
bool ck_name_by_sort(const struct level *level, struct reduction *reduction);

/* Sorts the LMS suffixes into sa[0 .. count), at least by their LMS substrings, and marks in
 * `starts` the rows that differ from the one before (lms_sort.c). */
bool ck_sort_lms_substrings(const struct level *level, const uint64_t *lms, uint64_t count,
                            uint64_t *starts);

/* From the sorted LMS suffixes in sa[0 .. lms_count) to the whole SA (induce.c). */
bool ck_induce(const struct level *level, uint64_t lms_count);

/* How often each symbol of a byte text occurs. */
bool ck_count_text_bytes(const struct level *level, struct level_array counts);

/* As ck_induce(), for a byte text whose rows go to `out`; the SA is only room (stream.c). */
bool ck_induce_to_files(const struct level *level, uint64_t lms_count, const struct rows_out *out);

/* One pass of it (induce_pass.c). `cursors` holds where each bucket is filled next: its start for
 * the L pass, its end for the S pass. `l_ends` is needed only by an S pass without flags. */
bool ck_induce_pass(const struct level *level, bool s_pass, struct level_array cursors,
                    struct level_array l_ends);

/* The bit of an entry that says "my predecessor is S", or 0 where positions need every bit. */
INLINE uint64_t entry_flag(const struct level *level)
{
    if (level->sa.shift == 3)
        return UINT64_C(1) << 63;
    /* Tiny jobs do without at odd lengths, so that tests take both ways. */
    const bool full = level->length > UINT64_C(1) << 31 || (level->job->tiny && level->length % 2);
    return full ? 0 : UINT64_C(1) << 31;
}

#endif
