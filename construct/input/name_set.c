/* Finds names that occur twice. A hash of 128 bits stands in for a name: one half is stored, and
 * the other picks the slot and, if the set does not fit the memory, the pass that takes the name.
 */
#include "construct/input/documents.h"

#include <inttypes.h>
#include <xxhash.h>

/* More than the longest name. */
#define BLOCK_SIZE (256 * KIB)
/* Names whose slots are fetched together; a core has about this many loads in flight. */
#define LOOKAHEAD 16u
#define SHOWN_LENGTH 80u
/* Each pass reads all names, so less than this would take too many. */
#define LEAST_MEMORY (4 * MIB)
/* For rounding to huge pages, and to stay clear of the limit. */
#define SPARE_MEMORY (8 * MIB)

struct pending {
    uint64_t key, slot;
    uint64_t place; /* of the name in the file */
};

struct name_set {
    uint64_t *slots; /* 0 for an empty one */
    uint64_t size, filled;
    uint64_t pass, passes;
    struct pending pending[LOOKAHEAD];
    unsigned pending_count;
    uint64_t duplicates, first_place;
};

/* A set is filled to two thirds. */
static uint64_t slots_for(uint64_t count)
{
    return count + count / 2 + 64;
}

uint64_t ck_duplicate_names_memory(uint64_t count, uint64_t room)
{
    return min64(slots_for(count) * sizeof(uint64_t),
                 max64(room - min64(room, SPARE_MEMORY), LEAST_MEMORY));
}

static void insert(struct name_set *set, const struct pending *name)
{
    uint64_t slot = name->slot;
    while (set->slots[slot] != 0 && set->slots[slot] != name->key)
        slot = slot + 1 < set->size ? slot + 1 : 0;
    if (set->slots[slot] != 0) {
        set->duplicates++;
        set->first_place = min64(set->first_place, name->place);
    } else if (set->filled + 1 < set->size) { /* only contrived names can crowd one pass */
        set->slots[slot] = name->key;
        set->filled++;
    }
}

static void insert_pending(struct name_set *set)
{
    for (unsigned k = 0; k < set->pending_count; k++)
        insert(set, &set->pending[k]);
    set->pending_count = 0;
}

static void add_name(struct name_set *set, const char *name, size_t length, uint64_t place)
{
    const XXH128_hash_t hash = XXH3_128bits(name, length);
    if ((hash.low64 & UINT32_MAX) * set->passes >> 32 != set->pass)
        return;
    const uint64_t slot = (hash.low64 >> 24) % set->size;
    __builtin_prefetch(&set->slots[slot]);
    set->pending[set->pending_count++] = (struct pending){hash.high64 | 1, slot, place};
    if (set->pending_count == LOOKAHEAD)
        insert_pending(set);
}

static bool run_pass(struct job *job, const struct file *names, char *block, struct name_set *set)
{
    for (uint64_t place = 0; place < names->size;) {
        const size_t size = min64(BLOCK_SIZE, names->size - place);
        TRY(ck_read(job, names, place, block, size) && ck_progress(job, 1, 1));
        const char *name = block;
        for (const char *end; (end = memchr(name, 0, (size_t)(block + size - name)));
             name = end + 1)
            add_name(set, name, (size_t)(end - name), place + (uint64_t)(name - block));
        if (name == block)
            return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s has lost the documents' names",
                           names->path);
        place += (uint64_t)(name - block);
    }
    insert_pending(set);
    return true;
}

bool ck_warn_of_duplicate_names(struct job *job, const struct file *names, uint64_t count)
{
    char *block = ck_alloc(job, min64(BLOCK_SIZE, names->size), 1);
    TRY(block);
    const uint64_t memory = ck_duplicate_names_memory(count, ck_memory_left(job));
    struct name_set set = {.size = job->tiny ? slots_for(count / 4) : memory / sizeof(uint64_t),
                           .first_place = UINT64_MAX};
    set.passes = div_up(slots_for(count), set.size);
    TRY(set.slots = ck_alloc(job, set.size, sizeof *set.slots));
    for (; set.pass < set.passes; set.pass++) {
        if (set.filled > 0)
            memset(set.slots, 0, set.size * sizeof *set.slots);
        set.filled = 0;
        TRY(run_pass(job, names, block, &set));
    }
    ck_free(job, set.slots);
    ck_free(job, block);
    if (set.duplicates == 0)
        return true;
    char example[SHOWN_LENGTH + 1] = "";
    TRY(ck_read(job, names, set.first_place, example,
                min64(SHOWN_LENGTH, names->size - set.first_place)));
    return ck_report(job, CSTKIT_EVENT_WARNING,
                     "%" PRIu64 " duplicate name%s, such as '%s'; all documents are kept",
                     set.duplicates, set.duplicates == 1 ? "" : "s", example);
}
