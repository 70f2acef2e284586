#include "construct/input/npy.h"

#include <stdlib.h>

/* That of version 1. A longer header belongs to an array of records. */
#define MAX_HEADER_SIZE 65535u

static bool fail(const struct stream *stream, const char *cause)
{
    return ck_fail(stream->job, CSTKIT_ERR_INPUT, "%s: %s", stream->name, cause);
}

static bool fail_damaged(const struct stream *stream)
{
    return fail(stream, "the NumPy header is damaged");
}

static bool take_bytes(struct stream *stream, void *to, size_t size)
{
    for (size_t done = 0; done < size;) {
        TRY(stream->size > 0 || ck_stream_refill(stream, 0));
        if (stream->size == 0)
            return fail(stream, "the NumPy header is cut off");
        const size_t part = min64(size - done, stream->size);
        memcpy((uint8_t *)to + done, stream->data, part);
        ck_stream_drop(stream, part);
        done += part;
    }
    return true;
}

static const char *skip_spaces(const char *at)
{
    return at + strspn(at, " \t\r\n");
}

static bool is_quote(char character)
{
    return character == '\'' || character == '"';
}

/* The header is a Python dictionary. Returns where the value of `key` starts, or "". */
static const char *value_of(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    if (!at || !is_quote(at[strlen(key)]))
        return "";
    at = skip_spaces(at + strlen(key) + 1);
    return *at == ':' ? skip_spaces(at + 1) : "";
}

static const char *kind_name(char kind)
{
    static const char kinds[] = "fcbOSUMm";
    static const char *const names[] = {"floating-point numbers",
                                        "complex numbers",
                                        "booleans",
                                        "pickled Python objects",
                                        "strings",
                                        "strings",
                                        "dates",
                                        "durations"};
    const char *found = kind ? strchr(kinds, kind) : NULL;
    return found ? names[found - kinds] : "records or other items";
}

/* A type such as '<u2'. */
static bool read_type(const struct stream *stream, const char *at, struct npy_array *array)
{
    if (!is_quote(*at) && *at != '[')
        return fail_damaged(stream);
    at += is_quote(*at);
    array->big_endian = *at == '>';
    at += *at && strchr("<>|=", *at);
    if (*at != 'u' && *at != 'i')
        return ck_fail(stream->job, CSTKIT_ERR_INPUT,
                       "%s: the NumPy array holds %s, but token ids are integers", stream->name,
                       kind_name(*at));
    if (!at[1] || !strchr("1248", at[1]) || !is_quote(at[2]))
        return fail_damaged(stream);
    array->is_signed = *at == 'i';
    array->item_size = (unsigned)(at[1] - '0');
    return true;
}

/* A tuple such as (6,) or, from Python 2, (2L, 3L). */
static bool read_shape(const struct stream *stream, const char *at, struct npy_array *array)
{
    if (*at != '(')
        return fail_damaged(stream);
    unsigned dimensions = 0;
    array->count = 1;
    for (at = skip_spaces(at + 1); *at != ')'; at = skip_spaces(at + (*at == ','))) {
        if (*at < '0' || *at > '9')
            return fail_damaged(stream);
        char *past = NULL;
        const uint64_t length = strtoull(at, &past, 10);
        if (__builtin_mul_overflow(array->count, length, &array->count))
            return fail_damaged(stream);
        dimensions += dimensions > 0 || length != 1;
        array->row_length = dimensions == 2 ? length : 0;
        at = skip_spaces(past + (*past == 'L'));
    }
    return dimensions <= 2 ||
           fail(stream, "the NumPy array has more than two dimensions; save it as one list of "
                        "ids, or with a row for each document");
}

static bool read_dictionary(const struct stream *stream, const char *header,
                            struct npy_array *array)
{
    TRY(read_type(stream, value_of(header, "descr"), array) &&
        read_shape(stream, value_of(header, "shape"), array));
    const char *order = value_of(header, "fortran_order");
    if (strncmp(order, "False", 5) == 0)
        return true;
    if (strncmp(order, "True", 4) != 0)
        return fail_damaged(stream);
    return array->row_length <= 1 ||
           fail(stream, "the NumPy array is stored by columns (Fortran order); save "
                        "numpy.ascontiguousarray() of it");
}

bool ck_npy_read_header(struct stream *stream, struct npy_array *array)
{
    *array = (struct npy_array){0};
    uint8_t start[sizeof NPY_MAGIC + 1] = {0}; /* the magic, the major and the minor version */
    TRY(take_bytes(stream, start, sizeof start));
    const unsigned version = start[sizeof start - 2];
    if (version < 1 || version > 3)
        return ck_fail(stream->job, CSTKIT_ERR_INPUT,
                       "%s: the NumPy header has version %u; this cstkit reads 1 to 3",
                       stream->name, version);
    uint32_t size = 0;
    TRY(take_bytes(stream, &size, version == 1 ? 2 : 4));
    /* The dictionary comes first, so what is left over is padding or part of a type to refuse. */
    char *header = ck_alloc(stream->job, min64(size, MAX_HEADER_SIZE) + 1, 1);
    TRY(header && take_bytes(stream, header, min64(size, MAX_HEADER_SIZE)) &&
        read_dictionary(stream, header, array));
    for (uint64_t done = MAX_HEADER_SIZE; done < size; done += MAX_HEADER_SIZE)
        TRY(take_bytes(stream, header, min64(size - done, MAX_HEADER_SIZE)));
    ck_free(stream->job, header);
    return true;
}
