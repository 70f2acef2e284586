/* A host with 4 MB of thread-local data, which the C library carves out of every thread's stack.
 * It builds `text` on two threads, and fails if the library could start none. */
#include <cstkit.h>

#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

static _Thread_local volatile char ballast[4 << 20];
static atomic_uint started;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved names */
__attribute__((visibility("default"))) int pthread_create(pthread_t *thread,
                                                          const pthread_attr_t *attributes,
                                                          void *(*start)(void *), void *argument)
{
    __typeof__(&pthread_create) create = (__typeof__(create))dlsym(RTLD_NEXT, "pthread_create");
    const int failure = create(thread, attributes, start, argument);
    started += failure == 0;
    return failure;
}

int main(void)
{
    ballast[sizeof ballast - 1] = 1;
    const char *input = "text";
    cstkit_options options;
    cstkit_options_init(&options);
    options.threads = 2;
    cstkit_error error = {"the build ran on one thread"};
    if (cstkit_build(&input, 1, "fast.cst", &options, &error) == CSTKIT_OK && started > 0)
        return 0;
    fprintf(stderr, "large_tls: %s\n", error.message);
    return 1;
}
