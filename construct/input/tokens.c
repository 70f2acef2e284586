/* Token ids, bare or from a NumPy array, and the documents that separators and rows cut them into.
 */
#include "construct/input/formats.h"

#include <inttypes.h>

struct tokens {
    struct parser *parser;
    struct stream *stream;
    unsigned shift;
    bool separated;
    uint32_t separator;
    uint64_t row_length; /* UINT64_MAX without rows */
    uint64_t done;       /* ids so far */
    uint64_t documents;
    bool in_document;
};

/* The place of the first separator, or `count`. */
static size_t find_separator(const struct tokens *tokens, const void *ids, size_t count)
{
    size_t at = tokens->separated ? 0 : count;
    while (at < count && symbol_at(ids, tokens->shift, at) != tokens->separator)
        at++;
    return at;
}

static bool add_ids(struct tokens *tokens, const uint8_t *ids, size_t count)
{
    struct parser *parser = tokens->parser;
    while (count > 0) {
        TRY(tokens->in_document || ck_start_numbered(parser, ++tokens->documents));
        const uint64_t row_left = tokens->row_length - tokens->done % tokens->row_length;
        const size_t most = min64(count, row_left);
        const size_t length = find_separator(tokens, ids, most);
        const size_t used = min64(length + 1, most);
        parser->seen_separator |= length < most;
        tokens->in_document = length == most && used < row_left;
        TRY(add_symbols(parser, ids, length) && (tokens->in_document || end_document(parser)));
        tokens->done += used;
        ids += used << tokens->shift;
        count -= used;
    }
    return true;
}

static bool read_bare(struct tokens *tokens)
{
    struct stream *stream = tokens->stream;
    for (;;) {
        const size_t odd = stream->size & low_bits(tokens->shift);
        if (odd > 0 && stream->ended)
            return ck_fail(stream->job, CSTKIT_ERR_INPUT,
                           "%s: the last token is cut off: the size is no multiple of %u bytes",
                           stream->name, 1u << tokens->shift);
        TRY(add_ids(tokens, stream->data, stream->size >> tokens->shift));
        if (stream->ended)
            return true;
        TRY(ck_stream_refill(stream, odd));
    }
}

/* A negative item is extended to 64 bits, and so is greater than any id. */
INLINE uint64_t load_item(const struct npy_array *array, const uint8_t *at, unsigned size)
{
    const unsigned unused = 64 - 8 * size;
    uint64_t item = 0;
    memcpy(&item, at, size);
    item = array->big_endian ? __builtin_bswap64(item) : item << unused;
    return array->is_signed ? (uint64_t)((int64_t)item >> unused) : item >> unused;
}

/* Returns how many items fit an id, up to the first that does not. */
INLINE size_t convert_sized(const struct npy_array *array, const uint8_t *items, size_t count,
                            unsigned size, unsigned shift, void *ids)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t item = load_item(array, items + i * size, size);
        if (item >> (8u << shift))
            return i;
        set_symbol(ids, shift, i, item);
    }
    return count;
}

static size_t convert(const struct npy_array *array, const uint8_t *items, size_t count,
                      unsigned shift, void *ids)
{
    switch (array->item_size) {
    case 1:
        return convert_sized(array, items, count, 1, shift, ids);
    case 2:
        return convert_sized(array, items, count, 2, shift, ids);
    case 4:
        return convert_sized(array, items, count, 4, shift, ids);
    default:
        return convert_sized(array, items, count, 8, shift, ids);
    }
}

static bool fail_item(const struct tokens *tokens, const struct npy_array *array, const uint8_t *at)
{
    const uint64_t item = load_item(array, at, array->item_size);
    const bool negative = array->is_signed && (int64_t)item < 0;
    return ck_fail(tokens->stream->job, CSTKIT_ERR_INPUT,
                   "%s: item %" PRIu64 " of the NumPy array is %s%" PRIu64 ", but %s",
                   tokens->stream->name, tokens->done, negative ? "-" : "", negative ? -item : item,
                   negative            ? "no id is negative"
                   : item > UINT32_MAX ? "an id is at most 4294967295"
                                       : "a u16 id is at most 65535; such ids need --format u32");
}

static bool add_items(struct tokens *tokens, const struct npy_array *array, size_t count)
{
    const uint8_t *items = tokens->stream->data;
    uint8_t *ids = tokens->parser->symbols;
    while (count > 0) {
        const size_t part = min64(count, tokens->stream->capacity >> tokens->shift);
        const size_t good = convert(array, items, part, tokens->shift, ids);
        items += good * array->item_size;
        TRY(add_ids(tokens, ids, good) && (good == part || fail_item(tokens, array, items)));
        count -= part;
    }
    return true;
}

static bool read_array(struct tokens *tokens, const struct npy_array *array)
{
    struct stream *stream = tokens->stream;
    for (;;) {
        const size_t count = min64(stream->size / array->item_size, array->count - tokens->done);
        const size_t left = stream->size - count * array->item_size;
        TRY(add_items(tokens, array, count));
        if (tokens->done == array->count && left > 0)
            return ck_fail(stream->job, CSTKIT_ERR_INPUT,
                           "%s: more bytes follow the NumPy array; give each array as a file of "
                           "its own",
                           stream->name);
        if (stream->ended)
            return tokens->done == array->count ||
                   ck_fail(stream->job, CSTKIT_ERR_INPUT,
                           "%s: the NumPy array is cut off: it has %" PRIu64 " of %" PRIu64
                           " items",
                           stream->name, tokens->done, array->count);
        TRY(ck_stream_refill(stream, left));
    }
}

bool ck_parse_tokens(struct parser *parser, struct stream *stream, const char *path, unsigned shift,
                     const struct npy_array *array)
{
    const cstkit_options *options = &parser->job->options;
    const bool has_rows = array && array->row_length > 0;
    struct tokens tokens = {
        .parser = parser,
        .stream = stream,
        .shift = shift,
        .separated = options->flags & CSTKIT_USE_SEPARATOR,
        .separator = (uint32_t)options->separator,
        .row_length = has_rows ? array->row_length : UINT64_MAX,
    };
    ck_numbering_begin(parser, stream);
    /* Where nothing cuts it, the file is a document, even if it is empty. */
    tokens.in_document = !tokens.separated && !has_rows;
    TRY(!tokens.in_document || start_document(parser, path));
    TRY(array ? read_array(&tokens, array) : read_bare(&tokens));
    return !tokens.in_document || end_document(parser);
}
