/* The public calls on plain arrays. They run the stages' code on vectors in memory. */
#include "construct/check.h"
#include "construct/input/integers.h"
#include "construct/lcp/lcp.h"
#include "construct/sa/sorter.h"
#include "cst/topology/bp.h"

#include <inttypes.h>

struct call {
    struct job job;
    uint64_t length; /* n */
    unsigned width;  /* of an entry */
    struct corpus corpus;
    struct text text;
    bool codes_are_bytes; /* the caller's own */
};

static bool begin(struct call *call, const char *stage, uint64_t length, unsigned entry_size,
                  const cstkit_options *options)
{
    struct job *job = &call->job;
    call->codes_are_bytes = false;
    TRY(ck_job_begin(job, options));
    if (entry_size != 4 && entry_size != 8)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "an entry has 4 or 8 bytes, not %u", entry_size);
    if (length >= (entry_size == 4 ? UINT32_MAX : MAX_LENGTH))
        return ck_fail(job, CSTKIT_ERR_ARGUMENT,
                       "%" PRIu64 " symbols are too many for entries of %u bytes", length,
                       entry_size);
    job->event.length = call->length = length + 1;
    call->width = 8 * entry_size;
    return ck_stage_started(job, stage, "in-memory");
}

static cstkit_status end(struct call *call, cstkit_error *error)
{
    ck_stage_ended(&call->job, CSTKIT_EVENT_FINISHED, "in-memory");
    return ck_job_end(&call->job, error);
}

static bool wrap(struct call *call, const void *array, unsigned width, const char *name,
                 struct vector *vector)
{
    return ck_require(&call->job, array, name) &&
           ck_vector_in_memory(&call->job, array, call->length, width, name, vector);
}

struct byte_copy {
    const uint8_t *from;
    uint8_t *to;
    _Atomic bool has_zero;
};

/* The copy is what is searched, so that a caller who changes the text meanwhile cannot slip a
 * second sentinel in. */
static bool copy_block(void *context, const struct block *block)
{
    struct byte_copy *copy = context;
    if (!copy->has_zero &&
        memchr(memcpy(copy->to + block->first, copy->from + block->first, block->count), 0,
               block->count))
        copy->has_zero = true;
    return true;
}

/* The kernels need a sentinel and padding, so the text is copied. Bytes without a zero are their
 * own codes, and anything else is ranked. */
static bool copy_text(struct call *call, const struct integers *given)
{
    struct job *job = &call->job;
    if (given->size != 1 && given->size != 2 && given->size != 4 && given->size != 8)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "a symbol has 1, 2, 4 or 8 bytes, not %u",
                       given->size);
    TRY(given->count == 0 || ck_require(job, given->values, "the text"));
    ck_span(job, 0.02);
    if (given->size == 1 && !given->is_signed) {
        call->corpus = (struct corpus){.length = call->length, .sigma = 256};
        TRY(ck_text_allocate(job, &call->corpus, &call->text));
        struct byte_copy copy = {.from = given->values, .to = call->text.bytes};
        TRY(ck_parallel(job, (struct loop){.items = given->count,
                                           .block_size = block_rows(job, 256 * KIB),
                                           .work = copy_block,
                                           .context = &copy}));
        call->codes_are_bytes = !copy.has_zero;
        if (call->codes_are_bytes)
            return true;
        ck_free(job, call->text.bytes);
    }
    return ck_text_from_integers(job, given, &call->corpus, &call->text);
}

cstkit_status cstkit_compute_sa_integers(const void *text, uint64_t length, unsigned symbol_size,
                                         bool is_signed, void *sa, unsigned entry_size,
                                         const cstkit_options *options, cstkit_error *error)
{
    struct call call;
    struct rows_out out = {.text = &call.text};
    uint64_t memory;
    if (begin(&call, "sa", length, entry_size, options) &&
        wrap(&call, sa, call.width, "the suffix array", &out.sa) &&
        copy_text(&call, &(struct integers){text, length, symbol_size, is_signed}))
        ck_sort_suffixes(&call.job, ck_sorter_choose(&call.job, &call.corpus, &memory), &out);
    return end(&call, error);
}

cstkit_status cstkit_compute_sa(const uint8_t *text, uint64_t length, void *sa, unsigned entry_size,
                                const cstkit_options *options, cstkit_error *error)
{
    return cstkit_compute_sa_integers(text, length, 1, false, sa, entry_size, options, error);
}

/* Checks the caller's SA, and writes the BWT of `text` to `bwt`. */
static bool gather_bwt(struct call *call, const struct vector *sa, const struct text *text,
                       void *bwt)
{
    struct rows_out out = {.text = text};
    return wrap(call, bwt, 8u << text->shift, "the BWT", &out.bwt) &&
           ck_check_against_text(&call->job, &call->text, sa, NULL, NULL, CSTKIT_ERR_INPUT) &&
           ck_copy_rows(&call->job, sa, &out);
}

