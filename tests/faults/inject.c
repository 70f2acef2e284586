/* Counts calls, and picks the one that fails. */
#include "tests/faults/inject.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *name;
    int error;
} KINDS[] = {{"open", EMFILE},   {"read", EIO},      {"write", ENOSPC}, {"sync", EIO},
             {"rename", EIO},    {"remove", EIO},    {"close", EDQUOT}, {"lock", ENOLCK},
             {"memory", ENOMEM}, {"thread", EAGAIN}, {"change", EIO}};

static struct fault planned;
static atomic_bool armed;
static _Atomic uint64_t calls;

void fault_arm(struct fault fault)
{
    planned = fault;
    calls = 0;
    armed = true;
}

uint64_t fault_disarm(void)
{
    armed = false;
    return calls;
}

bool fault_has_struck(void)
{
    return planned.number > 0 && calls >= planned.number;
}

int fault_errno(enum call_kind kind)
{
    return KINDS[kind].error;
}

UNSANITIZED static bool is_counted(enum call_kind kind)
{
    bool changes = kind <= CALL_REMOVE && kind != CALL_READ;
    return armed && (kind == planned.kind || (changes && planned.kind == CALL_CHANGE));
}

bool fault_kills_next(enum call_kind kind)
{
    return is_counted(kind) && planned.signal == SIGKILL && calls + 1 == planned.number;
}

UNSANITIZED bool fault_strikes(enum call_kind kind)
{
    if (!is_counted(kind))
        return false;
    uint64_t number = ++calls;
    if (planned.number == 0 || number < planned.number ||
        (number > planned.number && !planned.lasting))
        return false;
    if (planned.signal) {
        kill(getpid(), planned.signal);
        return false;
    }
    errno = fault_errno(kind);
    return true;
}

static void print_calls(void)
{
    fprintf(stderr, "calls: %" PRIu64 "\n", fault_disarm());
}

__attribute__((constructor)) static void arm_from_environment(void)
{
    const char *text = getenv("FAULT");
    if (!text)
        return;
    size_t length = strcspn(text, " ");
    char *rest;
    struct fault fault = {.number = strtoull(text + length, &rest, 10)};
    fault.signal = (int)strtol(rest, NULL, 10);
    while (strncmp(text, KINDS[fault.kind].name, length) != 0)
        if (fault.kind++ == CALL_CHANGE)
            abort();
    if (fault.number == 0)
        atexit(print_calls);
    fault_arm(fault);
}
