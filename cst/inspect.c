/* The public calls that look at a cache and change nothing: states, verification and readers. */
#include "construct/check.h"
#include "cst/bp.h"
#include "cst/chain.h"

#include <stdlib.h>

static bool begin(struct job *job, struct build *build, const cstkit_options *options)
{
    *build = (struct build){.job = job, .stages = ck_stages};
    return ck_job_begin(job, options) &&
           ck_cache_prepare(job, job->options.cache, CACHE_READ, &build->cache) &&
           ck_cache_open(&build->cache);
}

static bool find_state(struct build *build, cstkit_stage stage, cstkit_state *state)
{
    TRY(ck_require(build->job, state, "state"));
    if (!cstkit_stage_name(stage))
        return ck_fail(build->job, CSTKIT_ERR_ARGUMENT, "there is no stage %u", stage);
    TRY(ck_cache_state(&build->cache, ck_stages[stage].product, state));
    return stage != CSTKIT_STAGE_TEXT || *state != CSTKIT_STATE_DONE ||
           ck_cache_state(&build->cache, PRODUCT_CORPUS, state);
}

cstkit_status cstkit_stage_state(cstkit_stage stage, const cstkit_options *options,
                                 cstkit_state *state, cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin(&job, &build, options))
        find_state(&build, stage, state);
    return ck_job_end(&job, error);
}

static bool verify(struct build *build)
{
    struct job *job = build->job;
    job->event.stage = "verify";
    unsigned present = ONLY(PRODUCT_TEXT) | ONLY(PRODUCT_SA);
    TRY(ck_require_products(build, present));
    for (enum product product = PRODUCT_BWT; product <= PRODUCT_BP; product++) {
        cstkit_state state;
        TRY(ck_cache_state(&build->cache, product, &state));
        present |= state == CSTKIT_STATE_MISSING ? 0 : ONLY(product);
    }
    present |= present & ONLY(PRODUCT_BP) ? ONLY(PRODUCT_LCP) : 0;
    TRY(ck_require_products(build, present) && ck_stage_started(job, "verify", "cache"));

    struct vector arrays[PRODUCT_COUNT];
    struct vector *found[PRODUCT_COUNT] = {NULL};
    for (enum product product = PRODUCT_SA; product <= PRODUCT_LCP; product++)
        if (present & SDSL_PRODUCTS & ONLY(product))
            TRY(ck_open_array(build, product, found[product] = &arrays[product]));
    struct text text;
    ck_span(job, 0.02);
    TRY(ck_load_text(build, &text));
    ck_span(job, 0.7);
    TRY(ck_check_against_text(job, &text, found[PRODUCT_SA], found[PRODUCT_BWT], found[PRODUCT_LCP],
                              CSTKIT_ERR_DAMAGED));
    ck_free(job, text.bytes);
    if (present & ONLY(PRODUCT_BP)) {
        struct vector bp;
        struct vector first_child;
        struct file *file = ck_cache_file(&build->cache, PRODUCT_BP);
        ck_span(job, 1);
        TRY(file && bp_file_open(job, file, &bp, &first_child) &&
            ck_bp_check(job, found[PRODUCT_LCP], &bp, &first_child));
    }
    return ck_stage_ended(job, CSTKIT_EVENT_FINISHED, "cache");
}

cstkit_status cstkit_verify_cache(const cstkit_options *options, cstkit_error *error)
{
    struct job job;
    struct build build;
    if (begin(&job, &build, options))
        verify(&build);
    return ck_job_end(&job, error);
}

struct cstkit_reader {
    struct job job;
    struct build build;
    cstkit_array array;
    struct vector vector;
    struct corpus corpus; /* with its tables, where it has any */
    uint64_t *cursors;    /* for LF: of each symbol's next row */
    uint64_t next;
};

