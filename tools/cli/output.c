#include "tools/cli/output.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

struct voice voice = {.program = "cstkit"};

static int output_errno;

static struct line compose(const char *format, va_list values, bool point_to_help)
{
    char message[2048];
    (void)vsnprintf(message, sizeof message, format, values);
    for (char *at = message; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\x7f')
            *at = '?';
    struct line line;
    if (point_to_help)
        (void)snprintf(line.text, sizeof line.text, "%s: %s (see '%s %s%s--help')\n", voice.program,
                       message, voice.program, voice.command ? voice.command : "",
                       voice.command ? " " : "");
    else
        (void)snprintf(line.text, sizeof line.text, "%s: %s\n", voice.program, message);
    return line;
}

struct line line_of(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const struct line line = compose(format, values, false);
    va_end(values);
    return line;
}

#define SAY_LINE(format, point_to_help)                                  \
    do {                                                                 \
        va_list values;                                                  \
        va_start(values, format);                                        \
        const struct line line = compose(format, values, point_to_help); \
        va_end(values);                                                  \
        if (!voice.silent)                                               \
            (void)fputs(line.text, stderr);                              \
    } while (0)

void say(const char *format, ...)
{
    SAY_LINE(format, false);
}

int failure(const char *format, ...)
{
    SAY_LINE(format, false);
    return EXIT_FAILED;
}

int usage_error(const char *format, ...)
{
    SAY_LINE(format, true);
    return EXIT_USAGE;
}

int out_of_memory(void)
{
    return failure("out of memory");
}

int exit_status_of(cstkit_status status, const cstkit_error *error)
{
    if (status == CSTKIT_OK)
        return EXIT_DONE;
    say("%s", error ? error->message : cstkit_status_message(status));
    return status == CSTKIT_ERR_ARGUMENT ? EXIT_USAGE : EXIT_FAILED;
}

bool output_works(void)
{
    if (output_errno == 0 && ferror_unlocked(stdout))
        output_errno = errno != 0 ? errno : EIO;
    return output_errno == 0;
}

int finish_output(int status)
{
    if (output_works())
        (void)fflush(stdout);
    /* NFS reports a failed write only when a descriptor of the file is closed. */
    const int copy = output_works() ? dup(STDOUT_FILENO) : -1;
    if (copy >= 0 && close(copy) != 0 && errno != EINTR)
        output_errno = errno;
    if (output_works() || output_errno == EPIPE || status != EXIT_DONE)
        return status;
    return failure("cannot write to standard output: %s", strerror(output_errno));
}

struct phrase list_of(const char *const *words)
{
    struct phrase list = {""};
    for (size_t i = 0; words[i]; i++) {
        size_t used = strlen(list.text);
        (void)snprintf(list.text + used, sizeof list.text - used, "%s%s", i > 0 ? ", " : "",
                       words[i]);
    }
    return list;
}

struct phrase size_phrase(uint64_t bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    double value = (double)bytes;
    size_t unit = 0;
    for (; value >= 1024; unit++)
        value /= 1024;
    struct phrase size;
    (void)snprintf(size.text, sizeof size.text, "%.*f %s", unit > 0, value, units[unit]);
    return size;
}
