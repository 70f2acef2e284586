/* The recursion: name the LMS substrings, sort the text of names, induce the rest. */
#include "construct/sa/sais/sais.h"

#include "construct/sa/sais/level.h"

#define BLOCK_ROWS 65536u

static bool sort_level(const struct level *level);

/* Divides the share of the progress bar from `start` to `end` as a level's time usually is. */
static void plan_progress(struct level *level, double start, double end)
{
    static const double shares[] = {0.2, 0.65, 0.85, 1};
    for (size_t k = 0; k < COUNT_OF(shares); k++)
        level->progress[k] = start + (end - start) * shares[k];
}

struct mapping {
    struct level_array sa;      /* of the level */
    struct level_array reduced; /* the next level's SA */
    struct level_array positions;
    const uint64_t *open_rows;
    const uint64_t *open_before; /* per block */
};

static bool map_to_positions(void *context, const struct block *block)
{
    const struct mapping *mapping = context;
    const struct level_array reduced = mapping->reduced;
    const struct level_array positions = mapping->positions;
    for (uint64_t row = block->first, end = row + block->count; row < end; row++) {
        __builtin_prefetch(address(positions, get(reduced, min64(row + AHEAD, end - 1))));
        put(reduced, row, get(positions, get(reduced, row)));
    }
    return true;
}

static bool fill_open_rows(void *context, const struct block *block)
{
    const struct mapping *mapping = context;
    uint64_t next = mapping->open_before[block->index];
    for (uint64_t word = block->first; word < block->first + block->count; word++)
        for (uint64_t rows = mapping->open_rows[word]; rows; rows &= rows - 1)
            put(mapping->sa, word * 64 + lowest_one(rows), get(mapping->reduced, next++));
    return true;
}

/* Leaves the sorted LMS suffixes at the front of the SA. */
static bool solve(const struct level *level, const struct reduction *reduction)
{
    struct job *job = level->job;
    const uint64_t first_row = reduction->open_rows ? reduction->lms_count : 0;
    const uint64_t first_name = level->length - reduction->length;
    ASSERT(first_row + reduction->length <= first_name);
    struct level next = {
        .job = job,
        .text = {address(level->sa, level->length) - (reduction->length << reduction->name_shift),
                 reduction->name_shift},
        .sa = from(level->sa, first_row),
        .length = reduction->length,
        .sigma = reduction->sigma,
        .spare = free_space(level, first_row + reduction->length, first_name),
    };
    plan_progress(&next, level->progress[0], level->progress[1]);
    TRY(sort_level(&next));

    ck_span(job, level->progress[1]);
    const struct level_array positions = from(level->sa, first_name);
    struct mapping mapping = {.sa = level->sa,
                              .reduced = next.sa,
                              .positions = positions,
                              .open_rows = reduction->open_rows};
    const size_t block = block_rows(job, BLOCK_ROWS);
    TRY(ck_list_positions(level, reduction->positions, positions) &&
        ck_parallel(job, (struct loop){.items = next.length,
                                       .block_size = block,
                                       .work = map_to_positions,
                                       .context = &mapping}));
    if (!reduction->open_rows)
        return true;
    const uint64_t words = div_up(reduction->lms_count, 64);
    TRY(mapping.open_before = ck_ones_before_blocks(job, reduction->open_rows, words, block / 64));
    return ck_parallel(job, (struct loop){.items = words,
                                          .block_size = block / 64,
                                          .work = fill_open_rows,
                                          .context = &mapping});
}

static bool sort_level(const struct level *level)
{
    struct job *job = level->job;
    if (level->length == 1) {
        put(level->sa, 0, 0);
        return true;
    }
    const uint64_t mark = ck_mark(job);
    struct reduction reduction = {.name_shift = level->sa.shift};
    TRY(reduction.positions = ck_find_lms(level, &reduction.lms_count));
    ck_span(job, level->progress[0]);
    TRY(level->text.shift > 0 || ck_name_by_hash(level, &reduction));
    TRY(reduction.length > 0 || ck_name_by_sort(level, &reduction));
    TRY(solve(level, &reduction));
    ck_release(job, mark);
    TRY(level->out ? ck_induce_to_files(level, reduction.lms_count, level->out)
                   : ck_induce(level, reduction.lms_count));
    ck_release(job, mark);
    return true;
}

static bool sort_top_level(void *context)
{
    struct level *level = context;
    struct job *job = level->job;
    plan_progress(level, job->span_start, job->span_end);
    job->span_end = job->span_start;
    return sort_level(level);
}

/* A short text would spend more on starting threads than on sorting. */
static bool sort_text(struct level *level)
{
    return level->length > block_rows(level->job, BLOCK_ROWS)
               ? ck_with_crew(level->job, sort_top_level, level)
               : sort_top_level(level);
}

bool ck_sais_rows(struct job *job, const struct rows_out *out, unsigned entry_shift)
{
    const struct text *text = out->text;
    ASSERT(text->shift == 0 && text->length > 1);
    struct level level = {
        .job = job,
        .text = {text->bytes, 0},
        .sa = {ck_alloc(job, text->length, (size_t)1 << entry_shift), entry_shift},
        .out = out,
        .length = text->length,
        .sigma = text->sigma,
    };
    TRY(level.sa.bytes && sort_text(&level));
    ck_free(job, level.sa.bytes);
    return true;
}

bool ck_sais_array(struct job *job, const struct text *text, void *sa, unsigned entry_shift)
{
    ASSERT(entry_shift == 3 || (entry_shift == 2 && text->length <= UINT32_MAX));
    struct level level = {
        .job = job,
        .text = {text->bytes, text->shift},
        .sa = {sa, entry_shift},
        .length = text->length,
        .sigma = text->sigma,
    };
    return sort_text(&level);
}

uint64_t ck_sais_memory(uint64_t length, uint64_t sigma, unsigned entry_shift)
{
    /* Two bitmaps over the text and two over the LMS suffixes; later, the buckets. */
    return max64(length * 3 / 8, 3 * sigma << entry_shift);
}
