#include "construct/wt/wt.h"

#include "construct/text.h"
#include "lib/bits/bitmap.h"
#include "lib/bits/pack.h"
#include "lib/job/parallel.h"

#define BLOCK_ROWS 262144u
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

static bool write_samples(struct job *job, const struct vector *sa, struct file *file)
{
    const unsigned width = bit_width(sa->length);
    const uint64_t isa_count = div_up(sa->length, ISA_SAMPLE_RATE);
    struct sampling sampling = {job, sa, {0}, bitmap_allocate(job, isa_count * width)};
    /* The samples of a block must fill whole bytes. */
    const size_t rows = job->tiny ? 8 * SA_SAMPLE_RATE : BLOCK_ROWS;
    return sampling.isa_samples &&
           ck_vector_create(job, file, div_up(sa->length, SA_SAMPLE_RATE), width, true,
                            &sampling.sa_samples) &&
           ck_parallel(job, (struct loop){sa->length, rows, sizeof(struct buffers), sample_block,
                                          NULL, &sampling}) &&
           ck_vector_append(job, file, sampling.isa_samples, isa_count, width, true);
}

bool ck_wt_write(struct job *job, const struct corpus *corpus, const struct vector *sa,
                 const struct vector *bwt, struct file *file)
{
    const uint64_t mark = ck_mark(job);
    struct shape shape;
    ck_span(job, 0.15);
    const uint64_t *counts = ck_count_codes(job, bwt, corpus->sigma);
    TRY(counts && ck_shape_build(job, counts, corpus->sigma, &shape));
    uint64_t *bits = bitmap_allocate(job, shape.bits);
    ck_span(job, 0.6);
    TRY(bits && ck_wt_bits(job, bwt, &shape, bits) &&
        ck_vector_append(job, file, counts, corpus->sigma, 64, false) &&
        ck_vector_append(job, file, bits, shape.bits, 1, false));
    ck_release(job, mark);
    ck_span(job, 1);
    return write_samples(job, sa, file);
}

bool ck_wt_open(struct job *job, struct file *file, struct wt_file *wt)
{
    return ck_vector_open(job, file, 0, 64, &wt->counts) &&
           ck_vector_open(job, file, vector_end(&wt->counts), 1, &wt->bits) &&
           ck_vector_open(job, file, vector_end(&wt->bits), STORED_WIDTH, &wt->sa_samples) &&
           ck_vector_open(job, file, vector_end(&wt->sa_samples), STORED_WIDTH, &wt->isa_samples);
}

uint64_t ck_wt_memory(const struct job *job, const struct corpus *corpus)
{
    return corpus->code_bits / 8 + corpus->length / 8 +
           corpus->sigma * (SHAPE_BYTES_PER_CODE + UINT64_C(16) * job->threads);
}

uint64_t ck_wt_size(const struct corpus *corpus)
{
    const uint64_t samples = corpus->length / SA_SAMPLE_RATE + corpus->length / ISA_SAMPLE_RATE;
    return 8 * corpus->sigma + (corpus->code_bits + samples * bit_width(corpus->length)) / 8;
}
