/* xz, zstd and bzip2, through libarchive's filters. */
#include "construct/input/stream.h"

#include <archive.h>
#include <errno.h>
#include <stdlib.h>

struct unpacker {
    struct stream *packed;
    struct archive *archive;
    const char *kind;
    uint64_t given; /* bytes handed to libarchive */
    bool empty;
};

static void release_unpacker(void *object)
{
    struct unpacker *unpacker = object;
    if (unpacker->archive)
        archive_read_free(unpacker->archive);
    free(unpacker);
}

static bool fail_memory(const struct stream *packed)
{
    return ck_fail(packed->job, CSTKIT_ERR_MEMORY, "%s: out of memory for decompression",
                   packed->name);
}

static bool fail_damaged(const struct unpacker *unpacker, const char *cause)
{
    return ck_fail(unpacker->packed->job, CSTKIT_ERR_INPUT,
                   "%s: the %s data is cut off or damaged (%s)", unpacker->packed->name,
                   unpacker->kind, cause ? cause : "no cause given");
}

static bool fail_archive(const struct unpacker *unpacker)
{
    if (archive_errno(unpacker->archive) == ENOMEM)
        return fail_memory(unpacker->packed);
    return fail_damaged(unpacker, archive_error_string(unpacker->archive));
}

static la_ssize_t give_chunk(struct archive *archive, void *context, const void **chunk)
{
    (void)archive;
    struct unpacker *unpacker = context;
    if (unpacker->given > 0 && !ck_stream_refill(unpacker->packed, 0))
        return -1;
    unpacker->given += unpacker->packed->size;
    *chunk = unpacker->packed->data;
    return (la_ssize_t)unpacker->packed->size;
}

/* The bzip2 filter takes a damaged header of a later stream for the end of the data. */
static bool check_all_used(struct unpacker *unpacker)
{
    TRY(ck_stream_refill(unpacker->packed, 0));
    uint64_t used = (uint64_t)archive_filter_bytes(unpacker->archive, -1);
    if (used != unpacker->given || unpacker->packed->size > 0)
        return fail_damaged(unpacker, "stray bytes after a stream");
    return true;
}

static bool fill_unpacked(struct stream *plain, uint8_t *to, size_t room, size_t *count)
{
    struct unpacker *unpacker = plain->decompressor;
    la_ssize_t got = unpacker->empty ? 0 : archive_read_data(unpacker->archive, to, room);
    if (got < 0)
        return fail_archive(unpacker);
    *count = (size_t)got;
    return job_ok(plain->job) && (got > 0 || check_all_used(unpacker));
}

static bool choose_filter(const struct unpacker *unpacker, enum compression compression)
{
    struct archive *archive = unpacker->archive;
    int result = compression == XZ     ? archive_read_support_filter_xz(archive)
                 : compression == ZSTD ? archive_read_support_filter_zstd(archive)
                                       : archive_read_support_filter_bzip2(archive);
    if (result == ARCHIVE_WARN) /* it would start an external program */
        return ck_fail(unpacker->packed->job, CSTKIT_ERR_INPUT,
                       "%s: this libarchive was built without %s; decompress the file first",
                       unpacker->packed->name, unpacker->kind);
    return result == ARCHIVE_OK || fail_archive(unpacker);
}

static bool open_entry(struct unpacker *unpacker)
{
    struct archive *archive = unpacker->archive;
    if (archive_read_support_format_raw(archive) != ARCHIVE_OK ||
        archive_read_support_format_empty(archive) != ARCHIVE_OK ||
        archive_read_open(archive, unpacker, NULL, give_chunk, NULL) != ARCHIVE_OK)
        return fail_archive(unpacker);
    if (archive_filter_count(archive) < 2) /* the bytes would pass through as they are */
        return fail_damaged(unpacker, "bad header");
    struct archive_entry *entry = NULL;
    int result = archive_read_next_header(archive, &entry);
    unpacker->empty = result == ARCHIVE_EOF;
    return result == ARCHIVE_OK || unpacker->empty || fail_archive(unpacker);
}

bool ck_archive_attach(struct stream *packed, enum compression compression, struct stream *plain)
{
    struct unpacker *unpacker = calloc(1, sizeof *unpacker);
    if (!unpacker)
        return fail_memory(packed);
    TRY(ck_defer(packed->job, release_unpacker, unpacker, 0));
    unpacker->packed = packed;
    unpacker->kind = ck_compression_name(compression);
    unpacker->archive = archive_read_new();
    if (!unpacker->archive)
        return fail_memory(packed);
    plain->fill = fill_unpacked;
    plain->decompressor = unpacker;
    return choose_filter(unpacker, compression) && open_entry(unpacker);
}
