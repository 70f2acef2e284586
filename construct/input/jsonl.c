/* JSON Lines, through yajl. It gets whole lines: it would read a string that comes in pieces anew
 * with each piece. */
#include "construct/input/formats.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdlib.h>
#include <yajl/yajl_parse.h>

#define MAX_NESTING 1000u
#define ESCAPE_SIZE 6u /* \uXXXX */

struct field {
    const char *key; /* NULL if it is not wanted */
    size_t key_size;
    bool is_next; /* the coming value is its own */
    bool found;
};

struct records {
    struct parser *parser;
    struct lines lines;
    yajl_handle yajl;
    jmp_buf no_memory;
    uint8_t *long_line; /* gathers one that comes in pieces */
    size_t long_capacity;

    /* Of the current line. */
    uint8_t *line;
    unsigned depth;
    bool has_object;
    struct field text, name;
    size_t text_size;
};

/* ---- Memory ---- */

static void *resize(struct records *records, void *memory, size_t size)
{
    struct job *job = records->parser->job;
    if (size <= ck_memory_left(job))
        return ck_grow(job, memory, size, 1);
    ck_fail(job, CSTKIT_ERR_MEMORY, "%s:%" PRIu64 ": the line is too long to parse in %s of memory",
            records->lines.stream->name, records->lines.number,
            ck_size_text(job->memory_limit).text);
    return NULL;
}

/* yajl does not check for NULL. All that it holds is the job's, so it is safe to jump out of it. */
static void *reallocate(void *context, void *memory, size_t size)
{
    struct records *records = context;
    void *resized = resize(records, memory, size);
    if (!resized)
        longjmp(records->no_memory, 1);
    return resized;
}

static void *allocate(void *context, size_t size)
{
    return reallocate(context, NULL, size);
}

static void deallocate(void *context, void *memory)
{
    ck_free(((struct records *)context)->parser->job, memory);
}

/* ---- What yajl finds ---- */

enum kind { STRING, NUMBER, OBJECT, OTHER };

static bool take_name(struct records *records, const void *name, size_t size)
{
    if (size > MAX_NAME_LENGTH)
        return ck_lines_fail(&records->lines, "the name is longer than the limit of %u bytes",
                             MAX_NAME_LENGTH);
    if (memchr(name, 0, size))
        return ck_lines_fail(&records->lines, "the name has a zero byte");
    memcpy(records->parser->name, name, size);
    records->parser->name[size] = '\0';
    return true;
}

static bool on_value(struct records *records, enum kind kind, const void *value, size_t size)
{
    const struct lines *lines = &records->lines;
    if (records->depth == 0) {
        if (records->has_object)
            return ck_lines_fail(lines, "more follows the line's JSON object");
        records->has_object = true;
        return kind == OBJECT || ck_lines_fail(lines, "the line is no JSON object; `jq -c '.[]'` "
                                                      "turns an array of them into lines");
    }
    if (records->name.is_next) {
        if (kind != STRING && kind != NUMBER)
            return ck_lines_fail(lines, "the field '%.80s' is neither a string nor a number",
                                 records->name.key);
        TRY(take_name(records, value, size));
    }
    if (records->text.is_next) {
        if (kind != STRING)
            return ck_lines_fail(lines, "the field '%.80s' is not a string", records->text.key);
        /* Unescaping never lengthens, so it fits the part of the line that yajl is done with. */
        memmove(records->line, value, size);
        records->text_size = size;
    }
    records->name.is_next = records->text.is_next = false;
    return true;
}

static int on_null(void *records)
{
    return on_value(records, OTHER, NULL, 0);
}

static int on_boolean(void *records, int value)
{
    (void)value;
    return on_value(records, OTHER, NULL, 0);
}

static int on_number(void *records, const char *digits, size_t size)
{
    return on_value(records, NUMBER, digits, size);
}

static int on_string(void *records, const unsigned char *text, size_t size)
{
    return on_value(records, STRING, text, size);
}

static bool nest(struct records *records, enum kind kind)
{
    TRY(on_value(records, kind, NULL, 0));
    return ++records->depth <= MAX_NESTING ||
           ck_lines_fail(&records->lines, "the JSON is nested deeper than the limit of %u",
                         MAX_NESTING);
}

static int on_object(void *records)
{
    return nest(records, OBJECT);
}

static int on_array(void *records)
{
    return nest(records, OTHER);
}

static int on_close(void *records)
{
    ((struct records *)records)->depth--;
    return true;
}

static bool match_key(const struct lines *lines, struct field *field, const void *key, size_t size)
{
    field->is_next = field->key && size == field->key_size && memcmp(key, field->key, size) == 0;
    if (field->is_next && field->found)
        return ck_lines_fail(lines, "the field '%.80s' occurs twice", field->key);
    field->found |= field->is_next;
    return true;
}

static int on_key(void *context, const unsigned char *key, size_t size)
{
    struct records *records = context;
    return records->depth > 1 || (match_key(&records->lines, &records->text, key, size) &&
                                  match_key(&records->lines, &records->name, key, size));
}

static const yajl_callbacks callbacks = {
    .yajl_null = on_null,
    .yajl_boolean = on_boolean,
    .yajl_number = on_number,
    .yajl_string = on_string,
    .yajl_start_map = on_object,
    .yajl_map_key = on_key,
    .yajl_end_map = on_close,
    .yajl_start_array = on_array,
    .yajl_end_array = on_close,
};

/* ---- Lines ---- */

