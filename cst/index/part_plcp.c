/* The LCP array in text order, in 2n bits. Position + LCP never falls, so position p can be the one
 * at 2p + LCP. */
#include "cst/index/parts.h"
#include "lib/bits/bitmap.h"
#include "lib/job/parallel.h"

#define BLOCK_ROWS 32768u
#define AHEAD 32u

struct permuting {
    struct job *job;
    const struct vector *sa, *lcp;
    uint64_t *bits;
};

static bool set_block(void *context, const struct block *block)
{
    const struct permuting *permuting = context;
    uint64_t *places = block->scratch;
    uint64_t *lcp = places + BLOCK_ROWS;
    const size_t count = block->count;
    TRY(ck_vector_read(permuting->job, permuting->sa, block->first, count, places) &&
        ck_vector_read(permuting->job, permuting->lcp, block->first, count, lcp));
    for (size_t k = 0; k < count; k++)
        places[k] = 2 * places[k] + lcp[k];
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(&permuting->bits[places[min64(k + AHEAD, count - 1)] / 64], 1);
        set_shared_bit(permuting->bits, places[k]);
    }
    return true;
}

bool ck_append_plcp(struct job *job, struct file *index, const struct vector *sa,
                    const struct vector *lcp)
{
    struct bits bits;
    TRY(ck_bits_allocate(job, 2 * sa->length - 1, sa->length / 16, &bits));
    struct permuting permuting = {job, sa, lcp, bits.words};
    return ck_parallel(job, (struct loop){sa->length, block_rows(job, BLOCK_ROWS),
                                          2 * sizeof(uint64_t) * BLOCK_ROWS, set_block, NULL,
                                          &permuting}) &&
           APPEND_SUPPORTS(job, index, &bits, SUPPORT_BITS, SUPPORT_SELECT_1);
}
