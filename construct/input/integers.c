#include "construct/input/integers.h"

#include "lib/bits/bitmap.h"
#include "lib/bits/key_sort.h"
#include "lib/job/parallel.h"

/* Their keys fit a level 2 cache. */
#define BLOCK_VALUES (16 * KIB)
/* Up to this many possible values for each one given, a bitmap with ranks takes less memory than
 * the pairs that would be sorted. */
#define DENSE_RANGE 32u

struct ranking {
    struct job *job;
    const struct integers *integers;
    uint64_t least, greatest; /* keys */
    uint64_t *bitmap;         /* of key - least */
    struct ranked ranked;
    struct pair *pairs; /* key and position */
    struct corpus *corpus;
    struct text *text;
};

INLINE void load_sized(const uint8_t *values, size_t count, unsigned size, uint64_t sign,
                       uint64_t *keys)
{
    for (size_t k = 0; k < count; k++) {
        uint64_t value = 0;
        memcpy(&value, values + k * size, size);
        keys[k] = value ^ sign;
    }
}

/* A key is unsigned, and sorts as its value does. They go to the block's scratch. */
static bool load_keys(void *context, const struct block *block)
{
    const struct integers *integers = ((const struct ranking *)context)->integers;
    const uint8_t *values = (const uint8_t *)integers->values + block->first * integers->size;
    const uint64_t sign = (uint64_t)integers->is_signed << (8 * integers->size - 1);
    if (integers->size == 1)
        load_sized(values, block->count, 1, sign, block->scratch);
    else if (integers->size == 2)
        load_sized(values, block->count, 2, sign, block->scratch);
    else if (integers->size == 4)
        load_sized(values, block->count, 4, sign, block->scratch);
    else
        load_sized(values, block->count, 8, sign, block->scratch);
    return true;
}

static bool run(struct ranking *ranking, block_fn work, block_fn commit)
{
    const size_t block = block_rows(ranking->job, BLOCK_VALUES);
    return ck_parallel(ranking->job, (struct loop){.items = ranking->integers->count,
                                                   .block_size = block,
                                                   .scratch_size = block * sizeof(uint64_t),
                                                   .work = work,
                                                   .commit = commit,
                                                   .context = ranking});
}

/* Leaves the least and the greatest key at the start of the scratch. */
static bool find_range(void *context, const struct block *block)
{
    TRY(load_keys(context, block));
    uint64_t *keys = block->scratch;
    uint64_t least = UINT64_MAX, greatest = 0;
    for (size_t k = 0; k < block->count; k++) {
        least = min64(least, keys[k]);
        greatest = max64(greatest, keys[k]);
    }
    keys[0] = least;
    keys[1] = greatest;
    return true;
}

static bool join_range(void *context, const struct block *block)
{
    struct ranking *ranking = context;
    const uint64_t *range = block->scratch;
    ranking->least = min64(ranking->least, range[0]);
    ranking->greatest = max64(ranking->greatest, range[1]);
    return true;
}

static bool allocate_text(const struct ranking *ranking, uint64_t distinct)
{
    if (distinct >= INT32_MAX)
        return ck_fail(ranking->job, CSTKIT_ERR_INPUT,
                       "the text has more distinct values than the limit of %d", INT32_MAX - 1);
    *ranking->corpus = (struct corpus){.integer = distinct > UINT8_MAX,
                                       .length = ranking->integers->count + 1,
                                       .sigma = max64(distinct + 1, 256)};
    return ck_text_allocate(ranking->job, ranking->corpus, ranking->text);
}

static bool mark_keys(void *context, const struct block *block)
{
    const struct ranking *ranking = context;
    const uint64_t *keys = block->scratch;
    const uint64_t least = ranking->least, range = ranking->greatest - least;
    TRY(load_keys(context, block));
    for (size_t k = 0; k < block->count; k++) {
        const uint64_t bit = min64(keys[k] - least, range);
        /* Most are set already, and a load leaves the line shared between the cores. */
        if (!(__atomic_load_n(&ranking->bitmap[bit / 64], __ATOMIC_RELAXED) >> bit % 64 & 1))
            set_shared_bit(ranking->bitmap, bit);
    }
    return true;
}

