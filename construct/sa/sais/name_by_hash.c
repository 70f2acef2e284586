/* Names the LMS substrings of a byte text in one scan. In real texts few of them differ, so each
 * thread collects the distinct ones of its blocks in a hash table, and only those are sorted. */
#include "construct/sa/sais/dictionary.h"
#include "lib/bits/key_sort.h"

#include <stdlib.h>

/* More tables would mostly collect the same substrings again. */
#define MOST_TABLES 4u
/* Of the text in a block: enough that a passage's own words mostly go to one table. */
#define BLOCK_SYMBOLS (1u << 19)
/* Their entries stay in the second cache level from naming to handing out. */
#define BLOCK_PAIRS 4096u
/* At most half of all positions are LMS, and a batch may start with one and end with two more. */
#define BATCH_WORDS ((DICTIONARY_BATCH - 3) / 32)

struct naming {
    const struct level *level;
    const uint64_t *lms;
    struct loop over_words; /* of `lms` */
    const uint64_t *starts; /* in the reduced text, per block */
    uint8_t *owners;        /* per block: the table that has its substrings */
    struct level_array names;
    unsigned name_shift; /* in the end */
    unsigned tables;
    uint64_t most_slots;
    struct entry *entries; /* most_slots / 2 per table; in the end, their keys are their names */
    struct dictionary_slot *slots;
    struct dictionary dictionaries[MOST_TABLES];
    _Atomic bool overflowed;
    struct pair *pairs; /* of all tables, in the space of their slots: first bytes, and entry */
    const uint64_t *borders; /* of blocks of sorted pairs, which part no equal keys */
    uint64_t sigma;
};

/* Eight bytes from `depth` on, first byte highest, and 0xff past the end: a substring sorts after
 * those that it is a prefix of, as its last symbol is S where theirs is L. */
INLINE uint64_t padded_key(const uint8_t *text, uint64_t position, uint64_t length, uint64_t depth)
{
    return __builtin_bswap64(padded_word(text + position + depth, length - depth));
}

static bool collect_block(void *context, const struct block *block)
{
    struct naming *naming = context;
    /* A copy, as the threads' own would share cache lines. */
    struct dictionary dictionary = naming->dictionaries[block->worker];
    dictionary.recent = block->scratch;
    naming->owners[block->index] = (uint8_t)block->worker;
    const uint64_t words = div_up(naming->level->length, 64);
    const uint64_t end = naming->starts[block->index + 1];
    uint64_t positions[DICTIONARY_BATCH + LIST_SLACK] = {0};
    size_t have = 0;
    /* A block's last substring ends in a later block; the sentinel's ends at itself. */
    for (uint64_t word = block->first, at = naming->starts[block->index];
         at < end && !naming->overflowed; word += BATCH_WORDS) {
        have += ck_list_ones(naming->level->job->cpu, naming->lms, word,
                             min64(BATCH_WORDS, words - word), positions + have);
        if (word + BATCH_WORDS >= words)
            positions[have++] = naming->level->length - 1;
        if (have == 0)
            continue;
        const size_t count = min64(have - 1, end - at);
        if (!ck_dictionary_look_up(&dictionary, positions, count, from(naming->names, at)))
            naming->overflowed = true;
        at += count;
        positions[0] = positions[have - 1];
        have = 1;
    }
    naming->dictionaries[block->worker] = dictionary;
    return true;
}

/* For substrings whose first 8 padded bytes agree. */
static int compare_rests(const void *left, const void *right, void *context)
{
    const struct naming *naming = context;
    const uint8_t *text = naming->level->text.bytes;
    const struct entry *one = &naming->entries[((const struct pair *)left)->value];
    const struct entry *other = &naming->entries[((const struct pair *)right)->value];
    for (uint64_t depth = 8; depth < one->length && depth < other->length; depth += 8) {
        const uint64_t first = padded_key(text, one->position, one->length, depth);
        const uint64_t second = padded_key(text, other->position, other->length, depth);
        if (first != second)
            return first < second ? -1 : 1;
    }
    return (one->length < other->length) - (one->length > other->length);
}