enum half { NO_HALF, HIGH_HALF, LOW_HALF };

static enum half surrogate_at(const uint8_t *at, const uint8_t *end)
{
    if (end - at < ESCAPE_SIZE || at[0] != '\\' || at[1] != 'u' || (at[2] | 0x20) != 'd')
        return NO_HALF;
    const char digits[] = {(char)at[3], (char)at[4], (char)at[5], '\0'};
    if (strspn(digits, "0123456789abcdefABCDEF") < 3)
        return NO_HALF;
    const unsigned long value = strtoul(digits, NULL, 16);
    return value < 0x800 ? NO_HALF : value < 0xc00 ? HIGH_HALF : LOW_HALF;
}

/* Half a pair is valid JSON, and common where a text was cut short, but it has no UTF-8. yajl would
 * swallow the character after it. */
static bool mend_surrogates(struct records *records, size_t size)
{
    struct parser *parser = records->parser;
    const uint8_t *end = records->line + size;
    bool mended = false;
    for (uint8_t *at = records->line; end - at >= ESCAPE_SIZE; at += 2) {
        at = memchr(at, '\\', (size_t)(end - at) - 1);
        if (!at)
            break;
        const enum half half = surrogate_at(at, end);
        if (half == HIGH_HALF && surrogate_at(at + ESCAPE_SIZE, end) == LOW_HALF) {
            at += ESCAPE_SIZE;
        } else if (half != NO_HALF) {
            memcpy(at + 2, (const char[]){'f', 'f', 'f', 'd'}, 4);
            mended = true;
        }
    }
    if (!mended || parser->warned_of_surrogate)
        return true;
    parser->warned_of_surrogate = true;
    return ck_report(parser->job, CSTKIT_EVENT_WARNING,
                     "%s:%" PRIu64 ": half a surrogate pair; it and others like it become U+FFFD",
                     records->lines.stream->name, records->lines.number);
}

static bool gather_line(struct records *records, size_t *size)
{
    struct lines *lines = &records->lines;
    skip_mark(lines);
    records->line = lines->stream->data + (lines->data - lines->stream->data);
    *size = lines->size;
    if (lines->ends)
        return true;
    for (*size = 0;;) {
        if (*size + lines->size >= records->long_capacity) {
            records->long_capacity = *size + *size / 2 + lines->stream->capacity + 1;
            TRY(records->long_line = resize(records, records->long_line, records->long_capacity));
        }
        records->line = records->long_line;
        memcpy(records->line + *size, lines->data, lines->size);
        *size += lines->size;
        if (lines->ends)
            return true;
        TRY(ck_lines_next(lines));
    }
}

static bool feed(struct records *records, const uint8_t *bytes, size_t size)
{
    if (yajl_parse(records->yajl, bytes, size) == yajl_status_ok)
        return true;
    TRY(job_ok(records->parser->job));
    const char *cause = (const char *)yajl_get_error(records->yajl, 0, NULL, 0);
    return ck_lines_fail(&records->lines, "the line is no valid JSON (%.*s)",
                         (int)strcspn(cause, ".\n"), cause);
}

static bool check_found(const struct records *records, const struct field *field,
                        const char *option)
{
    return field->found || !field->key ||
           ck_lines_fail(&records->lines, "the object has no field '%.80s'; name another with %s",
                         field->key, option);
}

static bool read_line(struct records *records)
{
    struct parser *parser = records->parser;
    size_t size = 0;
    records->has_object = records->text.found = records->name.found = false;
    TRY(gather_line(records, &size) && mend_surrogates(records, size));
    /* The line's end shows up a string or word that is still open. */
    TRY(feed(records, records->line, size) && feed(records, (const uint8_t *)"\n", 1));
    if (records->depth > 0)
        return ck_lines_fail(&records->lines, "the JSON object does not end on its line; `jq -c .` "
                                              "puts each on one");
    if (!records->has_object)
        return true;
    TRY(check_found(records, &records->text, "--text-field") &&
        check_found(records, &records->name, "--name-field"));
    TRY(records->name.key ? start_document(parser, parser->name)
                          : ck_start_numbered(parser, records->lines.number));
    return add_symbols(parser, records->line, records->text_size) && end_document(parser);
}

static bool read_lines(struct records *records)
{
    yajl_alloc_funcs allocator = {allocate, reallocate, deallocate, records};
    records->yajl = yajl_alloc(&callbacks, &allocator, records);
    yajl_config(records->yajl, yajl_allow_multiple_values, 1);
    struct lines *lines = &records->lines;
    for (;;) {
        TRY(ck_lines_next(lines));
        if (lines->finished)
            break;
        TRY(read_line(records));
    }
    yajl_free(records->yajl);
    ck_free(records->parser->job, records->long_line);
    return records->name.key || ck_lines_warn_of_cr(lines, lines->first_lone_cr, RENUMBERED);
}

static struct field field_of(const char *key)
{
    return (struct field){.key = key, .key_size = key ? strlen(key) : 0};
}

bool ck_parse_jsonl(struct parser *parser, struct stream *stream)
{
    const cstkit_options *options = &parser->job->options;
    struct records records = {
        .parser = parser,
        .text = field_of(options->text_field ? options->text_field : "text"),
        .name = field_of(options->name_field),
    };
    ck_numbering_begin(parser, stream);
    ck_lines_begin(stream, &records.lines);
    if (setjmp(records.no_memory) != 0)
        return false;
    return read_lines(&records);
}
