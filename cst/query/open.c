/* Opens and describes an index. */
#include "cst/query/index.h"
#include "lib/checksum.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const profile_names[] = {[CSTKIT_PROFILE_FAST] = "fast",
                                            [CSTKIT_PROFILE_SMALL] = "small",
                                            [CSTKIT_PROFILE_SADA] = "sada"};

struct opening {
    struct job *job;
    struct file *file;
    bool has_trailer;
    struct trailer trailer;
    uint64_t checksum;
    uint64_t tree_size;
};

static bool check_index(struct opening *opening, struct corpus *corpus)
{
    struct job *job = opening->job;
    const cstkit_profile named = job->options.profile;
    TRY(ck_trailer_read(job, opening->file, &opening->trailer, corpus, &opening->checksum));
    if (named != CSTKIT_PROFILE_DEFAULT && named != opening->trailer.profile)
        return ck_fail(job, CSTKIT_ERR_ARGUMENT, "%s has the profile %s, not %s",
                       opening->file->path, profile_names[opening->trailer.profile],
                       profile_names[named]);
    return true;
}

/* A plain file is one document whose symbols are its codes. */
static bool check_plain(struct opening *opening, struct corpus *corpus)
{
    struct job *job = opening->job;
    corpus->integer = format_shift(job->options.format) > 0;
    corpus->format = corpus->integer ? job->options.format : CSTKIT_FORMAT_RAW;
    corpus->documents = 1;
    opening->trailer.profile = job->options.profile;
    return ck_plain_measure(job, opening->file, corpus->integer, &opening->trailer) &&
           ck_checksum(job, opening->file, opening->file->size, &opening->checksum);
}

static bool read_for_sdsl(void *context, uint64_t offset, void *to, uint64_t size)
{
    const struct opening *opening = context;
    return size >= 4 * MIB ? ck_read_parallel(opening->job, opening->file, offset, to, size)
                           : ck_read(opening->job, opening->file, offset, to, size);
}

static void destroy_tree(void *object)
{
    struct tree *tree = object;
    tree->node.destroy(tree);
}

static bool misfit(const struct opening *opening)
{
    return ck_fail(opening->job, CSTKIT_ERR_DAMAGED, "%s is damaged: its parts do not fit together",
                   opening->file->path);
}

static bool load_tree(struct opening *opening, cstkit_index *index)
{
    struct job *job = opening->job;
    for (size_t part = 0; part < PART_COUNT; part++)
        opening->tree_size += opening->trailer.part_sizes[part];
    const struct tree_source source = {.read = read_for_sdsl,
                                       .context = opening,
                                       .size = opening->tree_size,
                                       .profile = opening->trailer.profile,
                                       .integer = index->corpus.integer,
                                       .key = opening->checksum};
    const cstkit_status status =
        source.size > ck_memory_left(job) ? CSTKIT_ERR_MEMORY : ck_tree_load(&source, &index->tree);
    if (status == CSTKIT_ERR_MEMORY)
        return ck_fail(job, status, "not enough memory to load %s, which takes %" PRIu64 " bytes",
                       index->path, source.size);
    if (status != CSTKIT_OK)
        return misfit(opening);
    return ck_defer(job, destroy_tree, index->tree, source.size);
}

static bool match_corpus(const struct opening *opening, const struct tree *tree,
                         struct corpus *corpus)
{
    const uint64_t greatest = tree->array.code(tree, tree->distinct - 1);
    if (opening->has_trailer)
        return (corpus->length == tree->length && greatest < corpus->sigma) || misfit(opening);
    const unsigned bits = 8u << format_shift(corpus->format);
    if (greatest > low_bits(bits))
        return ck_fail(opening->job, CSTKIT_ERR_ARGUMENT,
                       "%s holds the symbol %" PRIu64 ", which does not fit %u bits",
                       opening->file->path, greatest, bits);
    corpus->length = tree->length;
    corpus->sigma = greatest + 1;
    corpus->distinct = tree->distinct;
    return true;
}

