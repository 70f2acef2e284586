/* Maximal exact matches of each document of a query file; one is held in memory at a time. */
#include "construct/input/input.h"
#include "cst/query/index.h"
#include "cst/query/list.h"

struct queries {
    struct job job;
    const cstkit_index *index;
    const char *path;
    uint64_t min_length;
    cstkit_mem_fn found;
    void *user;
    bool stopped;
    struct list name, symbols; /* of the document being read */
};

static bool out_of_memory(struct queries *queries)
{
    return ck_fail(&queries->job, CSTKIT_ERR_MEMORY, "not enough memory for the matches of %s",
                   queries->path);
}

static bool report_named(const cstkit_mem *mem, void *context)
{
    struct queries *queries = context;
    cstkit_mem named = *mem;
    named.query_name = queries->name.items;
    queries->stopped = !queries->found(&named, queries->user);
    return !queries->stopped;
}

static bool match_document(struct queries *queries)
{
    if (cstkit_mems(queries->index, queries->symbols.items, queries->symbols.count,
                    queries->min_length, report_named, queries) != CSTKIT_OK)
        return out_of_memory(queries);
    queries->symbols.count = 0;
    queries->name.count = 0;
    return !queries->stopped;
}

static bool on_begin(void *context, cstkit_format format, bool collection)
{
    (void)collection;
    struct queries *queries = context;
    const unsigned size = 1u << format_shift(format);
    if (size != queries->index->info.symbol_size)
        return ck_fail(&queries->job, CSTKIT_ERR_ARGUMENT,
                       "%s is read as %u-byte symbols, but %s holds %u-byte symbols", queries->path,
                       size, queries->index->path, queries->index->info.symbol_size);
    return true;
}

static bool on_document(void *context, const char *name)
{
    struct queries *queries = context;
    TRY(match_document(queries));
    return list_append(&queries->name, name, strlen(name) + 1, 1) || out_of_memory(queries);
}

static bool on_symbols(void *context, const void *symbols, size_t count)
{
    struct queries *queries = context;
    return list_append(&queries->symbols, symbols, count, queries->index->info.symbol_size) ||
           out_of_memory(queries);
}

/* What the options leave open is read the way the indexed text was. */
static void follow_corpus(cstkit_options *options, const struct corpus *corpus)
{
    if (options->format == CSTKIT_FORMAT_AUTO && format_shift(corpus->format) > 0)
        options->format = corpus->format;
    if ((corpus->format == CSTKIT_FORMAT_FASTA || corpus->format == CSTKIT_FORMAT_FASTQ) &&
        !corpus->folds_case)
        options->flags |= CSTKIT_KEEP_CASE;
}

static bool match_file(struct queries *queries)
{
    struct job *job = &queries->job;
    TRY(ck_require(job, queries->index, "index") && ck_require(job, queries->path, "query_path"));
    if (!queries->found)
        return ck_require(job, NULL, "found");
    if (queries->min_length == 0)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "the least length of a match must be 1 or more");
    follow_corpus(&job->options, &queries->index->corpus);
    const struct source source = {.paths = &queries->path, .path_count = 1};
    const struct document_sink sink = {on_begin, on_document, on_symbols, queries};
    return ck_input_read(job, &source, &sink) && match_document(queries);
}

cstkit_status cstkit_mems_file(const cstkit_index *index, const char *query_path,
                               uint64_t min_length, cstkit_mem_fn found, void *user,
                               const cstkit_options *options, cstkit_error *error)
{
    struct queries queries = {
        .index = index, .path = query_path, .min_length = min_length, .found = found, .user = user};
    if (ck_job_begin(&queries.job, options))
        match_file(&queries);
    free(queries.name.items);
    free(queries.symbols.items);
    return ck_job_end(&queries.job, error);
}
