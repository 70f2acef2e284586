/* Finds a stage's inputs in the cache, or says how to make them. */
#include "construct/chain/stage.h"

#include <inttypes.h>

static bool fail_unusable(struct build *build, enum product product, cstkit_state state)
{
    struct job *job = build->job;
    const bool is_text = product <= PRODUCT_CORPUS;
    const bool has_id = strcmp(job->options.id, "cst") != 0;
    return ck_fail(job, state == CSTKIT_STATE_DAMAGED ? CSTKIT_ERR_DAMAGED : CSTKIT_ERR_STAGE,
                   "%s is %s: run 'cstkit %s --cache %s%s%s' first",
                   cache_path(&build->cache, product),
                   state == CSTKIT_STATE_MISSING ? "missing"
                   : state == CSTKIT_STATE_STALE ? "stale, made from other input"
                                                 : "damaged",
                   is_text ? "text INPUT" : ck_product_key(product, false), build->cache.directory,
                   has_id ? " --id " : "", has_id ? job->options.id : "");
}

static bool require(struct build *build, enum product product)
{
    cstkit_state state;
    TRY(ck_cache_state(&build->cache, product, &state));
    if (state == CSTKIT_STATE_FOREIGN)
        return ck_adopt(build, product);
    return state == CSTKIT_STATE_DONE || fail_unusable(build, product, state);
}

static bool require_corpus(struct build *build)
{
    if (build->corpus.length > 0)
        return true;
    /* A text that is not ours may have changed under the corpus file. */
    const struct record *text = &build->cache.manifest.records[PRODUCT_TEXT];
    if (!text->listed || text->adopted) {
        cstkit_state state;
        TRY(require(build, PRODUCT_TEXT) && ck_cache_state(&build->cache, PRODUCT_CORPUS, &state));
        TRY(build->corpus.length > 0 || state == CSTKIT_STATE_DONE ||
            ck_adopt(build, PRODUCT_TEXT));
        if (build->corpus.length > 0)
            return true;
    }
    TRY(require(build, PRODUCT_CORPUS));
    struct file *file = ck_cache_file(&build->cache, PRODUCT_CORPUS);
    TRY(file && ck_corpus_read(build->job, file, 0, file->size, false, &build->corpus));
    ck_free(build->job, file);
    build->job->event.length = build->corpus.length;
    return true;
}

bool ck_require_products(struct build *build, unsigned products)
{
    TRY(require_corpus(build));
    for (enum product product = 0; product < PRODUCT_COUNT; product++)
        TRY(!(products & ~build->held & ONLY(product)) || require(build, product));
    return true;
}

bool ck_open_array(struct build *build, enum product product, struct vector *vector)
{
    const struct text *text = &build->held_text;
    if (product == PRODUCT_TEXT && text->bytes)
        return ck_vector_in_memory(build->job, text->bytes, text->length, 8u << text->shift,
                                   "the text", vector);
    const bool symbols = product == PRODUCT_TEXT || product == PRODUCT_BWT;
    struct file *file = ck_cache_file(&build->cache, product);
    TRY(file && ck_vector_open(build->job, file, 0,
                               symbols ? symbols_width(&build->corpus) : STORED_WIDTH, vector));
    return vector->length == build->corpus.length ||
           ck_fail(build->job, CSTKIT_ERR_DAMAGED,
                   "%s has %" PRIu64 " entries, but the text has %" PRIu64, file->path,
                   vector->length, build->corpus.length);
}

bool ck_load_text(struct build *build, struct text *text)
{
    *text = build->held_text;
    if (text->bytes)
        return true;
    struct vector codes;
    TRY(ck_open_array(build, PRODUCT_TEXT, &codes) &&
        ck_text_load(build->job, &build->corpus, &codes, text));
    ck_free(build->job, codes.file);
    return true;
}

/* The system then need not write the file out, and can use its pages for the SA's. */
bool ck_hold_text(struct build *build)
{
    struct text text;
    TRY(ck_load_text(build, &text));
    build->held_text = text;
    build->held |= ONLY(PRODUCT_TEXT);
    return ck_cache_discard(&build->cache, ONLY(PRODUCT_TEXT));
}
