/* Reads input and writes down what comes out. */
#ifndef CK_TEST_TRANSCRIPT_H
#define CK_TEST_TRANSCRIPT_H

#include "construct/input/input.h"
#include "tests/support/support.h"

struct transcript {
    cstkit_status status;
    cstkit_error error;
    char text[1 << 17]; /* "[NAME]SYMBOLS" for each document */
    size_t size;
    char warnings[4096];
    cstkit_format format;
    bool collection;
    bool in_document;
    size_t documents;     /* that have ended */
    size_t ended_at[64];  /* when dripped: the bytes that had been given when each one ended */
    const uint8_t *drips; /* the bytes to give */
    size_t dripped, drip_count;
    int tap;
};

/* With `tiny`, in chunks of 64 bytes. The result is valid until the next call. */
const struct transcript *transcribe(const struct source *source, cstkit_format format,
                                    uint32_t flags, bool tiny);
const struct transcript *transcribe_with(const struct source *source, cstkit_options options,
                                         bool tiny);
/* As a query of an index of the format `indexed`, from a pipe that gets one more byte whenever the
 * reader would wait. */
const struct transcript *transcribe_dripped(const void *data, size_t size, cstkit_format indexed,
                                            cstkit_options options);
const struct transcript *transcribe_bytes(const void *data, size_t size, cstkit_format format,
                                          bool tiny);
const struct transcript *transcribe_path(const char *path, cstkit_format format, uint32_t flags);

void expect_text(const struct transcript *transcript, const char *text);
void expect_error(const struct transcript *transcript, cstkit_status status, const char *words);
void write_text(const char *path, const char *text);

#endif
