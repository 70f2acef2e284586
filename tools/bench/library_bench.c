/* Times library calls that the command does not expose, and prints their seconds.
 *   library_bench sort FILE THREADS         cstkit_compute_sa(), in memory
 *   library_bench small FILE THREADS INDEX  the mean build of the file's first 1,000 bytes */
#include <cstkit.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>

enum { SMALL_SIZE = 1000, SMALL_BUILDS = 50 };

static void require(bool done, const char *message)
{
    if (done)
        return;
    fprintf(stderr, "library_bench: %s\n", message);
    exit(1);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Asks for huge pages, as the library does for its own arrays. */
static void *allocate(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(memory != MAP_FAILED, "out of memory");
    madvise(memory, size, MADV_HUGEPAGE);
    return memory;
}

static uint8_t *read_start(const char *path, size_t limit, size_t *size)
{
    FILE *file = fopen(path, "rb");
    struct stat status;
    require(file && fstat(fileno(file), &status) == 0, "cannot open the text");
    *size = (size_t)status.st_size < limit ? (size_t)status.st_size : limit;
    uint8_t *text = allocate(*size + 1);
    require(fread(text, 1, *size, file) == *size, "cannot read the text");
    fclose(file);
    return text;
}

static double time_sort(const char *path, const cstkit_options *options)
{
    size_t size;
    const uint8_t *text = read_start(path, SIZE_MAX, &size);
    uint32_t *sa = allocate((size + 1) * sizeof *sa);
    /* As in the peer, the page faults of the result are not timed. */
    memset(sa, 0, (size + 1) * sizeof *sa);
    cstkit_error error;
    double start = now();
    require(cstkit_compute_sa(text, size, sa, sizeof *sa, options, &error) == CSTKIT_OK,
            error.message);
    return now() - start;
}

static double time_small_builds(const char *path, const char *index, const cstkit_options *options)
{
    size_t size;
    const uint8_t *text = read_start(path, SMALL_SIZE, &size);
    cstkit_error error;
    double start = now();
    for (int build = 0; build < SMALL_BUILDS; build++) {
        remove(index);
        require(cstkit_build_buffer(text, size, index, options, &error) == CSTKIT_OK,
                error.message);
    }
    return (now() - start) / SMALL_BUILDS;
}

int main(int argc, char **argv)
{
    bool sort = argc == 4 && strcmp(argv[1], "sort") == 0;
    require(sort || (argc == 5 && strcmp(argv[1], "small") == 0),
            "usage: library_bench sort FILE THREADS | small FILE THREADS INDEX");
    cstkit_options options;
    cstkit_options_init(&options);
    options.threads = (uint32_t)strtoul(argv[3], NULL, 10);
    printf("%.6f\n",
           sort ? time_sort(argv[2], &options) : time_small_builds(argv[2], argv[4], &options));
    return 0;
}