static bool write_ranks(void *context, const struct block *block)
{
    const struct ranking *ranking = context;
    const struct ranked ranked = ranking->ranked;
    const struct text text = *ranking->text;
    const uint64_t *keys = block->scratch;
    const uint64_t least = ranking->least, range = ranking->greatest - least;
    TRY(load_keys(context, block));
    for (size_t k = 0; k < block->count; k++)
        set_symbol(text.bytes, text.shift, block->first + k,
                   min64(rank_at(&ranked, min64(keys[k] - least, range)) + 1, ranked.ones));
    return true;
}

static bool rank_by_bitmap(struct ranking *ranking)
{
    struct job *job = ranking->job;
    const uint64_t bits = ranking->greatest - ranking->least + 1;
    TRY((ranking->bitmap = bitmap_allocate(job, bits)) && run(ranking, mark_keys, NULL) &&
        ck_rank_bitmap(job, ranking->bitmap, bits, &ranking->ranked) &&
        allocate_text(ranking, ranking->ranked.ones) && run(ranking, write_ranks, NULL));
    ck_free(job, position_address(ranking->ranked.before, 0));
    ck_free(job, ranking->bitmap);
    return true;
}

static bool make_pairs(void *context, const struct block *block)
{
    const struct ranking *ranking = context;
    const uint64_t *keys = block->scratch;
    TRY(load_keys(context, block));
    for (size_t k = 0; k < block->count; k++)
        ranking->pairs[block->first + k] = (struct pair){keys[k], block->first + k};
    return true;
}

/* Replaces the sorted keys by their ranks from 1. It is a commit step, so blocks come in order. */
static bool number_pairs(void *context, const struct block *block)
{
    struct ranking *ranking = context;
    struct pair *pairs = ranking->pairs;
    uint64_t rank = block->first > 0 ? pairs[block->first - 1].key : 0;
    uint64_t previous = ranking->greatest;
    for (uint64_t k = block->first; k < block->first + block->count; k++) {
        rank += k == 0 || pairs[k].key != previous;
        previous = pairs[k].key;
        pairs[k].key = rank;
    }
    ranking->greatest = previous;
    return true;
}

static bool scatter_ranks(void *context, const struct block *block)
{
    const struct ranking *ranking = context;
    const struct text text = *ranking->text;
    const struct pair *pairs = ranking->pairs + block->first;
    for (size_t k = 0; k < block->count; k++)
        set_symbol(text.bytes, text.shift, pairs[k].value, pairs[k].key);
    return true;
}

static bool rank_by_sorting(struct ranking *ranking)
{
    struct job *job = ranking->job;
    const uint64_t count = ranking->integers->count;
    TRY((ranking->pairs = ck_alloc(job, count, sizeof *ranking->pairs)) &&
        run(ranking, make_pairs, NULL) && ck_sort_pairs_parallel(job, ranking->pairs, count) &&
        run(ranking, NULL, number_pairs) && allocate_text(ranking, ranking->pairs[count - 1].key) &&
        run(ranking, scatter_ranks, NULL));
    ck_free(job, ranking->pairs);
    return true;
}

bool ck_text_from_integers(struct job *job, const struct integers *integers, struct corpus *corpus,
                           struct text *text)
{
    struct ranking ranking = {
        .job = job, .integers = integers, .least = UINT64_MAX, .corpus = corpus, .text = text};
    if (integers->count == 0)
        return allocate_text(&ranking, 0);
    TRY(run(&ranking, find_range, join_range));
    return (ranking.greatest - ranking.least) / DENSE_RANGE < integers->count
               ? rank_by_bitmap(&ranking)
               : rank_by_sorting(&ranking);
}
