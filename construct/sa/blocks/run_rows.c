/* Stores a run's rows, and reads their positions back. */
#include "construct/sa/blocks/steps.h"
#include "lib/bits/pack.h"

/* A sample is a u64: the row's place in its unit, above this many bits of position. */
#define SAMPLE_SHIFT 40u

/* The run's own first position is kept too, since a join has to find its row. */
static size_t keep_samples(const struct block_sorter *sorter, const struct sorted_run *run,
                           uint64_t *positions, size_t count)
{
    const uint64_t mask = sorter->sample_step - 1;
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t position = positions[k];
        if (__builtin_expect(((run->first + position) & mask) == 0 || position == 0, 0))
            positions[kept++] = k << SAMPLE_SHIFT | position;
    }
    return kept;
}

bool ck_run_put(const struct block_sorter *sorter, struct sorted_run *run, uint64_t first,
                size_t count, uint64_t *positions, const void *symbols)
{
    const uint64_t unit = first / sorter->layout.unit;
    /* Only 0 wraps around. A loop with no branch takes a vector at a time. */
    uint64_t wrapped = 0;
    for (size_t k = 0; k < count; k++)
        wrapped |= positions[k] - 1;
    for (size_t k = 0; wrapped == UINT64_MAX && k < count; k++)
        if (positions[k] == 0)
            run->first_row = first + k;
    uint64_t size = div_up(count * run_width(run), 8);
    if (keeps_samples_only(sorter))
        size = keep_samples(sorter, run, positions, count) * sizeof *positions;
    else
        ck_pack(sorter->job->cpu, positions, run_width(run), count);
    return ck_piece_put(positions_piece(sorter, run, unit), chunk_key(ROW_POSITIONS, unit),
                        positions, size) &&
           ck_piece_put(run->rows, chunk_key(ROW_SYMBOLS, unit), symbols, count << sorter->shift);
}

bool ck_run_seal(const struct sorted_run *run)
{
    for (unsigned part = 0; part < run->part_count; part++)
        TRY(ck_piece_seal(run->parts[part]));
    return ck_piece_seal(run->rows);
}

bool ck_run_get_positions(const struct block_sorter *sorter, const struct sorted_run *run,
                          uint64_t unit, size_t count, uint8_t *packed, uint64_t *spare)
{
    const struct piece *piece = positions_piece(sorter, run, unit);
    const uint64_t key = chunk_key(ROW_POSITIONS, unit);
    const unsigned width = run_width(run);
    uint64_t size = div_up(count * width, 8);
    if (!keeps_samples_only(sorter))
        return ck_piece_get(piece, key, packed, size, NULL);
    memset(packed, 0, size);
    TRY(ck_piece_get(piece, key, spare, count * sizeof *spare, &size));
    for (size_t k = 0; k < size / sizeof *spare; k++) {
        const uint64_t at = (spare[k] >> SAMPLE_SHIFT) * width;
        const uint64_t stored = (spare[k] & low_bits(SAMPLE_SHIFT)) ^ NO_SAMPLE;
        store64(packed + at / 8, load64(packed + at / 8) | stored << at % 8);
    }
    return true;
}
