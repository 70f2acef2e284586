/* Names sorted LMS substrings. A suffix whose name is unique is in its final row already, and a
 * comparison ends at it. So where names are mostly unique, the reduced text keeps only the tied
 * suffixes and the one after each. */
#include "construct/sa/sais/level.h"

#define BLOCK_ROWS 4096u

struct naming {
    const struct level *level;
    uint64_t count;
    uint64_t *starts; /* rows that start a name; in the end, only those that are kept */
    uint64_t *kept;   /* by position */
    uint64_t *open_rows;
    struct ranked ranks;
    const uint64_t *names_before; /* per block */
    struct level_array names;
};

/* The rows of one word that share their name with a neighbour. */
static uint64_t tied_rows(const struct naming *naming, uint64_t word)
{
    const uint64_t *starts = naming->starts;
    return ~(starts[word] & (starts[word] >> 1 | starts[word + 1] << 63)) &
           low_bits(naming->count - word * 64);
}

static bool mark_tied(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const struct level_array sa = naming->level->sa;
    uint64_t *positions = block->scratch;
    size_t count = 0;
    for (uint64_t word = block->first / 64; word * 64 < block->first + block->count; word++)
        for (uint64_t rows = tied_rows(naming, word); rows; rows &= rows - 1)
            positions[count++] = get(sa, word * 64 + lowest_one(rows));
    for (size_t k = 0; k < count + AHEAD; k++) {
        if (k < count)
            __builtin_prefetch(&naming->kept[positions[k] / 64], 1);
        if (k >= AHEAD)
            set_shared_bit(naming->kept, positions[k - AHEAD]);
    }
    return true;
}

/* Adds the LMS position after each kept one: a carry runs from it through the gap between. */
static void keep_successors(const struct naming *naming, const uint64_t *lms)
{
    uint64_t carry = 0;
    for (uint64_t word = 0; word * 64 < naming->level->length; word++) {
        const uint64_t tied = naming->kept[word];
        uint64_t sum;
        const bool overflow = __builtin_add_overflow(~lms[word], tied << 1 | carry, &sum);
        naming->kept[word] |= sum & lms[word];
        carry = overflow | tied >> 63;
    }
    set_bit(naming->kept, naming->level->length - 1);
}

static bool find_open_rows(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const struct level_array sa = naming->level->sa;
    const uint64_t *kept = naming->kept;
    const uint64_t last = naming->count - 1;
    for (uint64_t first = block->first; first < block->first + block->count; first += 64) {
        uint64_t open = 0;
        for (uint64_t k = 0; k < min64(64, naming->count - first); k++) {
            __builtin_prefetch(&kept[get(sa, min64(first + k + AHEAD, last)) / 64]);
            open |= (uint64_t)bit_at(kept, get(sa, first + k)) << k;
        }
        naming->open_rows[first / 64] = open;
        naming->starts[first / 64] &= open;
    }
    return true;
}

static bool drop_unique(struct naming *naming, struct reduction *reduction, struct loop rows)
{
    struct job *job = naming->level->job;
    TRY(naming->kept = bitmap_allocate(job, naming->level->length));
    TRY(naming->open_rows = bitmap_allocate(job, naming->count));
    rows.work = mark_tied;
    TRY(ck_parallel(job, rows));
    keep_successors(naming, reduction->positions);
    uint64_t kept = 0;
    for (uint64_t word = 0; word * 64 < naming->level->length; word++)
        kept += count_ones(naming->kept[word]);
    /* The sorted rows stay, so the next level's text and SA must fit beside them. */
    if (naming->count + 2 * kept > naming->level->length) {
        ck_free(job, naming->kept);
        ck_free(job, naming->open_rows);
        naming->open_rows = NULL;
        return true;
    }
    ck_free(job, reduction->positions);
    reduction->positions = naming->kept;
    reduction->open_rows = naming->open_rows;
    rows.work = find_open_rows;
    return ck_parallel(job, rows);
}

static bool write_names(void *context, const struct block *block)
{
    const struct naming *naming = context;
    const struct level_array sa = naming->level->sa;
    const struct ranked ranks = naming->ranks;
    uint64_t *places = block->scratch;
    uint64_t *names = places + BLOCK_ROWS;
    uint64_t name = naming->names_before[block->index] - 1;
    size_t count = 0;
    for (uint64_t row = block->first; row < block->first + block->count; row++) {
        name += bit_at(naming->starts, row);
        places[count] = get(sa, row);
        names[count] = name;
        count += !naming->open_rows || bit_at(naming->open_rows, row);
    }
    for (size_t k = 0; k < count + AHEAD; k++) {
        if (k < count)
            prefetch_rank(&ranks, places[k]);
        if (k >= AHEAD)
            places[k - AHEAD] = rank_at(&ranks, places[k - AHEAD]);
    }
    put_scattered(naming->names, places, names, count);
    return true;
}

bool ck_name_by_sort(const struct level *level, struct reduction *reduction)
{
    struct job *job = level->job;
    const uint64_t count = reduction->lms_count;
    struct naming naming = {.level = level, .count = count, .starts = bitmap_allocate(job, count)};
    TRY(naming.starts && ck_sort_lms_substrings(level, reduction->positions, count, naming.starts));

    set_bit(naming.starts, count);
    uint64_t tied = 0;
    for (uint64_t word = 0; word * 64 < count; word++)
        tied += count_ones(tied_rows(&naming, word));
    const size_t block = block_rows(job, BLOCK_ROWS);
    struct loop rows = {.items = count,
                        .block_size = block,
                        .scratch_size = 2 * sizeof(uint64_t) * BLOCK_ROWS,
                        .context = &naming};
    if (4 * tied <= 3 * count)
        TRY(drop_unique(&naming, reduction, rows));
    naming.starts[count / 64] &= low_bits(count % 64);

    naming.names_before = ck_ones_before_blocks(job, naming.starts, div_up(count, 64), block / 64);
    TRY(naming.names_before &&
        ck_rank_bitmap(job, reduction->positions, level->length, &naming.ranks));
    reduction->length = naming.ranks.ones;
    reduction->sigma = naming.names_before[div_up(count, block)];
    naming.names = from(level->sa, level->length - reduction->length);
    rows.work = write_names;
    TRY(ck_parallel(job, rows));
    ck_free(job, naming.ranks.before.bytes);
    ck_free(job, naming.names_before);
    ck_free(job, naming.starts);
    return true;
}
