/* The table outgrows the cache, but most substrings are short and were met a moment ago. A batch
 * takes those from a small table of recent ones without a branch. The others pass through loops
 * that each prefetch what the next one reads:
 *
 *     recent ones | hash long ones | slots | entries of long ones | their texts | probe
 *     \___ all __/ \___________________________ the others ___________________________/ */
#include "construct/sa/sais/dictionary.h"

#include "construct/text.h"
#include "lib/bits/row_list.h"

/* No short substring's key starts so. */
#define LONG_KEY UINT64_C(0xff)

INLINE uint64_t long_key(const uint8_t *bytes, uint64_t length)
{
    uint64_t key = length;
    for (uint64_t depth = 0; depth + 8 < length; depth += 8)
        key = mix64(key ^ load64(bytes + depth));
    return mix64(key ^ load64(bytes + length - 8)) | LONG_KEY;
}

/* The highest bits of a product depend on all of the key. */
INLINE uint64_t home_of(uint64_t slot_count, uint64_t key)
{
    return key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - lowest_one(slot_count));
}

/* Early entries, which are the frequent ones, get their first slots. */
static void rebuild(struct dictionary *dictionary, uint64_t slot_count)
{
    struct dictionary_slot *slots = dictionary->slots;
    const struct entry *entries = dictionary->entries;
    dictionary->slot_count = slot_count;
    memset(slots, 0, slot_count * sizeof *slots);
    for (uint64_t k = 0, count = dictionary->entry_count; k < count; k++) {
        __builtin_prefetch(&slots[home_of(slot_count, entries[min64(k + AHEAD, count - 1)].key)]);
        uint64_t at = home_of(slot_count, entries[k].key);
        while (slots[at].key)
            at = (at + 1) & (slot_count - 1);
        slots[at] = (struct dictionary_slot){entries[k].key, k};
    }
}

/* The number of the substring's entry. The table has a free slot. */
INLINE uint64_t probe(struct dictionary *dictionary, struct entry wanted)
{
    const uint8_t *text = dictionary->text;
    const uint64_t slot_count = dictionary->slot_count;
    for (uint64_t at = home_of(slot_count, wanted.key);; at = (at + 1) & (slot_count - 1)) {
        struct dictionary_slot *slot = &dictionary->slots[at];
        if (!slot->key) {
            *slot = (struct dictionary_slot){wanted.key, dictionary->entry_count};
            dictionary->entries[dictionary->entry_count++] = wanted;
            return slot->entry;
        }
        if (slot->key != wanted.key)
            continue;
        const struct entry *found = &dictionary->entries[slot->entry];
        if (wanted.length <= 8 || (found->length == wanted.length &&
                                   common_bytes(text + found->position, text + wanted.position,
                                                wanted.length) >= wanted.length))
            return slot->entry;
    }
}

/* The substrings that are not among the recent ones. */
struct others {
    size_t count;
    uint32_t places[DICTIONARY_BATCH + ROW_LIST_SLACK]; /* in the batch */
    uint64_t keys[DICTIONARY_BATCH];
};

INLINE uint64_t length_of(const uint64_t *positions, size_t k)
{
    return positions[k + 1] - positions[k] + 1;
}

INLINE void try_recent(const struct dictionary *dictionary, const uint64_t *positions, size_t count,
                       struct level_array numbers, struct others *others)
{
    const uint8_t *text = dictionary->text;
    const struct dictionary_slot *recent = dictionary->recent;
    uint8_t missed[DICTIONARY_BATCH];
    uint32_t homes[DICTIONARY_BATCH];
    for (size_t k = 0; k < count; k++) {
        const uint64_t length = length_of(positions, k);
        const uint64_t key = others->keys[k] = padded_word(text + positions[k], length);
        homes[k] = (uint32_t)home_of(RECENT_SLOTS, key);
        __builtin_prefetch(&recent[homes[k]]);
        missed[k] = length > 8;
    }
    for (size_t k = 0; k < count; k++) {
        const struct dictionary_slot slot = recent[homes[k]];
        put(numbers, k, slot.entry);
        missed[k] |= slot.key != others->keys[k];
    }
    others->count = ck_list_equal(dictionary->cpu, missed, count, true, others->places);
    for (size_t k = 0; k < others->count; k++)
        others->keys[k] = others->keys[others->places[k]];
}

/* A long substring is compared with the first of its kind: a slot, an entry and the text away. */
static void prepare_others(const struct dictionary *dictionary, const uint64_t *positions,
                           struct others *others)
{
    uint8_t is_long[DICTIONARY_BATCH];
    uint32_t long_ones[DICTIONARY_BATCH + ROW_LIST_SLACK];
    for (size_t k = 0; k < others->count; k++)
        is_long[k] = length_of(positions, others->places[k]) > 8;
    const size_t count = ck_list_equal(dictionary->cpu, is_long, others->count, true, long_ones);
    const struct dictionary_slot *homes[DICTIONARY_BATCH];
    for (size_t k = 0; k < count; k++) {
        const size_t at = others->places[long_ones[k]];
        const uint64_t key = long_key(dictionary->text + positions[at], length_of(positions, at));
        others->keys[long_ones[k]] = key;
        homes[k] = &dictionary->slots[home_of(dictionary->slot_count, key)];
    }
    for (size_t k = 0; k < others->count; k++)
        __builtin_prefetch(&dictionary->slots[home_of(dictionary->slot_count, others->keys[k])]);
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(&dictionary->entries[homes[k]->entry].position);
        __builtin_prefetch(&dictionary->entries[homes[k]->entry].length);
    }
    for (size_t k = 0; dictionary->entry_count > 0 && k < count; k++) {
        const struct entry *entry = &dictionary->entries[homes[k]->entry];
        __builtin_prefetch(dictionary->text + entry->position);
        __builtin_prefetch(dictionary->text + entry->position + entry->length + 7);
    }
}

bool ck_dictionary_look_up(struct dictionary *dictionary, const uint64_t *positions, size_t count,
                           struct level_array numbers)
{
    ASSERT(count <= DICTIONARY_BATCH);
    struct others others;
    if (numbers.shift == 2)
        try_recent(dictionary, positions, count, (struct level_array){numbers.bytes, 2}, &others);
    else
        try_recent(dictionary, positions, count, numbers, &others);

    uint64_t slot_count = max64(dictionary->slot_count, DICTIONARY_FIRST_SLOTS);
    while (2 * (dictionary->entry_count + others.count) > slot_count)
        slot_count *= 2;
    TRY(slot_count <= dictionary->most_slots);
    if (slot_count > dictionary->slot_count)
        rebuild(dictionary, slot_count);

    prepare_others(dictionary, positions, &others);
    for (size_t k = 0; k < others.count; k++) {
        const size_t at = others.places[k];
        const struct entry wanted = {others.keys[k], positions[at], length_of(positions, at)};
        const struct dictionary_slot found = {wanted.key, probe(dictionary, wanted)};
        dictionary->recent[home_of(RECENT_SLOTS, wanted.key)] = found;
        put(numbers, at, found.entry);
    }
    return true;
}