static bool list_entries(void *context, const struct block *block)
{
    const struct naming *naming = context;
    struct pair *pairs = naming->pairs;
    for (uint64_t table = 0; table < block->index; table++)
        pairs += naming->dictionaries[table].entry_count;
    for (uint64_t k = 0; k < naming->dictionaries[block->index].entry_count; k++) {
        const uint64_t number = block->index * naming->most_slots / 2 + k;
        const struct entry *entry = &naming->entries[number];
        pairs[k] = (struct pair){
            padded_key(naming->level->text.bytes, entry->position, entry->length, 0), number};
    }
    return true;
}

/* Settles a block's ties, and turns its keys into names from 0. The scratch gets their number. */
static bool name_block(void *context, const struct block *block)
{
    const struct naming *naming = context;
    struct pair *pairs = naming->pairs;
    const uint64_t stop = naming->borders[block->index + 1];
    uint64_t names = 0;
    for (uint64_t first = naming->borders[block->index], end; first < stop; first = end) {
        end = end_of_equal_keys(pairs, first, stop);
        __builtin_prefetch(&naming->entries[pairs[min64(end + 16, stop - 1)].value]);
        /* A key that ends in padding is the whole substring, unless the 0xff is real. */
        bool all_short = true;
        for (uint64_t k = first; k < end; k++)
            all_short &= naming->entries[pairs[k].value].length <= 8;
        if (!all_short && end - first > 1)
            qsort_r(pairs + first, end - first, sizeof *pairs, compare_rests, context);
        for (uint64_t k = first; k < end; k++) {
            names += k == first || (!all_short && compare_rests(&pairs[k - 1], &pairs[k], context));
            pairs[k].key = names - 1;
        }
    }
    *(uint64_t *)block->scratch = names;
    return true;
}

/* The scratch gets the block's first name. */
static bool count_names(void *context, const struct block *block)
{
    struct naming *naming = context;
    uint64_t *names = block->scratch;
    naming->sigma += *names;
    *names = naming->sigma - *names;
    return true;
}

static bool hand_out_names(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const uint64_t first_name = *(const uint64_t *)block->scratch;
    for (uint64_t k = naming->borders[block->index]; k < naming->borders[block->index + 1]; k++)
        naming->entries[naming->pairs[k].value].key = first_name + naming->pairs[k].key;
    return true;
}

/* Sorts the entries of all tables, and gives each its name. */
static bool name_entries(struct naming *naming)
{
    struct job *job = naming->level->job;
    uint64_t count = 0;
    for (unsigned table = 0; table < naming->tables; table++)
        count += naming->dictionaries[table].entry_count;
    naming->pairs = (void *)naming->slots;
    TRY(ck_parallel(job, (struct loop){.items = naming->tables,
                                       .block_size = 1,
                                       .work = list_entries,
                                       .context = naming}) &&
        ck_sort_pairs_parallel(job, naming->pairs, count));
    const size_t step = block_rows(job, BLOCK_PAIRS);
    uint64_t *borders = ck_alloc(job, count / step + 2, sizeof *borders);
    TRY(naming->borders = borders);
    uint64_t blocks = 0;
    for (; borders[blocks] < count; blocks++)
        borders[blocks + 1] =
            end_of_equal_keys(naming->pairs, min64(borders[blocks] + step, count) - 1, count);
    return ck_parallel_then(job,
                            (struct loop){.items = blocks,
                                          .block_size = 1,
                                          .scratch_size = sizeof(uint64_t),
                                          .work = name_block,
                                          .commit = count_names,
                                          .context = naming},
                            hand_out_names);
}

/* A dense copy of a table's names stays in the cache better than its entries. */
static uint32_t *dense_names(const struct naming *naming, uint64_t table)
{
    return (uint32_t *)naming->dictionaries[table].slots;
}

static bool copy_names(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const struct dictionary *dictionary = &naming->dictionaries[block->index];
    uint32_t *names = dense_names(naming, block->index);
    for (uint64_t k = 0, count = dictionary->entry_count; k < count; k++)
        names[k] = (uint32_t)dictionary->entries[k].key;
    return true;
}

/* Narrow names move towards the back. So the blocks are taken from there, and one is stored only
 * after its turn, when all that it overwrites has been read. */
static uint64_t from_the_back(const struct naming *naming, const struct block *block)
{
    return div_up(naming->over_words.items, naming->over_words.block_size) - 1 - block->index;
}

