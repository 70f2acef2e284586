#include "construct/wt/samples.h"

#include "construct/wt/wt.h"
#include "lib/bits/bitmap.h"
#include "lib/bits/pack.h"
#include "lib/share/share.h"

/* A block's samples make one write of about 100 KB, and a chunk stays in the second-level cache. */
#define BLOCK_ROWS 1048576u
#define CHUNK_ROWS 16384u

struct sampling {
    struct job *job;
    const struct vector *sa;
    struct vector sa_samples;
    uint64_t *isa_samples; /* packed */
};

struct buffers {
    uint64_t sa[CHUNK_ROWS + 64];
    uint64_t samples[BLOCK_ROWS / SA_SAMPLE_RATE];
    struct {
        uint64_t bit, row;
    } found[CHUNK_ROWS];
};

static void sample_inverse(const struct sampling *sampling, struct buffers *buffers, uint64_t first,
                           size_t count)
{
    const unsigned width = sampling->sa_samples.width;
    size_t found = 0;
    for (size_t done = 0; done < count; done += 64) {
        uint8_t flags[64];
        for (size_t k = 0; k < 64; k++)
            flags[k] = (uint8_t)buffers->sa[done + k] % ISA_SAMPLE_RATE == 0;
        for (uint64_t rows = gather_bits(flags) & low_bits(count - done); rows; rows &= rows - 1) {
            const size_t k = done + lowest_one(rows);
            buffers->found[found].bit = buffers->sa[k] / ISA_SAMPLE_RATE * width;
            __builtin_prefetch(&sampling->isa_samples[buffers->found[found].bit / 64], 1);
            buffers->found[found++].row = first + k;
        }
    }
    for (size_t k = 0; k < found; k++)
        ck_bits_merge(sampling->isa_samples, buffers->found[k].bit, &buffers->found[k].row, width);
}

static bool sample_block(void *context, const struct block *block)
{
    const struct sampling *sampling = context;
    struct buffers *buffers = block->scratch;
    size_t samples = 0;
    for (size_t done = 0; done < block->count; done += CHUNK_ROWS) {
        const size_t count = min64(CHUNK_ROWS, block->count - done);
        TRY(ck_vector_read(sampling->job, sampling->sa, block->first + done, count, buffers->sa));
        for (size_t k = 0; k < count; k += SA_SAMPLE_RATE)
            buffers->samples[samples++] = buffers->sa[k];
        sample_inverse(sampling, buffers, block->first + done, count);
    }
    return ck_vector_write(sampling->job, &sampling->sa_samples, block->first / SA_SAMPLE_RATE,
                           samples, buffers->samples);
}

bool ck_wt_samples(struct job *job, const struct vector *sa, struct file *file)
{
    const unsigned width = bit_width(sa->length);
    const uint64_t isa_count = div_up(sa->length, ISA_SAMPLE_RATE);
    struct sampling sampling = {job, sa, {0}, bitmap_allocate(job, isa_count * width)};
    struct vector isa_samples;
    /* The samples of a block must fill whole bytes. */
    const size_t rows = job->tiny ? 8 * SA_SAMPLE_RATE : BLOCK_ROWS;
    return sampling.isa_samples &&
           ck_shared_vector(job, file, div_up(sa->length, SA_SAMPLE_RATE), width, true,
                            &sampling.sa_samples) &&
           ck_shared_vector(job, file, isa_count, width, true, &isa_samples) &&
           ck_share(job, (struct loop){sa->length, rows, sizeof(struct buffers), sample_block, NULL,
                                       &sampling}) &&
           ck_share_or(job, file, isa_samples.offset, sampling.isa_samples,
                       div_up(isa_count * width, 64));
}
