/* The input is tried as a whole index file. Then, to get past the checksums, its first bytes are
 * taken as a profile and the sizes of the parts, and the rest is sealed as the corpus. */
#include "cst/index/trailer.h"
#include "tests/fuzz/fuzz.h"

enum { HEAD_SIZE = 1 + PART_COUNT, TREE_SIZE = 4 };

/* Touches all that a query would. */
static void use_corpus(const struct corpus *corpus)
{
    for (uint64_t symbol = 0; symbol < 300; symbol++) {
        const uint64_t code = ck_code_of(corpus, symbol);
        REQUIRE(code == NO_CODE || (code < corpus->sigma && ck_symbol_of(corpus, code) == symbol));
    }
    for (uint64_t k = 0; corpus->collection && k < corpus->documents; k++) {
        REQUIRE(corpus->starts[k] < corpus->length);
        REQUIRE(k == 0 || corpus->starts[k - 1] < corpus->starts[k]);
        REQUIRE(strlen(corpus->names + corpus->name_offsets[k]) < corpus->names_size);
    }
}

static struct file *seal(struct job *job, const uint8_t *data, size_t size)
{
    struct trailer trailer = {.profile = data[0]};
    for (size_t part = 0; part < PART_COUNT; part++)
        trailer.part_sizes[part] = (uint64_t)(int8_t)data[1 + part]; /* huge ones too */
    struct file *index = fuzz_file(job, "tree", TREE_SIZE);
    const struct file *corpus =
        ck_file_in_memory(job, data + HEAD_SIZE, size - HEAD_SIZE, "corpus");
    uint64_t checksum;
    REQUIRE(corpus && ck_trailer_write(job, index, &trailer, corpus, &checksum));
    return index;
}

static void read_trailer(const uint8_t *data, size_t size, bool sealed)
{
    struct job job;
    struct trailer trailer;
    struct corpus corpus;
    fuzz_begin(&job, CSTKIT_FORMAT_AUTO, 0, false);
    const struct file *index =
        sealed ? seal(&job, data, size) : ck_file_in_memory(&job, data, size, "index");
    if (ck_trailer_read(&job, index, &trailer) && ck_trailer_check(&job, index, &trailer) &&
        ck_corpus_read(&job, index, trailer.corpus_offset, trailer.corpus_size, true, &corpus)) {
        REQUIRE(trailer.profile >= CSTKIT_PROFILE_FAST && trailer.profile <= CSTKIT_PROFILE_SADA);
        for (size_t part = 0; part < PART_COUNT; part++)
            REQUIRE(trailer.part_sizes[part] <= index->size);
        use_corpus(&corpus);
    }
    const cstkit_status status = fuzz_end(&job);
    REQUIRE(status == CSTKIT_OK || status == CSTKIT_ERR_DAMAGED || status == CSTKIT_ERR_VERSION);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_trailer(data, size, false);
    if (size >= HEAD_SIZE)
        read_trailer(data, size, true);
    return 0;
}
