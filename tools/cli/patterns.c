/* Patterns from the command line or a file: bytes, hexadecimal, or comma-separated token ids. */
#include "tools/cli/patterns.h"

#include "tools/cli/query.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct search {
    const cstkit_index *index;
    const cstkit_info *info;
    pattern_fn run;
    batch_fn run_batch;
    void *context;
    bool hex;
    const char *path; /* NULL for an operand */
    uint64_t line;
};

static const char *skip_blanks(const char *at, const char *end)
{
    while (at < end && isblank((unsigned char)*at))
        at++;
    return at;
}

/* The decoders return what is wrong, or NULL. The text is followed by a byte that is no digit. */
static const char *decode_hex(const char *at, const char *end, uint8_t *symbols, uint64_t *length)
{
    for (; (at = skip_blanks(at, end)) < end; at += 2) {
        if (end - at > 2 && at[0] == '0' && at[1] == 'x')
            at += 2;
        if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
            return "with --hex, a pattern is pairs of hexadecimal digits";
        symbols[(*length)++] = (uint8_t)strtoul((const char[]){at[0], at[1], '\0'}, NULL, 16);
    }
    return NULL;
}

static const char *decode_ids(const char *at, const char *end, size_t size, uint8_t *symbols,
                              uint64_t *length)
{
    while (at < end) {
        if (*length > 0 && *at++ != ',')
            break;
        at = skip_blanks(at, end);
        if (!isdigit((unsigned char)*at))
            break;
        char *past = NULL;
        uint64_t id = strtoull(at, &past, 10);
        if (id >> 8 * size)
            return size == 2 ? "a u16 id is at most 65535" : "a u32 id is at most 4294967295";
        memcpy(symbols + size * (*length)++, &id, size);
        at = skip_blanks(past, end);
        if (at == end)
            return NULL;
    }
    return "this index holds tokens, so a pattern is comma-separated ids, such as 17,0,4";
}

static int run_one(const struct search *search, const struct pattern *pattern)
{
    if (search->run)
        return exit_status_of(search->run(search->index, pattern), NULL);
    const struct pattern_batch batch = {&(cstkit_pattern){pattern->symbols, pattern->length},
                                        &(struct label){pattern->label, pattern->label_size}, 1};
    return search->run_batch(&batch, search->context);
}

static int search_one(const struct search *search, const char *text, size_t size)
{
    size_t symbol_size = search->info->symbol_size;
    struct pattern pattern = {text, size, search->path ? text : NULL, size};
    uint8_t *decoded = NULL;
    const char *fault = NULL;
    if (size > 0 && (search->hex || symbol_size > 1)) {
        decoded = calloc(size, symbol_size);
        if (!decoded)
            return out_of_memory();
        pattern.symbols = decoded;
        pattern.length = 0;
        fault = search->hex ? decode_hex(text, text + size, decoded, &pattern.length)
                            : decode_ids(text, text + size, symbol_size, decoded, &pattern.length);
    }
    int status = !fault         ? run_one(search, &pattern)
                 : search->path ? failure("%s:%" PRIu64 ": %s", search->path, search->line, fault)
                                : usage_error("%s, not '%s'", fault, text);
    free(decoded);
    return status;
}

static int search_line(struct search *search, const char *start, const char *end)
{
    if (++search->line == 1) {
        if (strncmp(start, "\xff\xfe", 2) == 0 || strncmp(start, "\xfe\xff", 2) == 0)
            return failure(
                "%s:1: the file is in UTF-16; convert it with `iconv -f UTF-16 -t UTF-8`",
                search->path);
        start += strncmp(start, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    }
    cstkit_format format = search->info->format;
    bool blanks_are_symbols =
        !search->hex && (format == CSTKIT_FORMAT_RAW || format == CSTKIT_FORMAT_LINES);
    if (!blanks_are_symbols) {
        start = skip_blanks(start, end);
        while (end > start && isblank((unsigned char)end[-1]))
            end--;
    }
    return start < end ? search_one(search, start, (size_t)(end - start)) : EXIT_DONE;
}

/* Lines end with LF, CRLF or CR, as in the input. */
static int search_file(struct search *search, FILE *file)
{
    char *text = NULL;
    size_t capacity = 0;
    int status = EXIT_DONE;
    while (status == EXIT_DONE && output_works()) {
        ssize_t size = getline(&text, &capacity, file);
        if (size < 0 || ferror(file)) {
            if (!feof(file))
                status = failure("cannot read %s: %s", search->path, strerror(errno));
            break;
        }
        const char *start = text, *end = text + size - (text[size - 1] == '\n');
        do {
            const char *stop = memchr(start, '\r', (size_t)(end - start));
            status = search_line(search, start, stop ? stop : end);
            start = stop ? stop + 1 : end;
        } while (start < end && status == EXIT_DONE);
    }
    free(text);
    return status;
}

static int search_all(const struct arguments *arguments, const cstkit_index *index, pattern_fn run,
                      batch_fn run_batch, void *context)
{
    struct search search = {.index = index,
                            .info = cstkit_index_info(index),
                            .run = run,
                            .run_batch = run_batch,
                            .context = context,
                            .hex = arguments->text[OPTION_HEX] != NULL,
                            .path = arguments->text[OPTION_PATTERNS]};
    if (search.hex && search.info->symbol_size > 1)
        return usage_error(
            "--hex is for bytes, but this index holds tokens: give comma-separated ids");
    if (!search.path)
        return search_one(&search, arguments->operands[1], strlen(arguments->operands[1]));
    if (strcmp(search.path, "-") == 0) {
        search.path = "standard input";
        return search_file(&search, stdin);
    }
    FILE *file = fopen(search.path, "re");
    if (!file)
        return failure("cannot read %s: %s", search.path, strerror(errno));
    int status = search_file(&search, file);
    (void)fclose(file);
    return status;
}

int for_each_pattern(const struct arguments *arguments, const cstkit_index *index, pattern_fn run)
{
    return search_all(arguments, index, run, NULL, NULL);
}

int for_each_batch(const struct arguments *arguments, const cstkit_index *index, batch_fn run,
                   void *context)
{
    return search_all(arguments, index, NULL, run, context);
}

void print_label(const struct pattern *pattern)
{
    if (pattern->label) {
        print_field(pattern->label, pattern->label_size);
        putchar('\t');
    }
}
