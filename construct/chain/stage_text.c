/* The text stage always reads its input: nothing short of the content tells whether that changed.
 * If the result is what the cache holds, the cache is left as it is. */
#include "construct/chain/stage.h"
#include "construct/input/alphabet.h"
#include "construct/input/documents.h"

#include <stdio.h>
#include <unistd.h>

void ck_choose_text(const struct job *job, const struct corpus *corpus, struct step *step,
                    uint64_t *sizes)
{
    const uint64_t alphabet = corpus->integer ? max64(ck_alphabet_memory(corpus->distinct),
                                                      8 * corpus->sigma + 4 * corpus->symbol_count)
                                              : 0;
    const uint64_t room = job->memory_limit - min64(job->memory_limit, job_peak(job, alphabet));
    snprintf(step->method, sizeof step->method, "streamed");
    step->memory = alphabet + ck_documents_memory(corpus, room);
    step->outputs |= ONLY(PRODUCT_CORPUS);
    sizes[PRODUCT_TEXT] = corpus->length << code_shift(corpus);
    sizes[PRODUCT_CORPUS] = corpus->gathered + 4 * corpus->symbol_count;
    step->scratch_disk = ck_documents_scratch(corpus);
}

static bool is_listed(const struct cache *cache, enum product product, const struct record *record)
{
    const struct record *old = &cache->manifest.records[product];
    return old->listed && old->size == record->size && old->checksum == record->checksum;
}

bool ck_commit_corpus(struct build *build, const struct corpus *corpus, bool *changed)
{
    struct cache *cache = &build->cache;
    build->corpus = *corpus;
    build->corpus.symbols = NULL;
    build->corpus.tables = NULL;
    build->corpus.starts_file = build->corpus.tables_file = NULL;
    build->job->event.length = corpus->length;
    *changed = false;
    if (cache->access == CACHE_READ)
        return true;
    struct file *draft = ck_draft(build->job, cache_path(cache, PRODUCT_CORPUS));
    struct record record;
    cstkit_state state;
    TRY(draft && ck_corpus_write(build->job, corpus, draft) &&
        ck_cache_describe(cache, draft, ONLY(PRODUCT_TEXT), "", &record) &&
        ck_cache_state(cache, PRODUCT_CORPUS, &state));
    const bool same = is_listed(cache, PRODUCT_CORPUS, &record);
    /* Bringing a corpus of version 1 up to date is no change of the input. */
    struct corpus old = {0};
    if (!same && state == CSTKIT_STATE_DONE) {
        const struct file *file = ck_cache_file(cache, PRODUCT_CORPUS);
        TRY(file && ck_corpus_read(build->job, file, 0, file->size, false, &old));
    }
    *changed = (!same && !old.version_1) || state == CSTKIT_STATE_DAMAGED;
    return (same && state == CSTKIT_STATE_DONE) ||
           ck_cache_commit(cache, PRODUCT_CORPUS, &record, draft);
}

/* Someone else's text may be adopted if it is the same, and must not be overwritten. */
static bool adopt_same(struct build *build, const struct record *record)
{
    struct cache *cache = &build->cache;
    struct file *file = ck_file_open(build->job, cache_path(cache, PRODUCT_TEXT));
    struct record found;
    TRY(file && ck_cache_describe(cache, file, 0, "", &found));
    if (found.size != record->size || found.checksum != record->checksum)
        return ck_fail(build->job, CSTKIT_ERR_DAMAGED,
                       "%s holds another text, and is not ours: use another --id or cache, or "
                       "replace it with --force",
                       file->path);
    found.adopted = true;
    return ck_cache_commit(cache, PRODUCT_TEXT, &found, file);
}

