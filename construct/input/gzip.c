/* gzip goes through zlib, because libarchive's filter does not check the CRC: it turns most flipped
 * bits into wrong text without a word. */
#include "construct/input/stream.h"

#include <stdlib.h>
#include <zlib.h>

#define GZIP_ONLY (MAX_WBITS + 16)
#define INFLATE_MEMORY (48 * KIB)

struct gzip {
    struct stream *packed;
    z_stream zlib;
    gz_header header;
    uint8_t extra[2]; /* the id of the header's first extra field */
    bool in_member;
    bool lacks_end_block; /* bgzip ends with an empty member, to show a cut between two */
};

static void release_gzip(void *object)
{
    struct gzip *gzip = object;
    inflateEnd(&gzip->zlib);
    free(gzip);
}

static bool fail_zlib(struct stream *packed, int result, const char *cause)
{
    if (result == Z_MEM_ERROR)
        return ck_fail(packed->job, CSTKIT_ERR_MEMORY, "%s: out of memory for gzip", packed->name);
    return ck_fail(packed->job, CSTKIT_ERR_INPUT, "%s: the gzip data is damaged (%s)", packed->name,
                   cause ? cause : "no cause given");
}

static void take_chunk(struct gzip *gzip)
{
    gzip->zlib.next_in = gzip->packed->data;
    gzip->zlib.avail_in = (uInt)gzip->packed->size;
}

static bool start_member(struct gzip *gzip)
{
    memset(gzip->extra, 0, sizeof gzip->extra);
    gzip->header = (gz_header){.extra = gzip->extra, .extra_max = sizeof gzip->extra};
    gzip->in_member = true;
    int result = inflateReset(&gzip->zlib);
    if (result == Z_OK)
        result = inflateGetHeader(&gzip->zlib, &gzip->header);
    return result == Z_OK || fail_zlib(gzip->packed, result, gzip->zlib.msg);
}

/* Zeros after the last member are padding. Anywhere else they stand for lost data. */
static bool skip_padding(struct gzip *gzip)
{
    for (z_stream *zlib = &gzip->zlib; zlib->avail_in > 0; take_chunk(gzip)) {
        for (uInt i = 0; i < zlib->avail_in; i++)
            if (zlib->next_in[i] != 0)
                return fail_zlib(gzip->packed, Z_DATA_ERROR, "zero bytes between members");
        TRY(ck_stream_refill(gzip->packed, 0));
    }
    return true;
}

static bool inflate_some(struct gzip *gzip)
{
    if (!gzip->in_member) {
        if (gzip->zlib.next_in[0] == 0)
            return skip_padding(gzip);
        TRY(start_member(gzip));
    }
    int result = inflate(&gzip->zlib, Z_NO_FLUSH);
    if (result == Z_STREAM_END) {
        gzip->in_member = false;
        gzip->lacks_end_block = memcmp(gzip->extra, "BC", 2) == 0 && gzip->zlib.total_out > 0;
        return true;
    }
    return result == Z_OK || fail_zlib(gzip->packed, result, gzip->zlib.msg);
}

static bool fill_gzip(struct stream *plain, uint8_t *to, size_t room, size_t *count)
{
    struct gzip *gzip = plain->decompressor;
    z_stream *zlib = &gzip->zlib;
    zlib->next_out = to;
    zlib->avail_out = (uInt)room;
    while (zlib->avail_out == room) {
        if (zlib->avail_in == 0) {
            TRY(ck_stream_refill(gzip->packed, 0));
            take_chunk(gzip);
        }
        if (zlib->avail_in == 0) {
            if (gzip->in_member || gzip->lacks_end_block)
                return ck_fail(plain->job, CSTKIT_ERR_INPUT, "%s: the gzip data is cut off%s",
                               plain->name,
                               gzip->in_member ? "" : " (bgzip's end block is missing)");
            break;
        }
        TRY(inflate_some(gzip));
    }
    *count = room - zlib->avail_out;
    return true;
}

bool ck_gzip_attach(struct stream *packed, struct stream *plain)
{
    struct gzip *gzip = calloc(1, sizeof *gzip);
    if (!gzip)
        return fail_zlib(packed, Z_MEM_ERROR, NULL);
    TRY(ck_defer(packed->job, release_gzip, gzip, INFLATE_MEMORY));
    int result = inflateInit2(&gzip->zlib, GZIP_ONLY);
    if (result != Z_OK)
        return fail_zlib(packed, result, gzip->zlib.msg);
    gzip->packed = packed;
    take_chunk(gzip);
    plain->fill = fill_gzip;
    plain->decompressor = gzip;
    return true;
}
