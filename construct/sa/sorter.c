#include "construct/sa/sorter.h"

#include "construct/sa/ranges/ranges.h"
#include "construct/sa/sais/sais.h"

#include <divsufsort.h>
#include <divsufsort64.h>

/* libdivsufsort's positions are signed. Integer texts keep a bit for the induction's flag, as
 * doing without would take another array per symbol. */
static unsigned entry_shift(const struct job *job, cstkit_sa_algorithm algorithm, uint64_t length,
                            bool integer)
{
    const uint64_t most = algorithm == CSTKIT_SA_SAIS && !integer ? UINT32_MAX : INT32_MAX;
    return job->wide || length > most ? 3 : 2;
}

static uint64_t memory_of(const struct job *job, const struct corpus *corpus,
                          cstkit_sa_algorithm algorithm)
{
    const uint64_t text = corpus->length << code_shift(corpus);
    if (algorithm == CSTKIT_SA_RANGES)
        return text + ck_ranges_memory(job, corpus->length);
    const unsigned shift = entry_shift(job, algorithm, corpus->length, corpus->integer);
    return text + (corpus->length << shift) +
           (algorithm == CSTKIT_SA_SAIS ? ck_sais_memory(corpus->length, corpus->sigma, shift) : 0);
}

cstkit_sa_algorithm ck_sorter_choose(const struct job *job, const struct corpus *corpus,
                                     uint64_t *memory)
{
    cstkit_sa_algorithm algorithm = job->options.sa_algorithm;
    /* divsufsort is never the fastest that fits: see docs/performance.md. */
    if (algorithm == CSTKIT_SA_AUTO)
        algorithm = job_fits(job, memory_of(job, corpus, CSTKIT_SA_SAIS)) ? CSTKIT_SA_SAIS
                                                                          : CSTKIT_SA_RANGES;
    *memory = memory_of(job, corpus, algorithm);
    return algorithm;
}

static bool run_divsufsort(struct job *job, const struct text *text, void *sa, unsigned shift)
{
    if (text->shift > 0)
        return ck_fail(
            job, CSTKIT_ERR_ARGUMENT,
            "divsufsort sorts up to 255 different bytes, and this text needs integers: use sais");
    /* With valid arguments it fails only to allocate its buckets. */
    const int result = shift == 2 ? divsufsort(text->bytes, sa, (saidx_t)text->length)
                                  : divsufsort64(text->bytes, sa, (saidx64_t)text->length);
    return result == 0 ||
           ck_fail(job, CSTKIT_ERR_MEMORY, "cannot allocate divsufsort's buckets: out of memory");
}

static bool sort_in_memory(struct job *job, cstkit_sa_algorithm algorithm,
                           const struct rows_out *out)
{
    const struct text *text = out->text;
    const unsigned shift = entry_shift(job, algorithm, text->length, text->shift > 0);
    /* A caller's array of the right width is sorted in place. */
    const bool in_place = out->sa.file->memory && out->sa.width == 8u << shift;
    void *sa = in_place ? out->sa.file->memory : ck_alloc(job, text->length, (size_t)1 << shift);
    /* The induction meets every BWT symbol anyway. Gathering them from a short text is cheaper. */
    const bool with_bwt = algorithm == CSTKIT_SA_SAIS && out->bwt.file && text->shift == 0 &&
                          text->length > block_rows(job, MIB);
    struct rows_out rest = *out;
    if (with_bwt)
        rest.bwt.file = NULL;
    ck_span(job, 0.9);
    TRY(sa &&
        (algorithm == CSTKIT_SA_SAIS ? ck_sais(job, text, sa, shift, with_bwt ? &out->bwt : NULL)
                                     : run_divsufsort(job, text, sa, shift)));
    struct vector sorted;
    ck_span(job, 1);
    return in_place ||
           (ck_vector_in_memory(job, sa, text->length, 8u << shift, "the suffix array", &sorted) &&
            ck_copy_rows(job, &sorted, &rest));
}

bool ck_sort_suffixes(struct job *job, cstkit_sa_algorithm algorithm, const struct rows_out *out)
{
    const uint64_t mark = ck_mark(job);
    bool sorted = algorithm != CSTKIT_SA_RANGES && sort_in_memory(job, algorithm, out);
    if (!sorted && algorithm != CSTKIT_SA_RANGES) {
        /* A contrived text can take the recursion past its estimate. */
        TRY(job->status == CSTKIT_ERR_MEMORY && job->options.sa_algorithm == CSTKIT_SA_AUTO);
        ck_recover(job);
        ck_release(job, mark);
        TRY(ck_report(job, CSTKIT_EVENT_NOTE,
                      "induced sorting ran out of memory; sorting by ranges"));
    }
    TRY(sorted || ck_sort_by_ranges(job, out));
    ck_release(job, mark);
    return true;
}
