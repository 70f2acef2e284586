/* Maximal exact matches of each document of a query file. Documents are gathered into batches, so
 * memory holds one batch, or one long document. */
#include "construct/input/input.h"
#include "cst/match/matcher.h"

/* For each thread: a few tasks of a search. */
#define BATCH_SYMBOLS (UINT64_C(1) << 19)
/* A document counts as so many more symbols, so that a batch of empty ones ends too. */
#define DOCUMENT_SYMBOLS 32u

struct batch {
    struct job job;
    /* The reader has a job of its own, because its progress runs a batch ahead, and it frees
     * all that was allocated while it ran. */
    struct job reader;
    struct matcher matcher;
    const char *path;
    double read_fraction;
    struct growing queries, names, symbols;
    bool is_open; /* the last query is still being read */
};

/* Matches the documents that are whole, and keeps the other. */
static bool match_batch(struct batch *batch, double done)
{
    struct query *queries = batch->queries.items;
    const size_t whole = batch->queries.count - batch->is_open;
    const size_t size = batch->matcher.index->info.symbol_size;
    if (whole == 0)
        return true;
    size_t names = 0;
    size_t symbols = 0;
    for (size_t k = 0; k < whole; k++) {
        queries[k].name = (const char *)batch->names.items + names;
        queries[k].symbols = (const uint8_t *)batch->symbols.items + symbols * size;
        names += strlen(queries[k].name) + 1;
        symbols += queries[k].length;
    }
    TRY(ck_match_queries(&batch->matcher, queries, whole, done));
    queries[0] = queries[batch->queries.count - 1];
    batch->queries.count = batch->is_open;
    memmove(batch->names.items, (char *)batch->names.items + names, batch->names.count -= names);
    memmove(batch->symbols.items, (uint8_t *)batch->symbols.items + symbols * size,
            (batch->symbols.count -= symbols) * size);
    return true;
}

static bool on_waiting(void *context)
{
    struct batch *batch = context;
    const double reached = batch->job.span_end;
    return match_batch(batch, batch->read_fraction > reached ? batch->read_fraction : reached);
}

static bool on_begin(void *context, cstkit_format format, bool collection)
{
    (void)collection;
    struct batch *batch = context;
    const cstkit_index *index = batch->matcher.index;
    const unsigned size = 1u << format_shift(format);
    if (size != index->info.symbol_size)
        return ck_fail(&batch->job, CSTKIT_ERR_ARGUMENT,
                       "%s is read as %u-byte symbols, but %s holds %u-byte symbols", batch->path,
                       size, index->path, index->info.symbol_size);
    return make_room(&batch->job, &batch->symbols, 1, size);
}

static bool on_document_end(void *context)
{
    ((struct batch *)context)->is_open = false;
    return true;
}

static bool on_document(void *context, const char *name)
{
    struct batch *batch = context;
    struct job *job = &batch->job;
    batch->is_open = false;
    const uint64_t held =
        batch->symbols.count + batch->names.count + batch->queries.count * DOCUMENT_SYMBOLS;
    TRY(held < (job->tiny ? 200 : job->threads * BATCH_SYMBOLS) || on_waiting(batch));
    TRY(append_items(job, &batch->queries, &(struct query){0}, 1, sizeof(struct query)));
    batch->is_open = true;
    return append_items(job, &batch->names, name, strlen(name) + 1, 1);
}

static bool on_symbols(void *context, const void *symbols, size_t count)
{
    struct batch *batch = context;
    ((struct query *)batch->queries.items)[batch->queries.count - 1].length += count;
    return append_items(&batch->job, &batch->symbols, symbols, count,
                        batch->matcher.index->info.symbol_size);
}

static bool on_reader_event(const cstkit_event *event, void *user)
{
    struct batch *batch = user;
    if (event->kind == CSTKIT_EVENT_NOTE || event->kind == CSTKIT_EVENT_WARNING)
        return ck_report(&batch->job, event->kind, "%s", event->message);
    batch->read_fraction = event->fraction;
    return ck_progress(&batch->job, 1, event->fraction >= 0);
}

static bool read_queries(struct batch *batch)
{
    cstkit_options options = batch->job.options;
    options.progress = options.progress ? on_reader_event : NULL;
    options.user = batch;
    const struct document_sink sink = {.begin = on_begin,
                                       .document = on_document,
                                       .symbols = on_symbols,
                                       .document_end = on_document_end,
                                       .waiting = on_waiting,
                                       .context = batch};
    const bool read =
        ck_job_begin(&batch->reader, &options) && ck_stage_started(&batch->reader, "mems", "") &&
        ck_query_read(&batch->reader, &batch->matcher.index->corpus, batch->path, &sink);
    cstkit_error error;
    const cstkit_status status = ck_job_end(&batch->reader, &error);
    TRY(job_ok(&batch->job) && !batch->matcher.stopped);
    /* The documents before a fault in the file still get their matches. */
    batch->is_open &= !read;
    TRY(match_batch(batch, 1));
    return status == CSTKIT_OK || ck_fail(&batch->job, status, "%s", error.message);
}

cstkit_status cstkit_mems_file(const cstkit_index *index, const char *query_path,
                               uint64_t min_length, cstkit_mem_fn found, void *user,
                               const cstkit_options *options, cstkit_error *error)
{
    struct batch batch = {.path = query_path, .matcher = {.found = found, .user = user}};
    struct job *job = &batch.job;
    if (ck_job_begin(job, options) && check_request(job, index, min_length, found != NULL) &&
        ck_require(job, query_path, "query_path") &&
        ck_matcher_open(job, index, min_length, &batch.matcher) &&
        (read_queries(&batch) || batch.matcher.stopped))
        ck_stage_ended(job, CSTKIT_EVENT_FINISHED, "backward search");
    return ck_job_end(job, error);
}
