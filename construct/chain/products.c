/* Finds a stage's inputs in the cache, or says how to make them; and puts its outputs there. */
#include "construct/chain/stage.h"
#include "lib/share/share.h"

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
        TRY(!(products & ONLY(product)) || require(build, product));
    return true;
}

bool ck_open_array(struct build *build, enum product product, struct vector *vector)
{
    const struct corpus *corpus = &build->corpus;
    if (product == PRODUCT_TEXT && build->in_memory[product])
        return ck_vector_in_memory(build->job, (uint8_t *)build->in_memory[product] + TEXT_HEADER,
                                   corpus->length, 8, "the text", vector);
    const uint64_t length =
        div_up(corpus->length, product == PRODUCT_SAMPLES ? build->plan.sample_rate : 1);
    const bool symbols = product == PRODUCT_TEXT || product == PRODUCT_BWT;
    struct file *file = ck_cache_file(&build->cache, product);
    TRY(file && ck_vector_open(build->job, file, 0, symbols ? symbols_width(corpus) : STORED_WIDTH,
                               vector));
    return vector->length == length ||
           ck_fail(build->job, CSTKIT_ERR_DAMAGED,
                   "%s has %" PRIu64 " entries, but the text has %" PRIu64, file->path,
                   vector->length, length);
}

static bool move_text_to_memory(struct build *build)
{
    struct job *job = build->job;
    struct vector codes;
    TRY(ck_open_array(build, PRODUCT_TEXT, &codes));
    ASSERT(codes.offset == TEXT_HEADER && codes.width == 8);
    const uint64_t size = TEXT_HEADER + codes.length;
    void *image = ck_alloc(job, size + TEXT_PADDING, 1);
    TRY(image && ck_read_parallel(job, codes.file, 0, image, size));
    ck_free(job, codes.file);
    build->in_memory[PRODUCT_TEXT] = image;
    return ck_cache_discard(&build->cache, ONLY(PRODUCT_TEXT));
}

bool ck_load_text(struct build *build, struct text *text)
{
    const struct corpus *corpus = &build->corpus;
    TRY(build->plan.places[PRODUCT_TEXT] != IN_MEMORY || build->in_memory[PRODUCT_TEXT] ||
        move_text_to_memory(build));
    uint8_t *image = build->in_memory[PRODUCT_TEXT];
    if (image) {
        *text = (struct text){
            .bytes = image + TEXT_HEADER, .length = corpus->length, .sigma = corpus->sigma};
        return true;
    }
    struct vector codes;
    TRY(ck_open_array(build, PRODUCT_TEXT, &codes) &&
        ck_text_load(build->job, corpus, &codes, text));
    ck_free(build->job, codes.file);
    return true;
}

void ck_free_text(struct build *build, const struct text *text)
{
    void *image = build->in_memory[PRODUCT_TEXT];
    ck_free(build->job, image ? image : text->bytes);
    build->in_memory[PRODUCT_TEXT] = NULL;
}

bool ck_begin_product(struct build *build, enum product product, struct file **draft)
{
    struct job *job = build->job;
    *draft = NULL;
    if (own_rank(job) == 0)
        TRY(*draft = product == PRODUCT_INDEX ? build->index_draft
                                              : ck_draft(job, cache_path(&build->cache, product)));
    return ck_shared_open(job, draft);
}

/* To the manifest, what is made from a product without a record depends on that one's sources. */
static unsigned recorded_sources(const struct plan *plan, enum product product)
{
    unsigned sources = plan->sources[product];
    while (product-- > 0)
        if (sources & ONLY(product) && plan->places[product] != IN_FILE && plan->sources[product])
            sources = (sources & ~ONLY(product)) | plan->sources[product];
    return sources;
}

bool ck_end_product(struct build *build, enum product product, struct file *draft,
                    const uint64_t *checksum)
{
    struct job *job = build->job;
    uint64_t sum = checksum ? *checksum : 0;
    TRY(ck_shared_sync(job, draft) && (checksum || ck_share_checksum(job, draft, &sum)));
    if (own_rank(job) == 0) {
        const struct record record = ck_cache_record(&build->cache, draft->size, sum,
                                                     recorded_sources(&build->plan, product),
                                                     ck_step_of(build, product)->method);
        TRY(ck_cache_commit(&build->cache, product, &record, draft));
    }
    if (draft != build->index_draft)
        ck_free(job, draft);
    return true;
}