static bool commit_text(struct build *build, struct file *draft, bool *changed)
{
    struct cache *cache = &build->cache;
    const bool force = build->job->options.flags & CSTKIT_FORCE;
    struct record record;
    cstkit_state state;
    TRY(ck_cache_describe(cache, draft, 0, "", &record) &&
        ck_cache_state(cache, PRODUCT_TEXT, &state));
    const bool same = is_listed(cache, PRODUCT_TEXT, &record);
    const bool foreign =
        state == CSTKIT_STATE_FOREIGN ||
        (state == CSTKIT_STATE_DONE && cache->manifest.records[PRODUCT_TEXT].adopted);
    /* A temporary cache drops its text as soon as it can. */
    const bool dropped = state == CSTKIT_STATE_MISSING && cache->access == CACHE_TEMPORARY;
    *changed = force || !(foreign || (same && (state == CSTKIT_STATE_DONE || dropped)));
    if (!force && same && state == CSTKIT_STATE_DONE)
        return true;
    return !force && foreign ? adopt_same(build, &record)
                             : ck_cache_commit(cache, PRODUCT_TEXT, &record, draft);
}

/* The plan so far is for the least that the input can be, which for raw files is what it is. If it
 * keeps the text in memory, that need never have a file. A cache that holds something is left to
 * the usual way, since this build may not sort at all. */
static bool make_image(struct build *build, struct file **image)
{
    struct job *job = build->job;
    const struct cache *cache = &build->cache;
    const uint64_t size = TEXT_HEADER + div_up(build->plan.sizes[PRODUCT_TEXT], 8) * 8;
    *image = NULL;
    if (build->plan.places[PRODUCT_TEXT] != IN_MEMORY ||
        cache->manifest.records[PRODUCT_TEXT].listed ||
        access(cache->paths[0][PRODUCT_TEXT], F_OK) == 0)
        return true;
    return (build->in_memory[PRODUCT_TEXT] = ck_alloc(job, size + TEXT_PADDING, 1)) &&
           (*image = ck_file_in_memory(job, build->in_memory[PRODUCT_TEXT], size, "the text"));
}

static void drop_image(struct build *build)
{
    ck_free(build->job, build->in_memory[PRODUCT_TEXT]);
    build->in_memory[PRODUCT_TEXT] = NULL;
}

bool ck_place_text(struct build *build)
{
    struct job *job = build->job;
    const void *image = build->in_memory[PRODUCT_TEXT];
    if (!image || build->plan.places[PRODUCT_TEXT] == IN_MEMORY)
        return true;
    const struct record record = build->cache.manifest.records[PRODUCT_TEXT];
    struct file *draft = ck_draft(job, cache_path(&build->cache, PRODUCT_TEXT));
    TRY(draft && ck_append(job, draft, image, record.size) &&
        ck_cache_commit(&build->cache, PRODUCT_TEXT, &record, draft));
    ck_free(job, draft);
    drop_image(build);
    return true;
}

bool ck_run_text(struct build *build, const struct source *source)
{
    struct job *job = build->job;
    struct cache *cache = &build->cache;
    struct file *image;
    TRY(ck_stage_started(job, "text", "streamed") && make_image(build, &image));
    const uint64_t mark = ck_mark(job);
    struct file *draft = ck_draft(job, cache->paths[0][PRODUCT_TEXT]);
    struct corpus corpus;
    struct vector codes;
    ck_span(job, 0.8);
    TRY(draft && ck_text_write_either(job, source, image, draft, &corpus));
    /* Only now is the alphabet known, and with it the name. */
    cache->integer = corpus.integer;
    draft->path = cache_path(cache, PRODUCT_TEXT);
    struct file *text = draft->size > 0 ? draft : image;
    if (text == draft)
        drop_image(build);
    ck_span(job, 1);
    bool text_changed;
    bool corpus_changed;
    TRY(ck_vector_open(job, text, 0, symbols_width(&corpus), &codes) &&
        ck_text_survey(job, &codes, &corpus) && commit_text(build, text, &text_changed) &&
        ck_commit_corpus(build, &corpus, &corpus_changed));
    ck_release(job, mark);
    const bool adopted = cache->manifest.records[PRODUCT_TEXT].adopted;
    return ck_stage_ended(job,
                          text_changed || (corpus_changed && !adopted) ? CSTKIT_EVENT_FINISHED
                                                                       : CSTKIT_EVENT_REUSED,
                          "streamed");
}
