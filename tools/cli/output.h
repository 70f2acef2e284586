/* Messages on standard error, and results that no name can break. */
#ifndef CK_TOOLS_OUTPUT_H
#define CK_TOOLS_OUTPUT_H

#include "tools/cli/command.h"

#include <stdio.h>

#define PRINTF_LIKE __attribute__((format(printf, 1, 2)))

/* Who is speaking. */
extern struct voice {
    const char *program;
    const char *command; /* NULL until it is known */
    bool silent;
} voice;

/* Each prints one line, after the program's name. Those that return a value give the exit status.
 */
void say(const char *format, ...) PRINTF_LIKE;
int failure(const char *format, ...) PRINTF_LIKE;
int usage_error(const char *format, ...) PRINTF_LIKE;
int out_of_memory(void);
/* What say() would print. */
struct line {
    char text[2304];
};
struct line line_of(const char *format, ...) PRINTF_LIKE;
/* Prints nothing for CSTKIT_OK. `error` is NULL for the calls that have no message. */
int exit_status_of(cstkit_status status, const cstkit_error *error);

/* False once a write to standard output has failed. Call it right after writing. */
bool output_works(void);
/* Flushes standard output. A failed write turns `status` into a failure, but a closed pipe does
 * not. */
int finish_output(int status);

/* Short texts, returned by value. */
struct phrase {
    char text[128];
};

struct phrase list_of(const char *const *words);
struct phrase size_phrase(uint64_t bytes);

/* ---- Escaping (escape.c) ---- */

/* A tab-separated field: \t, \n, \r, \\, and \xHH for quotes and other control characters. */
void print_field(const char *text, size_t size);
/* With its quotes, or null. A byte that is no UTF-8 is taken as Latin-1. */
void print_json_string(FILE *file, const char *text);
/* The size of the valid UTF-8 character that `text` starts with, or 0. `text` ends with a zero. */
size_t utf8_size(const char *text);

#endif