cstkit_status cstkit_compute_bwt(const uint8_t *text, uint64_t length, const void *sa,
                                 unsigned entry_size, uint8_t *bwt, const cstkit_options *options,
                                 cstkit_error *error)
{
    struct call call;
    struct vector rows;
    /* Gathering reads only the byte before each suffix, so the caller's text serves as it is. */
    const struct text plain = {(uint8_t *)(length ? text : (const uint8_t *)""), length + 1, 256,
                               0};
    if (begin(&call, "bwt", length, entry_size, options) &&
        wrap(&call, sa, call.width, "the suffix array", &rows) &&
        copy_text(&call, &(struct integers){text, length, 1, false}))
        gather_bwt(&call, &rows, &plain, bwt);
    return end(&call, error);
}

static bool compute_lcp(struct call *call, struct lcp_task *task, const struct integers *text,
                        const uint8_t *bwt)
{
    struct job *job = &call->job;
    TRY(copy_text(call, text));
    ck_span(job, 0.4);
    if (bwt && call->codes_are_bytes) {
        TRY(wrap(call, bwt, 8, "the BWT", &task->bwt) &&
            ck_check_against_text(job, &call->text, &task->sa, &task->bwt, NULL, CSTKIT_ERR_INPUT));
    } else {
        void *codes = ck_alloc(job, call->length, (size_t)1 << call->text.shift);
        TRY(codes && gather_bwt(call, &task->sa, &call->text, codes) &&
            wrap(call, codes, 8u << call->text.shift, "the BWT", &task->bwt));
    }
    uint64_t memory;
    return ck_lcp(task, ck_lcp_choose(job, &call->corpus, &memory));
}

static cstkit_status lcp_call(const struct integers *text, const void *sa, const uint8_t *bwt,
                              void *lcp, unsigned entry_size, const cstkit_options *options,
                              cstkit_error *error)
{
    struct call call;
    struct output output = {0};
    struct lcp_task task = {.job = &call.job, .text = &call.text, .output = &output};
    if (begin(&call, "lcp", text->count, entry_size, options) &&
        wrap(&call, sa, call.width, "the suffix array", &task.sa) &&
        wrap(&call, lcp, call.width, "the LCP array", &output.vector))
        compute_lcp(&call, &task, text, bwt);
    return end(&call, error);
}

cstkit_status cstkit_compute_lcp(const uint8_t *text, uint64_t length, const void *sa,
                                 const uint8_t *bwt, void *lcp, unsigned entry_size,
                                 const cstkit_options *options, cstkit_error *error)
{
    return lcp_call(&(struct integers){text, length, 1, false}, sa, bwt, lcp, entry_size, options,
                    error);
}

cstkit_status cstkit_compute_lcp_integers(const void *text, uint64_t length, unsigned symbol_size,
                                          bool is_signed, const void *sa, void *lcp,
                                          unsigned entry_size, const cstkit_options *options,
                                          cstkit_error *error)
{
    return lcp_call(&(struct integers){text, length, symbol_size, is_signed}, sa, NULL, lcp,
                    entry_size, options, error);
}

static bool compute_bp(struct call *call, const void *values, uint64_t *bp, uint64_t *first_child)
{
    struct job *job = &call->job;
    struct vector lcp;
    TRY(wrap(call, values, call->width, "the LCP array", &lcp) && ck_require(job, bp, "bp") &&
        ck_require(job, first_child, "first_child"));
    for (uint64_t row = 0; row < call->length; row++) {
        const uint64_t value =
            call->width == 32 ? ((const uint32_t *)values)[row] : ((const uint64_t *)values)[row];
        if (value >= (row ? call->length : 1))
            return ck_fail(job, CSTKIT_ERR_INPUT, "no LCP array has %" PRIu64 " in row %" PRIu64,
                           value, row);
    }
    /* The builder needs a spare word after each. */
    uint64_t *own_bp = bitmap_allocate(job, 2 * call->length);
    uint64_t *own_first_child = bitmap_allocate(job, call->length);
    TRY(own_bp && own_first_child && ck_bp_build(job, &lcp, own_bp, own_first_child));
    memcpy(bp, own_bp, div_up(2 * call->length, 64) * 8);
    memcpy(first_child, own_first_child, div_up(call->length, 64) * 8);
    return true;
}

cstkit_status cstkit_compute_bp(const void *lcp, uint64_t length, unsigned entry_size, uint64_t *bp,
                                uint64_t *first_child, const cstkit_options *options,
                                cstkit_error *error)
{
    struct call call;
    if (begin(&call, "bp", length, entry_size, options))
        compute_bp(&call, lcp, bp, first_child);
    return end(&call, error);
}
