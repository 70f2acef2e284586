/* Takes in files that were made elsewhere, once they are proved to belong to the text. */
#include "construct/bwt.h"
#include "construct/chain/stage.h"
#include "construct/check.h"

#include <inttypes.h>
#include <unistd.h>

/* The corpus file that a lost manifest left behind still holds the documents, if it fits. */
static void recover_corpus(struct build *build, struct corpus *corpus)
{
    struct job *job = build->job;
    const char *path = cache_path(&build->cache, PRODUCT_CORPUS);
    if (access(path, F_OK) != 0)
        return;
    const struct file *file = ck_file_open(job, path);
    struct corpus found;
    if (file && ck_corpus_read(job, file, 0, file->size, true, &found) &&
        found.length == corpus->length && found.digest == corpus->digest &&
        found.integer == corpus->integer && found.sigma == corpus->sigma)
        *corpus = found;
    if (job->status == CSTKIT_ERR_DAMAGED)
        ck_recover(job);
}

static bool adopt_text(struct build *build, struct file *file)
{
    struct job *job = build->job;
    const bool integer = build->cache.integer;
    struct corpus corpus = {.format = integer ? CSTKIT_FORMAT_U32 : CSTKIT_FORMAT_RAW,
                            .integer = integer,
                            .documents = 1};
    struct vector codes;
    struct record record;
    TRY(ck_vector_open(job, file, 0, symbols_width(&corpus), &codes) &&
        ck_text_survey(job, &codes, &corpus) &&
        ck_cache_describe(&build->cache, file, 0, "", &record));
    record.adopted = true;
    recover_corpus(build, &corpus);
    bool changed;
    return job_ok(job) && ck_cache_commit(&build->cache, PRODUCT_TEXT, &record, file) &&
           ck_commit_corpus(build, &corpus, &changed);
}

static bool adopt_array(struct build *build, enum product product, struct file *file)
{
    struct job *job = build->job;
    const unsigned inputs = ONLY(PRODUCT_TEXT) | (product == PRODUCT_SA ? 0 : ONLY(PRODUCT_SA));
    struct vector codes;
    struct vector sa;
    struct vector array;
    TRY(ck_require_products(build, inputs) && ck_open_array(build, PRODUCT_TEXT, &codes));
    TRY(product == PRODUCT_SA || ck_open_array(build, PRODUCT_SA, &sa));
    const unsigned width = product == PRODUCT_BWT ? symbols_width(&build->corpus) : STORED_WIDTH;
    if (!ck_vector_open(job, file, 0, width, &array) ||
        !ck_check_against_file(job, &build->corpus, &codes, product == PRODUCT_SA ? &array : &sa,
                               product == PRODUCT_BWT ? &array : NULL,
                               product == PRODUCT_LCP ? &array : NULL, CSTKIT_ERR_DAMAGED)) {
        TRY(job->status == CSTKIT_ERR_DAMAGED);
        const cstkit_error cause = job->error;
        ck_recover(job);
        return ck_fail(job, CSTKIT_ERR_DAMAGED,
                       "%s; it is not ours, so only 'cstkit %s --force' replaces it", cause.message,
                       ck_product_key(product, false));
    }
    struct record record;
    TRY(ck_cache_describe(&build->cache, file, inputs, "", &record));
    record.adopted = true;
    return ck_cache_commit(&build->cache, product, &record, file);
}

bool ck_adopt(struct build *build, enum product product)
{
    struct job *job = build->job;
    const uint64_t mark = ck_mark(job);
    struct file *file = ck_file_open(job, cache_path(&build->cache, product));
    TRY(file &&
        (product == PRODUCT_TEXT ? adopt_text(build, file) : adopt_array(build, product, file)));
    TRY(ck_report(job, CSTKIT_EVENT_NOTE, "checked %s, which was made elsewhere", file->path));
    ck_release(job, mark);
    return true;
}

/* Puts the sentinel's row before a file that lacks it. */
static bool copy_entries(struct job *job, const struct vector *from, const struct vector *to)
{
    const size_t rows = block_rows(job, 65536);
    const uint64_t missing = to->length - from->length;
    uint64_t *values = ck_alloc(job, rows, sizeof *values);
    TRY(values);
    for (uint64_t first = 0; first < to->length; first += rows) {
        const size_t count = min64(rows, to->length - first);
        const size_t skip = first == 0 ? missing : 0;
        values[0] = to->length - 1;
        TRY(ck_progress(job, first, to->length) &&
            ck_vector_read(job, from, first + skip - missing, count - skip, values + skip));
        for (size_t k = 0; k < count; k++)
            if (values[k] >= to->length)
                return ck_fail(job, CSTKIT_ERR_INPUT,
                               "%s does not belong to the text: entry %" PRIu64 " is %" PRIu64,
                               from->file->path, first + k - missing, values[k]);
        TRY(ck_vector_write(job, to, first, count, values));
    }
    return true;
}

static bool import(struct build *build, struct file *file, unsigned entry_size, struct file *draft)
{
    struct job *job = build->job;
    const uint64_t length = build->corpus.length;
    const struct vector from = {file, 0, file->size / entry_size, 8 * entry_size};
    if (file->size != length * entry_size && file->size != (length - 1) * entry_size)
        return ck_fail(job, CSTKIT_ERR_INPUT,
                       "%s does not belong to the text: it has %" PRIu64 " bytes, not %" PRIu64
                       " or %" PRIu64 " entries of %u",
                       file->path, file->size, length - 1, length, entry_size);
    struct vector sa;
    struct vector codes;
    ck_span(job, 0.3);
    TRY(ck_vector_create(job, draft, length, bit_width(length), true, &sa) &&
        copy_entries(job, &from, &sa) && ck_open_array(build, PRODUCT_TEXT, &codes));
    /* The copy is what is checked, under the name that the user knows. */
    struct file copy = *draft;
    copy.path = file->path;
    sa.file = &copy;
    ck_span(job, 1);
    return ck_check_against_file(job, &build->corpus, &codes, &sa, NULL, NULL, CSTKIT_ERR_INPUT);
}

bool ck_import_sa(struct build *build, const char *path, unsigned entry_size)
{
    struct job *job = build->job;
    struct cache *cache = &build->cache;
    cstkit_state state;
    struct file *file = ck_file_open(job, path);
    TRY(file && ck_require_products(build, ONLY(PRODUCT_TEXT)) &&
        ck_cache_state(cache, PRODUCT_SA, &state));
    if (ck_same_file(path, cache_path(cache, PRODUCT_SA)) ||
        (state == CSTKIT_STATE_FOREIGN && !(job->options.flags & CSTKIT_FORCE)))
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "%s would be overwritten: move it away first",
                       cache_path(cache, PRODUCT_SA));
    struct record record;
    struct file *draft = ck_draft(job, cache_path(cache, PRODUCT_SA));
    return draft && ck_stage_started(job, "sa", "imported") &&
           import(build, file, entry_size, draft) &&
           ck_cache_describe(cache, draft, ONLY(PRODUCT_TEXT), "imported", &record) &&
           ck_cache_commit(cache, PRODUCT_SA, &record, draft) &&
           ck_stage_ended(job, CSTKIT_EVENT_FINISHED, "imported");
}
