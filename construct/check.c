#include "construct/check.h"

#include "construct/bwt.h"
#include "construct/minima.h"
#include "lib/job/parallel.h"

#include <inttypes.h>

#define BLOCK_ROWS 131072u

/* The rows that one symbol of a block maps to. */
struct group {
    uint64_t first_row;
    uint32_t start, symbol; /* `start` is where its expected values are */
};

/* A worker reads a block, derives in its turn what the rows LF[i] must hold, and compares those
 * before it reads the next: so both kinds of reading run in parallel. */
struct worker {
    uint64_t *sa, *lcp, *expected_sa, *expected_lcp;
    uint32_t *symbols;
    struct group *groups;
    size_t group_count;
};

struct checking {
    struct job *job;
    const struct check *check;
    struct worker *workers;
    uint64_t *next_row, *end_row; /* per symbol */
    uint32_t *in_block;           /* per symbol: zero between turns */
    struct minima minima;
};

static bool read_vector(struct job *job, const void *vector, uint64_t first, size_t count,
                        uint64_t *values)
{
    return ck_vector_read(job, vector, first, count, values);
}

struct column ck_column_of(const struct vector *vector)
{
    return (struct column){read_vector, vector, vector->file->path};
}

static bool mismatch(const struct checking *checking, const struct column *column, uint64_t row)
{
    const struct check *check = checking->check;
    const char *kind = column == &check->sa ? "suffix" : column == &check->bwt ? "BWT" : "LCP";
    return ck_fail(checking->job, check->failure,
                   "%s does not belong to the text: its %s array is wrong near row %" PRIu64,
                   column->name, kind, row);
}

static bool compare_column(const struct checking *checking, const struct column *column,
                           const struct group *group, const uint64_t *expected, uint64_t *found)
{
    const size_t count = group[1].start - group->start;
    if (!column->read)
        return true;
    TRY(column->read(checking->job, column->context, group->first_row, count, found));
    for (size_t k = 0; k < count; k++)
        if (found[k] != expected[group->start + k])
            return mismatch(checking, column, group->first_row + k);
    return true;
}

static bool compare_groups(const struct checking *checking, struct worker *worker)
{
    const struct check *check = checking->check;
    for (size_t k = 0; k < worker->group_count; k++)
        TRY(compare_column(checking, &check->sa, &worker->groups[k], worker->expected_sa,
                           worker->sa) &&
            compare_column(checking, &check->lcp, &worker->groups[k], worker->expected_lcp,
                           worker->sa));
    worker->group_count = 0;
    return true;
}

static bool read_suffixes(const struct checking *checking, struct worker *worker,
                          const struct block *block)
{
    const struct check *check = checking->check;
    TRY(check->sa.read(checking->job, check->sa.context, block->first, block->count, worker->sa));
    for (size_t k = 0; k < block->count; k++)
        if (worker->sa[k] >= check->length)
            return mismatch(checking, &check->sa, block->first + k);
    ck_gather_bwt(check->text, worker->sa, block->count, worker->lcp);
    for (size_t k = 0; k < block->count; k++)
        worker->symbols[k] = symbol_at(worker->lcp, check->text->shift, k);
    return true;
}

static bool read_block(void *context, const struct block *block)
{
    const struct checking *checking = context;
    const struct check *check = checking->check;
    struct job *job = checking->job;
    struct worker *worker = &checking->workers[block->worker];
    TRY(compare_groups(checking, worker));
    TRY(!check->sa.read || read_suffixes(checking, worker, block));
    if (check->bwt.read) {
        uint64_t *bwt = worker->lcp;
        TRY(check->bwt.read(job, check->bwt.context, block->first, block->count, bwt));
        for (size_t k = 0; k < block->count; k++) {
            if (check->sa.read ? bwt[k] != worker->symbols[k] : bwt[k] >= check->sigma)
                return mismatch(checking, &check->bwt, block->first + k);
            worker->symbols[k] = (uint32_t)bwt[k];
        }
    }
    return !check->lcp.read ||
           check->lcp.read(job, check->lcp.context, block->first, block->count, worker->lcp);
}

