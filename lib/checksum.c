#include "lib/checksum.h"

#include "lib/job/parallel.h"

#ifdef HAVE_XXH_DISPATCH
#include <xxh_x86dispatch.h>

/* xxHash picks its kernel on first use, without a lock. Let that happen before any thread runs. */
__attribute__((constructor)) static void pick_hash_kernel(void)
{
    static const uint8_t long_enough[1024];
    (void)ck_hash(long_enough, sizeof long_enough, 1);
}
#else
#include <xxhash.h>
#endif

uint64_t ck_hash(const void *data, size_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(data, size, seed);
}

struct summing {
    struct job *job;
    const struct file *file;
    _Atomic uint64_t sum;
};

static bool add_chunk(void *context, const struct block *block)
{
    struct summing *summing = context;
    TRY(ck_read(summing->job, summing->file, block->first, block->scratch, block->count));
    summing->sum += ck_hash(block->scratch, block->count, block->index);
    return true;
}

bool ck_checksum(struct job *job, const struct file *file, uint64_t size, uint64_t *checksum)
{
    struct summing summing = {job, file, 0};
    const size_t buffer_size = min64(size, CHECKSUM_CHUNK);
    TRY(ck_parallel(job, (struct loop){.items = size,
                                       .block_size = CHECKSUM_CHUNK,
                                       .scratch_size = buffer_size,
                                       .work = add_chunk,
                                       .context = &summing}));
    *checksum = summing.sum;
    return true;
}
