/* The trailer is the corpus, then a footer; docs/index-format.md has the layout. */
#include "cst/index/trailer.h"

#include "lib/checksum.h"

#include <inttypes.h>

/* The last 16 bytes of an index, in this and in every later version. */
struct signature {
    uint32_t version;
    uint32_t inverted_version; /* tells a newer version from a damaged one */
    char magic[8];
};

struct footer {
    uint64_t part_sizes[PART_COUNT];
    uint64_t corpus_size;
    uint64_t profile;
    uint64_t tree_checksum;
    uint64_t corpus_checksum;
    uint64_t footer_checksum; /* of the fields above */
    struct signature signature;
};

_Static_assert(sizeof(struct footer) == 88, "the footer has no padding");

static const struct signature current = {
    FORMAT_VERSION, ~FORMAT_VERSION, {'C', 'S', 'T', 'K', 'I', 'T', 'I', 'X'}};

static uint64_t footer_checksum(const struct footer *footer)
{
    return ck_hash(footer, offsetof(struct footer, footer_checksum), 0);
}

/* Takes the checksum of `size` bytes at `offset`. With `copy`, also writes them to it. */
static bool pass_over(struct job *job, const struct file *file, uint64_t offset, uint64_t size,
                      const struct file *copy, uint64_t copy_offset, uint64_t *checksum)
{
    uint8_t *chunk = ck_alloc(job, min64(size, CHECKSUM_CHUNK) + 1, 1);
    TRY(chunk);
    *checksum = 0;
    for (uint64_t done = 0; done < size; done += CHECKSUM_CHUNK) {
        const uint64_t count = min64(size - done, CHECKSUM_CHUNK);
        TRY(ck_read(job, file, offset + done, chunk, count));
        TRY(!copy || ck_write(job, copy, copy_offset + done, chunk, count));
        *checksum += ck_hash(chunk, count, done / CHECKSUM_CHUNK);
    }
    ck_free(job, chunk);
    return true;
}

bool ck_trailer_write(struct job *job, struct file *index, const struct trailer *trailer,
                      const struct file *corpus, uint64_t *checksum)
{
    const uint64_t tree_size = index->size;
    struct footer footer = {
        .corpus_size = corpus->size, .profile = trailer->profile, .signature = current};
    memcpy(footer.part_sizes, trailer->part_sizes, sizeof footer.part_sizes);
    TRY(ck_checksum(job, index, tree_size, &footer.tree_checksum));
    TRY(ck_file_resize(job, index, tree_size + corpus->size + sizeof footer));
    TRY(pass_over(job, corpus, 0, corpus->size, index, tree_size, &footer.corpus_checksum));
    footer.footer_checksum = footer_checksum(&footer);
    *checksum = footer.tree_checksum;
    return ck_write(job, index, tree_size + corpus->size, &footer, sizeof footer);
}

/* All zero for a file that is too short to have one. */
static bool read_signature(struct job *job, const struct file *index, struct signature *signature)
{
    *signature = (struct signature){0};
    return index->size < sizeof *signature ||
           ck_read(job, index, index->size - sizeof *signature, signature, sizeof *signature);
}

static bool has_magic(const struct signature *signature)
{
    return memcmp(signature->magic, current.magic, sizeof current.magic) == 0;
}

bool ck_trailer_present(struct job *job, const struct file *index, bool *present)
{
    struct signature signature;
    TRY(read_signature(job, index, &signature));
    *present = has_magic(&signature);
    return true;
}

static bool damaged(struct job *job, const struct file *index, const char *cause)
{
    return ck_fail(job, CSTKIT_ERR_DAMAGED, "%s is damaged: %s", index->path, cause);
}

static bool check_signature(struct job *job, const struct file *index)
{
    struct signature signature;
    TRY(read_signature(job, index, &signature));
    if (!has_magic(&signature))
        return ck_fail(job, CSTKIT_ERR_DAMAGED,
                       "%s is not a cstkit index, or is cut off (a plain sdsl file opens only "
                       "when its profile is named)",
                       index->path);
    if (signature.version == 0 || signature.inverted_version != ~signature.version)
        return damaged(job, index, "its format version is garbled");
    if (signature.version > FORMAT_VERSION)
        return ck_fail(job, CSTKIT_ERR_VERSION,
                       "%s has format version %" PRIu32 ", and this cstkit reads up to version %u",
                       index->path, signature.version, FORMAT_VERSION);
    return true;
}

static bool read_footer(struct job *job, const struct file *index, struct footer *footer)
{
    TRY(check_signature(job, index));
    if (index->size < sizeof *footer)
        return damaged(job, index, "it is shorter than a trailer");
    uint64_t left = index->size - sizeof *footer;
    TRY(ck_read(job, index, left, footer, sizeof *footer));
    if (footer->footer_checksum != footer_checksum(footer))
        return damaged(job, index, "its trailer does not match its checksum");
    if (footer->profile < CSTKIT_PROFILE_FAST || footer->profile > CSTKIT_PROFILE_SADA)
        return damaged(job, index, "its trailer names no known profile");
    size_t part = 0;
    while (part < PART_COUNT && footer->part_sizes[part] <= left)
        left -= footer->part_sizes[part++];
    if (part < PART_COUNT || left != footer->corpus_size)
        return damaged(job, index, "its size is not what its trailer says");
    return true;
}

bool ck_trailer_read(struct job *job, const struct file *index, struct trailer *trailer,
                     struct corpus *corpus, uint64_t *checksum)
{
    struct footer footer = {0};
    TRY(read_footer(job, index, &footer));
    const uint64_t tree_size = index->size - sizeof footer - footer.corpus_size;
    uint64_t corpus_checksum = 0;
    TRY(pass_over(job, index, tree_size, footer.corpus_size, NULL, 0, &corpus_checksum));
    if (corpus_checksum != footer.corpus_checksum)
        return damaged(job, index, "its symbol and document tables do not match their checksum");
    TRY(ck_checksum(job, index, tree_size, checksum));
    if (*checksum != footer.tree_checksum)
        return damaged(job, index, "its tree does not match its checksum");
    trailer->profile = (cstkit_profile)footer.profile;
    memcpy(trailer->part_sizes, footer.part_sizes, sizeof trailer->part_sizes);
    return !corpus || ck_corpus_read(job, index, tree_size, footer.corpus_size, true, corpus);
}
