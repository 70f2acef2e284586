#include "construct/text.h"

#include "lib/bits/histogram.h"
#include "lib/checksum.h"
#include "lib/job/parallel.h"

/* A text made elsewhere may leave codes unused, but later stages allocate for each. */
#define SPARSEST_SIGMA (UINT64_C(1) << 24)

bool ck_text_allocate(struct job *job, const struct corpus *corpus, struct text *text)
{
    *text = (struct text){
        .length = corpus->length, .sigma = corpus->sigma, .shift = code_shift(corpus)};
    text->bytes = ck_alloc(job, (text->length << text->shift) + TEXT_PADDING, 1);
    return text->bytes != NULL;
}

struct pass {
    struct job *job;
    const struct vector *codes;
    unsigned shift;
    uint8_t *bytes;
    uint64_t sigma;
    uint64_t *counts;
    bool hashing;
    _Atomic uint64_t digest;
    uint64_t greatest;
};

static bool load_block(void *context, const struct block *block)
{
    const struct pass *pass = context;
    return ck_symbols_read(pass->job, pass->codes, block->first, block->count, pass->shift,
                           pass->bytes + (block->first << pass->shift));
}

bool ck_text_load(struct job *job, const struct corpus *corpus, const struct vector *codes,
                  struct text *text)
{
    TRY(ck_text_allocate(job, corpus, text));
    struct pass pass = {.job = job, .codes = codes, .shift = text->shift, .bytes = text->bytes};
    return ck_parallel(job, (struct loop){.items = text->length,
                                          .block_size = 4 * MIB,
                                          .work = load_block,
                                          .context = &pass});
}

static bool fail_code(const struct pass *pass)
{
    return ck_fail(pass->job, CSTKIT_ERR_DAMAGED, "%s holds a symbol outside the text's alphabet",
                   pass->codes->file->path);
}

static bool count_block(void *context, const struct block *block)
{
    struct pass *pass = context;
    TRY(ck_symbols_read(pass->job, pass->codes, block->first, block->count, pass->shift,
                        block->scratch));
    if (pass->hashing)
        pass->digest += ck_hash(block->scratch, block->count << pass->shift, block->index);
    if (pass->shift == 0)
        ck_count_bytes(pass->job->cpu, block->scratch, block->count,
                       pass->counts + (size_t)block->worker * 256);
    return true;
}

static bool count_wide_block(void *context, const struct block *block)
{
    struct pass *pass = context;
    for (size_t k = 0; k < block->count; k++) {
        const uint32_t code = symbol_at(block->scratch, pass->shift, k);
        if (code >= pass->sigma)
            return fail_code(pass);
        pass->counts[code]++;
    }
    return true;
}

static bool count_codes(struct pass *pass)
{
    struct job *job = pass->job;
    const uint64_t length = pass->codes->length;
    TRY(pass->counts = ck_alloc(job, pass->shift ? pass->sigma : job->threads * UINT64_C(256), 8));
    TRY(ck_parallel(job, (struct loop){.items = length,
                                       .block_size = DIGEST_BLOCK,
                                       .scratch_size = min64(length, DIGEST_BLOCK) << pass->shift,
                                       .work = count_block,
                                       .commit = pass->shift ? count_wide_block : NULL,
                                       .context = pass}));
    if (pass->shift > 0)
        return true;
    for (size_t k = 256; k < job->threads * (size_t)256; k++)
        pass->counts[k % 256] += pass->counts[k];
    for (uint64_t code = pass->sigma; code < 256; code++)
        if (pass->counts[code])
            return fail_code(pass);
    return true;
}

uint64_t *ck_count_codes(struct job *job, const struct vector *codes, uint64_t sigma)
{
    const unsigned shift = codes->width <= 8 && sigma <= 256 ? 0 : codes->width == 16 ? 1 : 2;
    struct pass pass = {.job = job, .codes = codes, .shift = shift, .sigma = sigma};
    return count_codes(&pass) ? pass.counts : NULL;
}

static bool find_greatest(void *context, const struct block *block)
{
    struct pass *pass = context;
    uint64_t *values = block->scratch;
    TRY(ck_vector_read(pass->job, pass->codes, block->first, block->count, values));
    for (size_t k = 0; k < block->count; k++)
        pass->greatest = max64(pass->greatest, values[k]);
    return true;
}

static bool find_sigma(struct pass *pass, uint64_t *sigma)
{
    const struct vector *codes = pass->codes;
    /* As a commit step, so that one block runs at a time. */
    TRY(ck_parallel(pass->job, (struct loop){.items = codes->length,
                                             .block_size = DIGEST_BLOCK,
                                             .scratch_size = DIGEST_BLOCK * sizeof(uint64_t),
                                             .commit = find_greatest,
                                             .context = pass}));
    if (pass->greatest >= min64(max64(SPARSEST_SIGMA, codes->length), UINT32_MAX))
        return ck_fail(pass->job, CSTKIT_ERR_INPUT,
                       "the symbols of %s are too sparse; give the tokens to 'cstkit text' instead",
                       codes->file->path);
    *sigma = pass->greatest + 1;
    return true;
}

/* Huffman's code is no longer than Shannon's, nor than one of fixed length. */
uint64_t ck_most_code_bits(const uint64_t *counts, uint64_t sigma, uint64_t length)
{
    uint64_t distinct = 0;
    uint64_t shannon_bits = 0;
    for (uint64_t code = 0; code < sigma; code++) {
        if (counts[code] == 0)
            continue;
        distinct++;
        shannon_bits += counts[code] * bit_width(div_up(length, counts[code]) - 1);
    }
    return min64(shannon_bits, length * bit_width(distinct - 1));
}

bool ck_text_survey(struct job *job, const struct vector *codes, struct corpus *corpus)
{
    struct pass pass = {.job = job, .codes = codes, .hashing = true};
    const uint64_t length = corpus->length = codes->length;
    if (corpus->integer && corpus->sigma == 0)
        TRY(find_sigma(&pass, &corpus->sigma));
    pass.sigma = corpus->integer ? corpus->sigma : 256;
    pass.shift = code_shift(corpus);
    uint64_t last = 1;
    TRY(count_codes(&pass) && (length == 0 || ck_vector_read(job, codes, length - 1, 1, &last)));
    if (last != 0 || pass.counts[0] != 1 || length > MAX_LENGTH)
        return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s does not end with its only zero symbol",
                       codes->file->path);

    corpus->digest = pass.digest;
    if (!corpus->integer)
        memcpy(corpus->byte_counts, pass.counts, sizeof corpus->byte_counts);
    corpus->distinct = 0;
    for (uint64_t code = 0; code < pass.sigma; code++) {
        corpus->distinct += pass.counts[code] > 0;
        corpus->sigma = pass.counts[code] > 0 ? code + 1 : corpus->sigma;
    }
    corpus->code_bits = ck_most_code_bits(pass.counts, pass.sigma, length);
    ck_free(job, pass.counts);
    return true;
}
