/* Stand-ins for the calls on files. */
#include "tests/faults/inject.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

STAND_IN int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0600;
    va_end(rest);
    /* The command samples its memory there by the clock, so these calls have no fixed number. */
    const bool sampled = strncmp(path, "/proc/self/stat", strlen("/proc/self/stat")) == 0;
    return !sampled && fault_strikes(CALL_OPEN) ? -1 : NEXT(open)(path, flags, mode);
}

STAND_IN int mkdir(const char *path, mode_t mode)
{
    return fault_strikes(CALL_OPEN) ? -1 : NEXT(mkdir)(path, mode);
}

STAND_IN ssize_t read(int file, void *to, size_t size)
{
    return fault_strikes(CALL_READ) ? -1 : NEXT(read)(file, to, size);
}

STAND_IN ssize_t pread(int file, void *to, size_t size, off_t offset)
{
    return fault_strikes(CALL_READ) ? -1 : NEXT(pread)(file, to, size, offset);
}

STAND_IN ssize_t pwrite(int file, const void *from, size_t size, off_t offset)
{
    if (fault_kills_next(CALL_WRITE))
        (void)!NEXT(pwrite)(file, from, size / 2, offset);
    return fault_strikes(CALL_WRITE) ? -1 : NEXT(pwrite)(file, from, size, offset);
}

STAND_IN int ftruncate(int file, off_t size)
{
    return fault_strikes(CALL_WRITE) ? -1 : NEXT(ftruncate)(file, size);
}

STAND_IN int fallocate(int file, int mode, off_t offset, off_t size)
{
    return fault_strikes(CALL_WRITE) ? -1 : NEXT(fallocate)(file, mode, offset, size);
}

/* Only a file that was written can fail here, and the descriptor is gone all the same. */
STAND_IN int close(int file)
{
    const bool written = (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDWR;
    const int result = NEXT(close)(file);
    return written && fault_strikes(CALL_CLOSE) ? -1 : result;
}

STAND_IN int flock(int file, int operation)
{
    return fault_strikes(CALL_LOCK) ? -1 : NEXT(flock)(file, operation);
}

/* A stopped command gives its build a second to clean up, which a loaded machine may not leave. */
STAND_IN unsigned alarm(unsigned seconds)
{
    return NEXT(alarm)(seconds * 300);
}

/* No test cuts the power, and thousands of real syncs would be slow. */
STAND_IN int fsync(int file)
{
    (void)file;
    return fault_strikes(CALL_SYNC) ? -1 : 0;
}

STAND_IN int rename(const char *from, const char *to)
{
    return fault_strikes(CALL_RENAME) ? -1 : NEXT(rename)(from, to);
}

STAND_IN int unlink(const char *path)
{
    return fault_strikes(CALL_REMOVE) ? -1 : NEXT(unlink)(path);
}

STAND_IN int rmdir(const char *path)
{
    return fault_strikes(CALL_REMOVE) ? -1 : NEXT(rmdir)(path);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