static bool describe_symbols(struct job *job, const struct corpus *corpus, const char **map)
{
    if (corpus->symbol_count == 0 && corpus->offset == 0)
        return true;
    *map = ck_format(job, "%s + %" PRIu64,
                     corpus->symbol_count > 0 ? "rank among the input's symbols" : "symbol",
                     corpus->offset);
    return *map != NULL;
}

static bool describe(const struct opening *opening, cstkit_index *index)
{
    static const char *const part_names[PART_COUNT] = {"wavelet_tree", "samples", "lcp",
                                                       "topology"};
    const struct corpus *corpus = &index->corpus;
    for (size_t part = 0; part < PART_COUNT; part++)
        index->parts[part] = (cstkit_part){part_names[part], opening->trailer.part_sizes[part]};
    index->parts[PART_COUNT] = (cstkit_part){"trailer", opening->file->size - opening->tree_size};
    index->info =
        (cstkit_info){.leaves = index->tree->length,
                      .nodes = index->tree->nodes,
                      .documents = corpus->documents,
                      .alphabet_size = index->tree->distinct - (corpus->documents > 1 ? 2 : 1),
                      .profile = opening->trailer.profile,
                      .format = corpus->format,
                      .format_version = opening->has_trailer ? FORMAT_VERSION : 0,
                      .symbol_size = 1u << format_shift(corpus->format),
                      .collection = corpus->collection,
                      .folds_case = corpus->folds_case,
                      .sdsl_type = ck_sdsl_type(opening->trailer.profile, corpus->integer),
                      .parts = index->parts,
                      .part_count = opening->has_trailer ? PART_COUNT + 1 : PART_COUNT};
    return describe_symbols(opening->job, corpus, &index->info.symbol_map);
}

uint64_t ck_query_code(const cstkit_index *index, uint64_t symbol)
{
    const bool folded = index->corpus.folds_case && symbol >= 'a' && symbol <= 'z';
    return ck_code_of(&index->corpus, folded ? symbol - 'a' + 'A' : symbol);
}

static bool open_index(cstkit_index *index, const char *path)
{
    struct job *job = &index->job;
    struct opening opening = {.job = job};
    TRY((index->path = ck_format(job, "%s", path)));
    TRY((opening.file = ck_file_open(job, path)));
    TRY(ck_trailer_present(job, opening.file, &opening.has_trailer));
    const bool plain = !opening.has_trailer && job->options.profile != CSTKIT_PROFILE_DEFAULT;
    TRY(plain ? check_plain(&opening, &index->corpus) : check_index(&opening, &index->corpus));
    TRY(load_tree(&opening, index) && match_corpus(&opening, index->tree, &index->corpus));
    for (size_t byte = 0; byte < COUNT_OF(index->byte_codes); byte++) {
        const uint64_t code = ck_query_code(index, byte);
        index->byte_codes[byte] = code == NO_CODE ? 0 : (uint16_t)code;
    }
    TRY(describe(&opening, index));
    ck_free(job, opening.file);
    return true;
}

cstkit_status cstkit_open(const char *path, const cstkit_options *options, cstkit_index **index,
                          cstkit_error *error)
{
    if (index)
        *index = NULL;
    cstkit_index *opened = calloc(1, sizeof *opened);
    if (!opened) {
        if (error)
            (void)snprintf(error->message, sizeof error->message, "not enough memory to open %s",
                           path ? path : "an index");
        return CSTKIT_ERR_MEMORY;
    }
    struct job *job = &opened->job;
    if (ck_job_begin(job, options) && ck_require(job, path, "path") &&
        ck_require(job, index, "index")) {
        job->options.progress = NULL;
        /* With no smaller method to fall back on, a guess at what is available is no reason to
         * refuse. */
        if (!options || options->memory == 0)
            job->memory_limit = UINT64_MAX;
        if (open_index(opened, path) && index) {
            *index = opened;
            return CSTKIT_OK;
        }
    }
    const cstkit_status status = ck_job_end(job, error);
    free(opened);
    return status;
}

void cstkit_close(cstkit_index *index)
{
    if (index)
        ck_job_end(&index->job, NULL);
    free(index);
}

const cstkit_info *cstkit_index_info(const cstkit_index *index)
{
    return index ? &index->info : NULL;
}
