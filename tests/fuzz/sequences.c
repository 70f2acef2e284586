/* Whatever the reader accepts must be clean residues and names, and the text file and the document
 * table must hold exactly those. */
#include "construct/input/input.h"
#include "lib/bits/vector.h"
#include "tests/fuzz/fuzz.h"

/* Compressed input can hold far more than is worth checking. */
enum { MOST_SYMBOLS = 1 << 18, MOST_DOCUMENTS = 1 << 12 };

struct reading {
    struct job *job;
    size_t length, documents;
    uint64_t symbols[MOST_SYMBOLS];
    size_t starts[MOST_DOCUMENTS];
    const char *names[MOST_DOCUMENTS];
};

static bool has_room(const struct reading *reading, size_t count)
{
    return (count < MOST_SYMBOLS - reading->length && reading->documents < MOST_DOCUMENTS) ||
           ck_fail(reading->job, CSTKIT_CANCELLED, "too long to check");
}

static bool begin(void *context, cstkit_format format, bool collection)
{
    const struct reading *reading = context;
    REQUIRE(collection && format == reading->job->options.format);
    return true;
}

static bool add_document(void *context, const char *name)
{
    struct reading *reading = context;
    REQUIRE(!strpbrk(name, " \t\r\n"));
    TRY(has_room(reading, 1));
    if (reading->documents > 0)
        reading->symbols[reading->length++] = CSTKIT_SEPARATOR;
    reading->starts[reading->documents] = reading->length;
    reading->names[reading->documents++] = ck_format(reading->job, "%s", name);
    return true;
}

static bool add_symbols(void *context, const void *symbols, size_t count)
{
    struct reading *reading = context;
    const bool folded = !(reading->job->options.flags & CSTKIT_KEEP_CASE);
    REQUIRE(reading->documents > 0);
    TRY(has_room(reading, count));
    for (size_t k = 0; k < count; k++) {
        const uint32_t symbol = symbol_at(symbols, 0, k);
        REQUIRE(symbol != '\n' && symbol != '\r' && !(folded && symbol >= 'a' && symbol <= 'z'));
        reading->symbols[reading->length++] = symbol;
    }
    return true;
}

static void check_text(struct job *job, const struct source *source, struct reading *reading)
{
    static uint64_t codes[MOST_SYMBOLS];
    struct file *file = fuzz_file(job, NULL, 0);
    struct corpus corpus;
    struct vector text;
    reading->symbols[reading->length++] = CSTKIT_SENTINEL;
    REQUIRE(ck_text_write(job, source, file, &corpus));
    REQUIRE(ck_vector_open(job, file, 0, corpus.integer ? STORED_WIDTH : 8, &text));
    REQUIRE(text.length == reading->length && corpus.length == reading->length);
    REQUIRE(ck_vector_read(job, &text, 0, text.length, codes));
    for (size_t k = 0; k < text.length; k++)
        REQUIRE(ck_symbol_of(&corpus, codes[k]) == reading->symbols[k]);
    REQUIRE(corpus.documents == reading->documents);
    for (size_t k = 0; k < reading->documents; k++)
        REQUIRE(corpus.starts[k] == reading->starts[k] &&
                strcmp(corpus.names + corpus.name_offsets[k], reading->names[k]) == 0);
}

void fuzz_sequences(cstkit_format format, const uint8_t *data, size_t size)
{
    static struct reading reading;
    struct job job;
    fuzz_begin(&job, format, size & 2 ? CSTKIT_KEEP_CASE : 0, size & 1);
    reading.job = &job;
    reading.length = reading.documents = 0;
    const struct source source = {.buffer = data, .buffer_size = size};
    const struct document_sink sink = {
        .begin = begin, .document = add_document, .symbols = add_symbols, .context = &reading};
    const bool read = ck_input_read(&job, &source, &sink);
    if (read && reading.documents > 0)
        check_text(&job, &source, &reading);
    REQUIRE(read == (fuzz_end(&job) == CSTKIT_OK));
}
