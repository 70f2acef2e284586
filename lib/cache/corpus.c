#include "lib/cache/corpus.h"

#include <inttypes.h>

#define MAGIC UINT64_C(0x737570726f636b63) /* "ckcorpus" */

enum { COLLECTION = 1, FOLDS_CASE = 2, INTEGER = 4, ALL_FLAGS = 7 };

struct header {
    uint64_t magic, version, format, flags;
    uint64_t length, sigma, distinct, code_bits, digest;
    uint64_t offset, symbol_count, documents, names_size;
};

enum { TABLE_COUNT = 4 };

uint64_t ck_code_of(const struct corpus *corpus, uint64_t symbol)
{
    const bool separated = corpus->documents > 1;
    if (symbol == CSTKIT_SENTINEL)
        return 0;
    if (symbol == CSTKIT_SEPARATOR)
        return separated ? SEPARATOR_CODE : NO_CODE;
    if (symbol > UINT32_MAX)
        return NO_CODE;
    if (corpus->symbol_count > 0) {
        uint64_t low = 0;
        for (uint64_t high = corpus->symbol_count - 1; low < high;) {
            const uint64_t middle = (low + high) / 2;
            if (corpus->symbols[middle] < symbol)
                low = middle + 1;
            else
                high = middle;
        }
        if (corpus->symbols[low] != symbol)
            return NO_CODE;
        symbol = low;
    }
    const uint64_t code = symbol + corpus->offset;
    return code > (separated ? SEPARATOR_CODE : 0) && code < corpus->sigma ? code : NO_CODE;
}

uint64_t ck_symbol_of(const struct corpus *corpus, uint64_t code)
{
    if (code == 0)
        return CSTKIT_SENTINEL;
    if (code == SEPARATOR_CODE && corpus->documents > 1)
        return CSTKIT_SEPARATOR;
    const uint64_t rank = code - corpus->offset;
    return rank < corpus->symbol_count ? corpus->symbols[rank] : rank;
}

static void table_sizes(const struct corpus *corpus, uint64_t sizes[TABLE_COUNT])
{
    sizes[0] = corpus->symbol_count * sizeof *corpus->symbols;
    sizes[1] = sizes[2] = corpus->collection ? corpus->documents * sizeof(uint64_t) : 0;
    sizes[3] = corpus->collection ? corpus->names_size : 0;
}

bool ck_corpus_write(struct job *job, const struct corpus *corpus, struct file *file)
{
    const struct header header = {
        .magic = MAGIC,
        .version = FORMAT_VERSION,
        .format = corpus->format,
        .flags = (corpus->collection ? COLLECTION : 0u) | (corpus->folds_case ? FOLDS_CASE : 0u) |
                 (corpus->integer ? INTEGER : 0u),
        .length = corpus->length,
        .sigma = corpus->sigma,
        .distinct = corpus->distinct,
        .code_bits = corpus->code_bits,
        .digest = corpus->digest,
        .offset = corpus->offset,
        .symbol_count = corpus->symbol_count,
        .documents = corpus->documents,
        .names_size = corpus->collection ? corpus->names_size : 0,
    };
    TRY(ck_append(job, file, &header, sizeof header));
    const void *tables[] = {corpus->symbols, corpus->starts, corpus->name_offsets, corpus->names};
    uint64_t sizes[TABLE_COUNT];
    table_sizes(corpus, sizes);
    const struct file *files[] = {NULL, corpus->starts_file, corpus->name_offsets_file,
                                  corpus->names_file};
    const uint64_t padding = 0;
    for (unsigned k = 0; k < TABLE_COUNT; k++) {
        TRY(tables[k] || !files[k] ? ck_append(job, file, tables[k], sizes[k])
                                   : ck_append_copy(job, file, files[k], 0, sizes[k]));
        TRY(ck_append(job, file, &padding, -sizes[k] % 8));
    }
    return true;
}

static bool header_is_sane(const struct header *header)
{
    const uint64_t most_codes = header->flags & INTEGER ? UINT64_C(1) << 32 : 256;
    return header->format > CSTKIT_FORMAT_AUTO && header->format <= CSTKIT_FORMAT_JSONL &&
           header->flags <= ALL_FLAGS && header->length > 0 && header->length <= MAX_LENGTH &&
           header->sigma <= most_codes && header->distinct > 0 &&
           header->distinct <= header->sigma && header->code_bits <= 32 * header->length &&
           header->offset <= 2 && header->symbol_count <= header->sigma && header->documents > 0 &&
           header->documents <= header->length &&
           (header->documents == 1 || header->flags & COLLECTION) &&
           header->names_size <= UINT64_MAX / 4;
}

static bool tables_are_sane(const struct corpus *corpus)
{
    for (uint64_t k = 1; k < corpus->symbol_count; k++)
        TRY(corpus->symbols[k - 1] < corpus->symbols[k]);
    if (!corpus->collection)
        return true;
    TRY(corpus->starts[0] == 0 && corpus->names_size > 0 && !corpus->names[corpus->names_size - 1]);
    for (uint64_t k = 0; k < corpus->documents; k++)
        TRY(corpus->starts[k] <
                (k + 1 < corpus->documents ? corpus->starts[k + 1] : corpus->length) &&
            corpus->name_offsets[k] < corpus->names_size);
    return true;
}

static bool fail_damaged(struct job *job, const struct file *file)
{
    return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s has a damaged alphabet or document table",
                   file->path);
}

bool ck_corpus_read(struct job *job, const struct file *file, uint64_t offset, uint64_t size,
                    bool tables, struct corpus *corpus)
{
    struct header header;
    if (size < sizeof header)
        return fail_damaged(job, file);
    TRY(ck_read(job, file, offset, &header, sizeof header));
    if (header.magic == MAGIC && header.version > FORMAT_VERSION)
        return ck_fail(job, CSTKIT_ERR_VERSION,
                       "%s has format version %" PRIu64 "; this cstkit reads up to %u", file->path,
                       header.version, FORMAT_VERSION);
    if (header.magic != MAGIC || header.version == 0 || !header_is_sane(&header))
        return fail_damaged(job, file);
    *corpus = (struct corpus){
        .format = (cstkit_format)header.format,
        .collection = header.flags & COLLECTION,
        .folds_case = header.flags & FOLDS_CASE,
        .integer = header.flags & INTEGER,
        .length = header.length,
        .sigma = header.sigma,
        .distinct = header.distinct,
        .code_bits = header.code_bits,
        .digest = header.digest,
        .offset = header.offset,
        .symbol_count = header.symbol_count,
        .documents = header.documents,
        .names_size = header.names_size,
    };

    uint64_t sizes[TABLE_COUNT];
    uint64_t starts[TABLE_COUNT + 1] = {0};
    table_sizes(corpus, sizes);
    for (unsigned k = 0; k < TABLE_COUNT; k++)
        starts[k + 1] = starts[k] + div_up(sizes[k], 8);
    if (size - sizeof header != starts[TABLE_COUNT] * 8)
        return fail_damaged(job, file);
    if (!tables)
        return true;
    uint64_t *words = ck_alloc(job, starts[TABLE_COUNT], 8);
    TRY(words && ck_read(job, file, offset + sizeof header, words, starts[TABLE_COUNT] * 8));
    corpus->symbols = sizes[0] ? (uint32_t *)words : NULL;
    if (corpus->collection) {
        corpus->starts = words + starts[1];
        corpus->name_offsets = words + starts[2];
        corpus->names = (char *)(words + starts[3]);
    }
    return tables_are_sane(corpus) || fail_damaged(job, file);
}
