#include "cst/index/parts.h"
#include "lib/job/parallel.h"

#define MOST_SUPPORTS 4u
/* Below this, a thread costs more than it saves. */
#define PARALLEL_BITS 1000000u

static bool fail_memory(struct job *job)
{
    return ck_fail(job, CSTKIT_ERR_MEMORY, "cannot allocate a part of the index: out of memory");
}

bool ck_bits_allocate(struct job *job, uint64_t size, uint64_t extra, struct bits *bits)
{
    *bits = (struct bits){ck_sdsl_bits_new(size), NULL, size};
    if (!bits->vector)
        return fail_memory(job);
    bits->words = ck_sdsl_bits_words(bits->vector);
    return ck_defer(job, ck_sdsl_bits_free, bits->vector, size / 8 + extra);
}

bool ck_bits_load(struct job *job, const struct vector *from, uint64_t extra, struct bits *bits)
{
    return ck_bits_allocate(job, from->length, extra, bits) &&
           ck_read_parallel(job, from->file, from->offset, bits->words,
                            vector_end(from) - from->offset);
}

struct supporting {
    struct job *job;
    struct file *index;
    const struct bits *bits;
    const enum support_kind *kinds;
    struct sdsl_support *built[MOST_SUPPORTS];
};

static bool build_supports(void *context, const struct block *block)
{
    struct supporting *all = context;
    for (size_t k = block->first; k < block->first + block->count; k++) {
        all->built[k] = ck_sdsl_support_new(all->bits->vector, all->kinds[k]);
        TRY(all->built[k] ? ck_defer(all->job, ck_sdsl_support_free, all->built[k], 0)
                          : fail_memory(all->job));
    }
    return true;
}

static bool append_bytes(void *context, const void *data, size_t size)
{
    const struct supporting *all = context;
    return ck_progress(all->job, 0, 1) && ck_append(all->job, all->index, data, size);
}

static bool write_supports(void *context, const struct block *block)
{
    struct supporting *all = context;
    for (size_t k = block->first; k < block->first + block->count; k++) {
        const uint64_t start = all->index->size;
        TRY(ck_sdsl_support_write(all->built[k], append_bytes, all) || fail_memory(all->job));
        ck_write_back(all->index, start, all->index->size - start);
        ck_free(all->job, all->built[k]);
    }
    return true;
}

bool ck_append_supports(struct job *job, struct file *index, const struct bits *bits,
                        const enum support_kind *kinds, size_t count)
{
    struct supporting all = {job, index, bits, kinds, {0}};
    return ck_parallel(job, (struct loop){count, bits->size < PARALLEL_BITS ? count : 1, 0,
                                          build_supports, write_supports, &all});
}