static bool open_array(cstkit_reader *reader)
{
    static const enum product products[] = {PRODUCT_TEXT, PRODUCT_SA,  PRODUCT_BWT,
                                            PRODUCT_BWT,  PRODUCT_LCP, PRODUCT_BP};
    struct job *job = &reader->job;
    struct build *build = &reader->build;
    if ((size_t)reader->array >= COUNT_OF(products))
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "there is no array %u", reader->array);
    const enum product product = products[reader->array];
    TRY(ck_require_products(build, ONLY(product)));
    reader->corpus = build->corpus;
    if (product == PRODUCT_BP) {
        struct vector first_child;
        struct file *file = ck_cache_file(&build->cache, PRODUCT_BP);
        return file && bp_file_open(job, file, &reader->vector, &first_child);
    }
    TRY(ck_open_array(build, product, &reader->vector));
    if (reader->array == CSTKIT_ARRAY_LF) {
        TRY(reader->cursors = ck_count_codes(job, &reader->vector, reader->corpus.sigma));
        counts_to_starts(reader->cursors, reader->corpus.sigma);
    }
    if (reader->corpus.symbol_count == 0)
        return true;
    const struct file *file = ck_file_open(job, cache_path(&build->cache, PRODUCT_CORPUS));
    return file && ck_corpus_read(job, file, 0, file->size, true, &reader->corpus);
}

cstkit_status cstkit_reader_open(cstkit_array array, const cstkit_options *options,
                                 cstkit_reader **reader, cstkit_error *error)
{
    cstkit_reader *opened = reader ? calloc(1, sizeof *opened) : NULL;
    if (!opened) {
        struct job job;
        if (ck_job_begin(&job, NULL) && ck_require(&job, reader, "reader")) {
            *reader = NULL;
            ck_fail(&job, CSTKIT_ERR_MEMORY, "cannot allocate a reader: out of memory");
        }
        return ck_job_end(&job, error);
    }
    opened->array = array;
    if (begin(&opened->job, &opened->build, options) && open_array(opened)) {
        opened->job.options.progress = NULL;
        *reader = opened;
        return CSTKIT_OK;
    }
    const cstkit_status status = ck_job_end(&opened->job, error);
    free(opened);
    *reader = NULL;
    return status;
}

uint64_t cstkit_reader_length(const cstkit_reader *reader)
{
    return reader ? reader->vector.length : 0;
}

unsigned cstkit_reader_symbol_size(const cstkit_reader *reader)
{
    return reader ? 1u << format_shift(reader->corpus.format) : 0;
}

static bool read_values(cstkit_reader *reader, uint64_t *values, size_t capacity, size_t *count)
{
    struct job *job = &reader->job;
    TRY(ck_require(job, count, "count") && (capacity == 0 || ck_require(job, values, "values")));
    const size_t part = min64(capacity, reader->vector.length - reader->next);
    *count = 0;
    TRY(ck_vector_read(job, &reader->vector, reader->next, part, values));
    const bool symbols = reader->array == CSTKIT_ARRAY_TEXT || reader->array == CSTKIT_ARRAY_BWT;
    for (size_t k = 0; k < part && (symbols || reader->cursors); k++) {
        if (values[k] >= reader->corpus.sigma)
            return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s changed while it was read",
                           reader->vector.file->path);
        values[k] =
            symbols ? ck_symbol_of(&reader->corpus, values[k]) : reader->cursors[values[k]]++;
    }
    reader->next += *count = part;
    return true;
}

cstkit_status cstkit_reader_read(cstkit_reader *reader, uint64_t *values, size_t capacity,
                                 size_t *count, cstkit_error *error)
{
    if (!reader) {
        if (error)
            *error = (cstkit_error){"the reader is NULL"};
        return CSTKIT_ERR_ARGUMENT;
    }
    ck_recover(&reader->job);
    if (!read_values(reader, values, capacity, count) && error)
        *error = reader->job.error;
    return reader->job.status;
}

void cstkit_reader_close(cstkit_reader *reader)
{
    if (reader)
        ck_job_end(&reader->job, NULL);
    free(reader);
}
