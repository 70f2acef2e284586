/* Makes one chosen call of the C library fail, or raises a signal there. Linked into a program, it
 * stands in front of libc for that program and all its shared libraries.
 *
 * The command's copy takes its fault from the environment: FAULT="KIND NUMBER [SIGNAL]". With
 * NUMBER 0 nothing fails, and "calls: COUNT" is printed at exit. */
#ifndef CK_TESTS_INJECT_H
#define CK_TESTS_INJECT_H

#include <stdbool.h>
#include <stdint.h>

enum call_kind {
    CALL_OPEN,   /* and mkdir; fails with EMFILE */
    CALL_READ,   /* EIO */
    CALL_WRITE,  /* and growing a file; ENOSPC */
    CALL_SYNC,   /* EIO */
    CALL_RENAME, /* EIO */
    CALL_REMOVE, /* EIO */
    CALL_CLOSE,  /* of a file open for writing, as on NFS; EDQUOT */
    CALL_LOCK,   /* ENOLCK */
    CALL_MEMORY, /* malloc and its kin, mmap, operator new; ENOMEM */
    CALL_THREAD, /* EAGAIN */
    CALL_CHANGE  /* any call from CALL_OPEN to CALL_REMOVE but CALL_READ */
};

struct fault {
    enum call_kind kind;
    uint64_t number; /* of the call among those of its kind, from 1; 0 only counts */
    int signal;      /* raised in place of the failure; SIGKILL comes halfway through a write */
    bool lasting;    /* all later calls of the kind fail too */
};

void fault_arm(struct fault fault);
/* Returns the number of calls of the fault's kind since it was armed. */
uint64_t fault_disarm(void);
/* Whether the last run got as far as the planned call. With threads, runs differ by a few calls. */
bool fault_has_struck(void);
int fault_errno(enum call_kind kind);

struct holdings {
    int64_t blocks; /* stays 0 under AddressSanitizer, which finds lost blocks itself */
    int64_t mapped_bytes;
};
struct holdings fault_holdings(void);

/* ---- For the stand-ins ---- */

/* They run before the sanitizers are set up. */
#define UNSANITIZED __attribute__((no_sanitize("address", "undefined")))
#define STAND_IN __attribute__((visibility("default"))) UNSANITIZED
/* The function that a stand-in hides, looked up once. Needs <dlfcn.h>. */
#define NEXT(name)                          \
    __extension__({                         \
        static void *_Atomic next;          \
        if (!next)                          \
            next = dlsym(RTLD_NEXT, #name); \
        (__typeof__(&(name)))(void *)next;  \
    })

/* Counts a call. If it is to fail, sets errno and returns true. */
bool fault_strikes(enum call_kind kind);
/* Whether the next call of this kind will be the process's last. */
bool fault_kills_next(enum call_kind kind);

#endif