static bool rename_block(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const uint64_t number = from_the_back(naming, block);
    const uint32_t *names = dense_names(naming, naming->owners[number]);
    const struct level_array text = from(naming->names, naming->starts[number]);
    const uint64_t count = naming->starts[number + 1] - naming->starts[number];
    uint16_t *narrow = block->scratch;
    if (naming->name_shift == 1)
        for (uint64_t k = 0; k < count; k++)
            narrow[k] = (uint16_t)names[get(text, k)];
    else
        for (uint64_t k = 0; k < count; k++)
            put(text, k, names[get(text, k)]);
    return true;
}

static bool take_turn(void *context, const struct block *block)
{
    (void)context;
    (void)block;
    return true;
}

static bool store_narrow(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const uint64_t number = from_the_back(naming, block);
    const uint64_t total = naming->starts[number + block->index + 1];
    memcpy(address(naming->names, total) - (total - naming->starts[number]) * sizeof(uint16_t),
           block->scratch,
           (naming->starts[number + 1] - naming->starts[number]) * sizeof(uint16_t));
    return true;
}

static bool rename_text(struct naming *naming)
{
    struct job *job = naming->level->job;
    const bool narrow = naming->name_shift == 1;
    struct loop loop = naming->over_words;
    loop.scratch_size = narrow ? (32 * loop.block_size + 1) * sizeof(uint16_t) : 0;
    loop.work = rename_block;
    loop.commit = narrow ? take_turn : NULL;
    return ck_parallel(job, (struct loop){.items = naming->tables,
                                          .block_size = 1,
                                          .work = copy_names,
                                          .context = naming}) &&
           ck_parallel_then(job, loop, narrow ? store_narrow : NULL);
}

static bool collect(struct naming *naming)
{
    struct job *job = naming->level->job;
    struct loop loop = naming->over_words;
    naming->entries = (void *)(naming->slots + naming->tables * naming->most_slots);
    for (unsigned table = 0; table < naming->tables; table++)
        naming->dictionaries[table] =
            (struct dictionary){.cpu = job->cpu,
                                .text = naming->level->text.bytes,
                                .most_slots = naming->most_slots,
                                .slots = naming->slots + table * naming->most_slots,
                                .entries = naming->entries + table * naming->most_slots / 2};
    loop.scratch_size = RECENT_SLOTS * sizeof(struct dictionary_slot);
    loop.work = collect_block;
    loop.most_threads = naming->tables;
    return (naming->starts =
                ck_ones_before_blocks(job, naming->lms, loop.items, loop.block_size)) &&
           (naming->owners = ck_alloc(job, div_up(loop.items, loop.block_size), 1)) &&
           ck_parallel(job, loop);
}

bool ck_name_by_hash(const struct level *level, struct reduction *reduction)
{
    struct job *job = level->job;
    const size_t block = block_rows(job, BLOCK_SYMBOLS);
    const unsigned tables =
        (unsigned)min64(min64(div_up(level->length, 2 * block), job->threads), MOST_TABLES);
    const uint64_t first_name = level->length - reduction->lms_count;
    const struct space space = free_space(level, 0, first_name);
    const uint64_t affordable = min64(space.size / tables / BYTES_PER_SLOT, UINT64_C(1) << 30);
    if (affordable < DICTIONARY_FIRST_SLOTS)
        return true;

    struct naming naming = {
        .level = level,
        .lms = reduction->positions,
        .over_words = {.items = div_up(level->length, 64),
                       .block_size = block / 64,
                       .context = &naming},
        .names = from(level->sa, first_name),
        .tables = tables,
        .most_slots = UINT64_C(1) << (bit_width(affordable) - 1),
        .slots = (void *)space.bytes,
    };
    TRY(collect(&naming));
    if (naming.overflowed)
        return true;
    TRY(name_entries(&naming));
    reduction->length = reduction->lms_count;
    reduction->sigma = naming.sigma;
    /* As for DNA. The next level reads its text at random, and half the size misses less. */
    if (reduction->sigma <= (job->tiny ? 32 : UINT16_MAX + 1))
        reduction->name_shift = 1;
    naming.name_shift = reduction->name_shift;
    return rename_text(&naming);
}
