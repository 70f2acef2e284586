/* The distinct LMS substrings in some blocks of a byte text, numbered as they are met. A dictionary
 * belongs to one thread, and lives in memory that it is given. */
#ifndef CK_SAIS_DICTIONARY_H
#define CK_SAIS_DICTIONARY_H

#include "construct/sa/sais/level.h"

/* The most substrings in one call. Their slots should stay in the first cache level. */
#define DICTIONARY_BATCH 1040u
/* 256 KiB, within any second cache level. */
#define RECENT_SLOTS 16384u
#define DICTIONARY_FIRST_SLOTS 16u

struct dictionary_slot {
    uint64_t key; /* the substring itself up to 8 bytes, else its hash; 0 for a free slot */
    uint64_t entry;
};

struct entry {
    uint64_t key;
    uint64_t position;
    uint64_t length;
};

/* Tables are at most half full. */
#define BYTES_PER_SLOT (sizeof(struct dictionary_slot) + sizeof(struct entry) / 2)

struct dictionary {
    enum cpu_level cpu;
    const uint8_t *text; /* readable for 7 bytes past its end */
    struct dictionary_slot
        *recent; /* RECENT_SLOTS, zero at first: the last one met of each hash value */
    struct dictionary_slot
        *slots;            /* room for `most_slots`, a power of two from DICTIONARY_FIRST_SLOTS */
    struct entry *entries; /* room for half as many */
    uint64_t most_slots;
    uint64_t slot_count, entry_count; /* 0 at first */
};

/* Writes to `numbers` the entries of the `count` substrings between `count` + 1 LMS positions.
 * Returns false if the dictionary has no room. */
bool ck_dictionary_look_up(struct dictionary *dictionary, const uint64_t *positions, size_t count,
                           struct level_array numbers);

/* Up to eight bytes, first byte lowest, and 0xff past `length` > 0. No LMS substring starts or ends
 * with 0xff, as its first and last suffixes are S. */
INLINE uint64_t padded_word(const uint8_t *bytes, uint64_t length)
{
    return load64(bytes) | ~UINT64_C(1) << (8 * min64(length, 8) - 1);
}

#endif
