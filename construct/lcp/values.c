/* Joins the results of both phases in row order: lines 24 to 26 of the paper's Algorithm 2. */
#include "construct/lcp/lcp.h"
#include "lib/bits/pack.h"
#include "lib/bits/row_list.h"

/* Rows joined at a time. Their SA entries come in one read, and their lists fit a stack. */
#define CHUNK_ROWS 16384u
/* Rows per write. Unpacked, they fill half of a 1 MB L2 cache. */
#define BLOCK_ROWS 65536u

static bool read_chunk(const struct lcp_values *values, uint64_t first, size_t count, uint64_t *out)
{
    struct job *job = values->job;
    uint8_t small[CHUNK_ROWS + PACK_SLACK];
    uint32_t rows[CHUNK_ROWS + ROW_LIST_SLACK];
    uint64_t found[CHUNK_ROWS];
    TRY(ck_read(job, values->small, first, small, count));
    memset(small + count, 0, PACK_SLACK);
    const size_t listed = ck_list_equal(job->cpu, small, count, lcp_cap(job), rows);
    TRY(ck_vector_gather(job, &values->sa, first, rows, listed, found));
    ck_large_look_up(&values->large, found, listed);
    ck_unpack(job->cpu, small, 0, 8, count, out);
    for (size_t k = 0; k < listed; k++)
        out[rows[k]] = found[k];
    return true;
}

bool ck_lcp_read(const struct lcp_values *values, uint64_t first, size_t count, uint64_t *out)
{
    ASSERT(first + count <= values->sa.length);
    for (size_t done = 0; done < count; done += CHUNK_ROWS)
        TRY(read_chunk(values, first + done, min64(CHUNK_ROWS, count - done), out + done));
    return true;
}

struct writing {
    const struct lcp_values *values;
    const struct vector *vector;
    const struct lcp_watcher *watcher;
};

static bool write_block(void *context, const struct block *block)
{
    const struct writing *writing = context;
    TRY(ck_lcp_read(writing->values, block->first, block->count, block->scratch));
    if (writing->watcher)
        writing->watcher->see(writing->watcher->context, block->first, block->scratch,
                              block->count);
    return ck_vector_write(writing->values->job, writing->vector, block->first, block->count,
                           block->scratch);
}

bool ck_lcp_write(const struct lcp_values *values, struct output *output,
                  struct lcp_watcher *watcher)
{
    struct job *job = values->job;
    const uint64_t length = values->sa.length;
    struct writing writing = {values, &output->vector, watcher};
    TRY(output_open(job, output, length, lcp_width(values->large.greatest), true) &&
        ck_parallel(job, (struct loop){.items = length,
                                       .block_size = block_rows(job, BLOCK_ROWS),
                                       .scratch_size = BLOCK_ROWS * sizeof(uint64_t),
                                       .work = write_block,
                                       .context = &writing}));
    if (watcher)
        watcher->has_seen_all = true;
    return true;
}
