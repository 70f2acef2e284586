/* Times library calls that the command does not expose. Prints a digest of the answers, and the
 * seconds as a message. python_bench.py does the same through the Python package.
 *   library_bench sort THREADS FILE             cstkit_compute_sa(), in memory
 *   library_bench count THREADS INDEX PATTERNS  cstkit_count_many() of the file's lines */
#include <cstkit.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>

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

static uint8_t *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    struct stat status;
    require(file && fstat(fileno(file), &status) == 0, "cannot open a file");
    *size = (size_t)status.st_size;
    uint8_t *text = allocate(*size + 1);
    require(fread(text, 1, *size, file) == *size, "cannot read a file");
    fclose(file);
    return text;
}

static uint64_t time_sort(const char *path, const cstkit_options *options)
{
    size_t size;
    const uint8_t *text = read_file(path, &size);
    uint32_t *sa = allocate((size + 1) * sizeof *sa);
    cstkit_error error;
    const double start = now();
    require(cstkit_compute_sa(text, size, sa, sizeof *sa, options, &error) == CSTKIT_OK,
            error.message);
    fprintf(stderr, "%.6f\n", now() - start);
    uint64_t digest = 0;
    for (uint64_t row = 1; row <= size; row++)
        digest += row * sa[row];
    return digest;
}

static uint64_t time_counts(const char *index_path, const char *path, cstkit_options *options)
{
    size_t size, count = 0;
    const uint8_t *lines = read_file(path, &size);
    cstkit_pattern *patterns = allocate((size + 1) * sizeof *patterns);
    for (size_t start = 0, end = 0; end < size; end++) {
        if (lines[end] == '\n') {
            patterns[count++] = (cstkit_pattern){lines + start, end - start};
            start = end + 1;
        }
    }
    uint64_t *counts = allocate((count + 1) * sizeof *counts);
    cstkit_error error;
    cstkit_index *index;
    options->flags = CSTKIT_MAP;
    require(cstkit_open(index_path, options, &index, &error) == CSTKIT_OK, error.message);
    const double start = now();
    require(cstkit_count_many(index, patterns, count, counts, options, &error) == CSTKIT_OK,
            error.message);
    fprintf(stderr, "%.6f\n", now() - start);
    cstkit_close(index);
    uint64_t digest = 0;
    for (uint64_t k = 0; k < count; k++)
        digest += (k + 1) * counts[k];
    return digest;
}

int main(int argc, char **argv)
{
    const bool sort = argc == 4 && strcmp(argv[1], "sort") == 0;
    require(sort || (argc == 5 && strcmp(argv[1], "count") == 0),
            "usage: library_bench sort THREADS FILE | count THREADS INDEX PATTERNS");
    cstkit_options options;
    cstkit_options_init(&options);
    options.threads = (uint32_t)strtoul(argv[2], NULL, 10);
    printf("%" PRIu64 "\n",
           sort ? time_sort(argv[3], &options) : time_counts(argv[3], argv[4], &options));
    return 0;
}
