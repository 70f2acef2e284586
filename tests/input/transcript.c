#include "tests/input/transcript.h"

#include <stdio.h>

static bool record(struct transcript *transcript, const void *data, size_t size)
{
    EXPECT(transcript->size + size < sizeof transcript->text, "the transcript is full");
    memcpy(transcript->text + transcript->size, data, size);
    transcript->size += size;
    transcript->text[transcript->size] = '\0';
    return true;
}

static bool on_begin(void *context, cstkit_format format, bool collection)
{
    struct transcript *transcript = context;
    transcript->format = format;
    transcript->collection = collection;
    return true;
}

static bool on_document(void *context, const char *name)
{
    return record(context, "[", 1) && record(context, name, strlen(name)) &&
           record(context, "]", 1);
}

static bool on_symbols(void *context, const void *symbols, size_t count)
{
    struct transcript *transcript = context;
    return record(transcript, symbols, count << format_shift(transcript->format));
}

static bool on_event(const cstkit_event *event, void *user)
{
    struct transcript *transcript = user;
    size_t used = strlen(transcript->warnings);
    if (event->kind == CSTKIT_EVENT_WARNING)
        (void)snprintf(transcript->warnings + used, sizeof transcript->warnings - used, "%s\n",
                       event->message);
    return true;
}

const struct transcript *transcribe(const struct source *source, cstkit_format format,
                                    uint32_t flags, bool tiny)
{
    static struct transcript transcript;
    transcript.size = 0;
    transcript.text[0] = transcript.warnings[0] = transcript.error.message[0] = '\0';
    const cstkit_options options = {.size = sizeof options,
                                    .format = format,
                                    .flags = flags,
                                    .memory = 1024 * MIB,
                                    .threads = 1,
                                    .progress = on_event,
                                    .user = &transcript};
    const struct document_sink sink = {
        .begin = on_begin, .document = on_document, .symbols = on_symbols, .context = &transcript};
    struct job job;
    EXPECT(ck_job_begin(&job, &options), "%s", job.error.message);
    job.tiny = tiny;
    bool done = ck_input_read(&job, source, &sink);
    transcript.status = ck_job_end(&job, &transcript.error);
    EXPECT(done == (transcript.status == CSTKIT_OK), "the result and the status disagree");
    return &transcript;
}

const struct transcript *transcribe_bytes(const void *data, size_t size, cstkit_format format,
                                          bool tiny)
{
    return transcribe(&(struct source){.buffer = data, .buffer_size = size}, format, 0, tiny);
}

const struct transcript *transcribe_path(const char *path, cstkit_format format, uint32_t flags)
{
    return transcribe(&(struct source){.paths = &path, .path_count = 1}, format, flags, false);
}

void expect_text(const struct transcript *transcript, const char *text)
{
    EXPECT(transcript->status == CSTKIT_OK, "%s", transcript->error.message);
    EXPECT(transcript->size == strlen(text) && strcmp(transcript->text, text) == 0,
           "expected %.900s\nbut read %.900s", text, transcript->text);
}

void expect_error(const struct transcript *transcript, cstkit_status status, const char *words)
{
    EXPECT(transcript->status == status && strstr(transcript->error.message, words),
           "expected an error with '%s', got status %d, '%s'", words, transcript->status,
           transcript->error.message);
}

void write_text(const char *path, const char *text)
{
    write_file(path, text, strlen(text));
}
