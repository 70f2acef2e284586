#include "construct/bwt.h"

#include "lib/job/parallel.h"

#define BLOCK_ROWS 65536u
#define AHEAD 96u

INLINE void gather(struct text text, const uint64_t *positions, size_t count, void *symbols)
{
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(text.bytes + (positions[min64(k + AHEAD, count - 1)] << text.shift));
        set_symbol(symbols, text.shift, k, text_before(&text, positions[k]));
    }
}

void ck_gather_bwt(const struct text *text, const uint64_t *positions, size_t count, void *symbols)
{
    if (text->shift == 0)
        gather((struct text){.bytes = text->bytes}, positions, count, symbols);
    else
        gather(*text, positions, count, symbols);
}

bool ck_write_rows(struct job *job, const struct rows_out *out, uint64_t first, size_t count,
                   uint64_t *positions, void *symbols)
{
    if (out->bwt.file) {
        const unsigned shift = out->text->shift;
        ck_gather_bwt(out->text, positions, count, symbols);
        TRY(ck_write(job, out->bwt.file, out->bwt.offset + (first << shift), symbols,
                     count << shift));
    }
    return !out->sa.file || ck_vector_write(job, &out->sa, first, count, positions);
}

struct copy {
    struct job *job;
    const struct vector *sa;
    const struct rows_out *out;
};

static bool copy_block(void *context, const struct block *block)
{
    const struct copy *copy = context;
    uint64_t *positions = block->scratch;
    return ck_vector_read(copy->job, copy->sa, block->first, block->count, positions) &&
           ck_write_rows(copy->job, copy->out, block->first, block->count, positions,
                         positions + block->count);
}

bool ck_copy_rows(struct job *job, const struct vector *sa, const struct rows_out *out)
{
    struct copy copy = {job, sa, out};
    const size_t rows = block_rows(job, BLOCK_ROWS);
    return ck_parallel(job, (struct loop){sa->length, rows, 12 * rows, copy_block, NULL, &copy});
}
