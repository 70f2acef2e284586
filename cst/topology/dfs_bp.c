/* Depth-first parentheses straight from the LCP array. A scan from the front counts the inner nodes
 * that end at each leaf, and one from the back those that start there. Each leaves its counts in
 * unary, and the two are then interleaved with the leaves. */
#include "cst/topology/bp.h"
#include "cst/topology/rising_stack.h"
#include "lib/bits/bitmap.h"
#include "lib/bits/pack.h"
#include "lib/job/parallel.h"

#define BLOCK_ROWS 32768u

struct counts {
    uint64_t *bits; /* per leaf, zeros and then a one */
    uint64_t first;
};

struct scans {
    struct job *job;
    const struct vector *lcp;
    struct counts ending, starting;
};

/* LCP[row] lies between the leaves row - 1 and row. Seen from either side, LCP[0] = 0 stands in
 * for the missing value at the far end. */
static bool scan(void *context, const struct block *block)
{
    struct scans *scans = context;
    const bool backward = block->index == 1;
    const uint64_t length = scans->lcp->length;
    uint64_t *bits = backward ? scans->starting.bits : scans->ending.bits;
    uint64_t *values = block->scratch;
    struct rising_stack stack = {.job = scans->job};
    uint64_t at = backward ? 2 * length : 0;
    const size_t rows = block_rows(scans->job, BLOCK_ROWS);
    for (uint64_t done = 0; done < length; done += rows) {
        const size_t count = min64(rows, length - done);
        const size_t stored = backward || done + count < length ? count : count - 1;
        values[stored] = 0;
        TRY(ck_progress(scans->job, done, length) &&
            ck_vector_read(scans->job, scans->lcp, backward ? length - done - count : done + 1,
                           stored, values));
        for (size_t k = 0; k < count; k++) {
            const uint64_t value = values[backward ? count - 1 - k : k];
            uint64_t nodes = 0;
            for (; stack_reaches(&stack, value + 1); nodes++)
                stack_pop_group(&stack);
            TRY(value == stack.value || stack_push(&stack, value));
            set_bit(bits, backward ? at - 1 : at + nodes);
            at = backward ? at - 1 - nodes : at + 1 + nodes;
        }
    }
    if (backward)
        scans->starting.first = at;
    return true;
}

INLINE uint64_t next_count(struct counts *counts)
{
    uint64_t at = counts->first;
    while (!(counts->bits[at / 64] >> (at % 64)))
        at = (at | 63) + 1;
    at += lowest_one(counts->bits[at / 64] >> (at % 64));
    const uint64_t count = at - counts->first;
    counts->first = at + 1;
    return count;
}

static bool interleave(struct scans *scans, struct bit_writer *to)
{
    const uint64_t length = scans->lcp->length;
    struct bit_writer writer = *to;
    for (uint64_t leaf = 0; leaf < length; leaf++) {
        /* The leaf's own pair is the last one and the first zero. */
        uint64_t opening = next_count(&scans->starting) + 1;
        for (; opening > 64; opening -= 64)
            put_bits(&writer, UINT64_MAX, 64);
        put_bits(&writer, low_bits(opening), (unsigned)opening);
        put_zeros(&writer, next_count(&scans->ending) + 1);
        TRY(leaf % MIB != 0 || ck_progress(scans->job, 1, 1));
    }
    *to = writer;
    return true;
}

uint64_t *ck_dfs_bp_build(struct job *job, const struct vector *lcp, uint64_t *size)
{
    const uint64_t length = lcp->length;
    struct bit_writer writer = {bitmap_allocate(job, 4 * length), 0, 0};
    const uint64_t mark = ck_mark(job);
    struct scans scans = {
        job, lcp, {bitmap_allocate(job, 2 * length), 0}, {bitmap_allocate(job, 2 * length), 0}};
    if (!job_ok(job) || !ck_parallel(job, (struct loop){2, 1, (BLOCK_ROWS + 1) * sizeof(uint64_t),
                                                        scan, NULL, &scans}))
        return NULL;
    /* The root of the empty text is its leaf. */
    const unsigned has_root = length > 1;
    put_bits(&writer, has_root, has_root);
    if (!interleave(&scans, &writer))
        return NULL;
    put_zeros(&writer, has_root);
    flush_bits(&writer);
    ck_release(job, mark);
    *size = writer.size;
    return writer.words;
}
