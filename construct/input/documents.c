#include "construct/input/documents.h"

#include "construct/input/listing.h"
#include "lib/checksum.h"

#include <inttypes.h>

#define LOOKAHEAD 16u

bool ck_documents_add(struct document_table *table, const char *name)
{
    struct job *job = table->job;
    struct corpus *corpus = table->corpus;
    if (corpus->documents == MAX_DOCUMENTS)
        return ck_fail(job, CSTKIT_ERR_INPUT, "the input has more documents than the limit of %u",
                       MAX_DOCUMENTS);
    size_t count = corpus->documents + 1, name_size = strlen(name) + 1;
    TRY(corpus->starts =
            with_room(job, corpus->starts, &table->starts_capacity, count, sizeof(uint64_t)));
    TRY(corpus->name_offsets = with_room(job, corpus->name_offsets, &table->offsets_capacity, count,
                                         sizeof(uint64_t)));
    TRY(corpus->names = with_room(job, corpus->names, &table->names_capacity,
                                  corpus->names_size + name_size, 1));
    corpus->starts[corpus->documents] = corpus->length;
    corpus->name_offsets[corpus->documents++] = corpus->names_size;
    memcpy(corpus->names + corpus->names_size, name, name_size);
    corpus->names_size += name_size;
    return true;
}

static const char *name_of(const struct corpus *corpus, uint64_t document)
{
    return corpus->names + corpus->name_offsets[document];
}

/* A set of names. A slot has the upper half of a name's hash, which spares nearly all visits to the
 * names, above its document's number + 1. */
struct name_set {
    const struct corpus *corpus;
    uint64_t *slots;
    uint64_t size;
};

/* Returns false if the name is there already. */
static bool insert_name(const struct name_set *set, uint64_t document, uint64_t hash)
{
    uint64_t index = hash % set->size;
    for (; set->slots[index] != 0; index = index + 1 < set->size ? index + 1 : 0) {
        uint64_t slot = set->slots[index];
        if (slot >> 32 == hash >> 32 &&
            strcmp(name_of(set->corpus, (uint32_t)slot - 1), name_of(set->corpus, document)) == 0)
            return false;
    }
    set->slots[index] = (hash & ~low_bits(32)) | (document + 1);
    return true;
}

static bool warn_of_duplicates(struct job *job, const struct corpus *corpus)
{
    struct name_set set = {.corpus = corpus, .size = corpus->documents + corpus->documents / 2 + 1};
    TRY(set.slots = ck_alloc(job, set.size, sizeof *set.slots));
    uint64_t duplicates = 0, example = 0;
    for (uint64_t first = 0; first < corpus->documents; first += LOOKAHEAD) {
        uint64_t hashes[LOOKAHEAD], count = min64(LOOKAHEAD, corpus->documents - first);
        for (uint64_t k = 0; k < count; k++) {
            const char *name = name_of(corpus, first + k);
            hashes[k] = ck_hash(name, strlen(name), 0);
            __builtin_prefetch(&set.slots[hashes[k] % set.size]);
        }
        for (uint64_t k = 0; k < count; k++)
            if (!insert_name(&set, first + k, hashes[k]) && duplicates++ == 0)
                example = first + k;
        TRY(first % (64 * KIB) != 0 || ck_progress(job, 1, 1));
    }
    ck_free(job, set.slots);
    return duplicates == 0 ||
           ck_report(job, CSTKIT_EVENT_WARNING,
                     "%" PRIu64 " duplicate name%s, such as '%.80s'; all documents are kept",
                     duplicates, duplicates == 1 ? "" : "s", name_of(corpus, example));
}

bool ck_documents_finish(struct document_table *table)
{
    struct job *job = table->job;
    struct corpus *corpus = table->corpus;
    TRY(corpus->starts = ck_grow(job, corpus->starts, corpus->documents, sizeof(uint64_t)));
    TRY(corpus->name_offsets =
            ck_grow(job, corpus->name_offsets, corpus->documents, sizeof(uint64_t)));
    TRY(corpus->names = ck_grow(job, corpus->names, corpus->names_size, 1));
    return corpus->format == CSTKIT_FORMAT_LINES || warn_of_duplicates(job, corpus);
}