/* Finds the block's symbols, and turns `in_block` into a cursor for each. */
static bool make_groups(struct checking *checking, struct worker *worker, const struct block *block)
{
    const struct check *check = checking->check;
    size_t count = 0;
    for (size_t k = 0; k < block->count; k++)
        if (checking->in_block[worker->symbols[k]]++ == 0)
            worker->groups[count++].symbol = worker->symbols[k];
    uint32_t start = 0;
    for (struct group *group = worker->groups; group < worker->groups + count; group++) {
        const uint32_t symbol = group->symbol;
        const uint32_t size = checking->in_block[symbol];
        *group = (struct group){checking->next_row[symbol], start, symbol};
        checking->in_block[symbol] = start;
        start += size;
        if ((checking->next_row[symbol] += size) > checking->end_row[symbol])
            return mismatch(checking, check->sa.read ? &check->sa : &check->bwt, block->first);
    }
    worker->groups[count].start = start;
    worker->group_count = count;
    return true;
}

static bool derive_block(void *context, const struct block *block)
{
    struct checking *checking = context;
    const struct check *check = checking->check;
    struct worker *worker = &checking->workers[block->worker];
    TRY(make_groups(checking, worker, block));
    for (size_t k = 0; k < block->count; k++) {
        const uint32_t symbol = worker->symbols[k];
        const uint32_t at = checking->in_block[symbol]++;
        if (check->sa.read)
            worker->expected_sa[at] = (worker->sa[k] ? worker->sa[k] : check->length) - 1;
        if (!check->lcp.read)
            continue;
        if (worker->lcp[k] >= check->length)
            return mismatch(checking, &check->lcp, block->first + k);
        worker->expected_lcp[at] =
            ck_minima_next(&checking->minima, block->first + k, worker->lcp[k], symbol);
    }
    for (size_t k = 0; k < worker->group_count; k++)
        checking->in_block[worker->groups[k].symbol] = 0;
    return true;
}

static bool allocate(struct checking *checking, size_t rows)
{
    struct job *job = checking->job;
    const uint64_t sigma = checking->check->sigma;
    TRY(checking->workers = ck_alloc(job, job->threads, sizeof *checking->workers));
    for (unsigned k = 0; k < job->threads; k++) {
        uint64_t *words = ck_alloc(job, rows, 4 * sizeof(uint64_t) + sizeof(uint32_t));
        struct group *groups = ck_alloc(job, min64(rows, sigma) + 1, sizeof *groups);
        TRY(words && groups);
        checking->workers[k] = (struct worker){words,
                                               words + rows,
                                               words + 2 * rows,
                                               words + 3 * rows,
                                               (void *)(words + 4 * rows),
                                               groups,
                                               0};
    }
    TRY(checking->next_row = ck_alloc(job, sigma, 2 * sizeof(uint64_t)));
    checking->end_row = checking->next_row + sigma;
    TRY(checking->in_block = ck_alloc(job, sigma, sizeof(uint32_t)));
    return !checking->check->lcp.read || ck_minima_begin(job, sigma, &checking->minima);
}

bool ck_check_arrays(struct job *job, const struct check *check)
{
    const uint64_t mark = ck_mark(job);
    const size_t rows = min64(block_rows(job, BLOCK_ROWS), check->length);
    struct checking checking = {.job = job, .check = check};
    TRY(allocate(&checking, rows));
    for (uint64_t symbol = 0, row = 0; symbol < check->sigma; symbol++) {
        checking.next_row[symbol] = row;
        checking.end_row[symbol] = row += check->counts[symbol];
    }
    TRY(ck_parallel(job,
                    (struct loop){check->length, rows, 0, read_block, derive_block, &checking}));
    for (unsigned k = 0; k < job->threads; k++)
        TRY(compare_groups(&checking, &checking.workers[k]));
    ck_release(job, mark);
    return true;
}

bool ck_check_against_text(struct job *job, const struct text *text, const struct vector *sa,
                           const struct vector *bwt, const struct vector *lcp,
                           cstkit_status failure)
{
    const struct vector *vectors[] = {sa, bwt, lcp};
    struct column columns[COUNT_OF(vectors)] = {{0}};
    for (size_t k = 0; k < COUNT_OF(vectors); k++) {
        if (!vectors[k])
            continue;
        if (vectors[k]->length != text->length)
            return ck_fail(job, failure,
                           "%s does not belong to the text: it has %" PRIu64
                           " entries, not %" PRIu64,
                           vectors[k]->file->path, vectors[k]->length, text->length);
        columns[k] = ck_column_of(vectors[k]);
    }
    struct vector codes;
    TRY(ck_vector_in_memory(job, text->bytes, text->length, 8u << text->shift, "the text", &codes));
    const uint64_t *counts = ck_count_codes(job, &codes, text->sigma);
    TRY(counts &&
        ck_check_arrays(job, &(struct check){text->length, text->sigma, counts, text, columns[0],
                                             columns[1], columns[2], failure}));
    ck_free(job, counts);
    return true;
}
