/* Stand-ins for the calls that allocate. */
#include "tests/faults/inject.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved names */

#ifdef __has_feature
#if __has_feature(address_sanitizer) && !defined __SANITIZE_ADDRESS__
#define __SANITIZE_ADDRESS__ 1
#endif
#endif

static _Atomic int64_t blocks, mapped_bytes;

/* dlsym() itself may allocate, so the allocator is reached by its second name. */
#ifdef __SANITIZE_ADDRESS__
#define REAL(name) __interceptor_##name
#define BLOCK 0
#else
#define REAL(name) __libc_##name
#define BLOCK 1
#endif

void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *block, size_t size);
void *REAL(memalign)(size_t alignment, size_t size);
void REAL(free)(void *block);

struct holdings fault_holdings(void)
{
    return (struct holdings){blocks, mapped_bytes};
}

static _Thread_local bool exempt;

UNSANITIZED static bool out_of_memory(void)
{
    return !exempt && fault_strikes(CALL_MEMORY);
}

/* AddressSanitizer calls this as each thread starts, and aborts if it cannot allocate. */
STAND_IN int pthread_getattr_np(pthread_t thread, pthread_attr_t *attributes)
{
    exempt = true;
    const int result = NEXT(pthread_getattr_np)(thread, attributes);
    exempt = false;
    return result;
}

UNSANITIZED static void *counted(void *block)
{
    blocks += block ? BLOCK : 0;
    return block;
}

STAND_IN void *malloc(size_t size)
{
    return out_of_memory() ? NULL : counted(REAL(malloc)(size));
}

STAND_IN void *calloc(size_t count, size_t size)
{
    return out_of_memory() ? NULL : counted(REAL(calloc)(count, size));
}

STAND_IN void *realloc(void *block, size_t size)
{
    if (!block)
        return malloc(size);
    return out_of_memory() ? NULL : REAL(realloc)(block, size);
}

STAND_IN void *aligned_alloc(size_t alignment, size_t size)
{
    return out_of_memory() ? NULL : counted(REAL(memalign)(alignment, size));
}

STAND_IN int posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = aligned_alloc(alignment, size);
    return *block ? 0 : ENOMEM;
}

STAND_IN void free(void *block)
{
    blocks -= block ? BLOCK : 0;
    REAL(free)(block);
}

#ifdef __SANITIZE_ADDRESS__
/* The sanitizer's operator new does not call malloc(). */
void *_Znwm(size_t size);
void _ZSt17__throw_bad_allocv(void);

STAND_IN void *_Znwm(size_t size)
{
    if (out_of_memory())
        _ZSt17__throw_bad_allocv();
    return NEXT(_Znwm)(size);
}
#endif

static int64_t whole_pages(size_t size)
{
    return (int64_t)((size + 4095) / 4096 * 4096);
}

STAND_IN void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    if (out_of_memory())
        return MAP_FAILED;
    void *mapped = NEXT(mmap)(address, size, protection, flags, file, offset);
    if (mapped != MAP_FAILED && !(flags & MAP_FIXED))
        mapped_bytes += whole_pages(size);
    return mapped;
}

STAND_IN void *mremap(void *address, size_t old_size, size_t size, int flags, ...)
{
    if (out_of_memory())
        return MAP_FAILED;
    void *mapped = NEXT(mremap)(address, old_size, size, flags);
    if (mapped != MAP_FAILED)
        mapped_bytes += whole_pages(size) - whole_pages(old_size);
    return mapped;
}

STAND_IN int munmap(void *address, size_t size)
{
    mapped_bytes -= whole_pages(size);
    return NEXT(munmap)(address, size);
}

STAND_IN int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                            void *(*start)(void *), void *argument)
{
    if (fault_strikes(CALL_THREAD))
        return errno;
    return NEXT(pthread_create)(thread, attributes, start, argument);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
