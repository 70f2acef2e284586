/* An indexer that sorts suffixes itself, and takes only the LCP array and the topology from cstkit.
 * It needs no files.
 *
 *     cc 03_own_suffix_array.c $(pkg-config --cflags --libs cstkit)
 *     ./a.out [FILE]                    (of a file, it takes the first 64 KiB)
 */
#include <cstkit.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_ROWS 65537

static uint8_t text[MOST_ROWS] = "banana";
static size_t length = 6;

/* Every array has a row for the empty suffix, which sorts first. */
static uint32_t sa[MOST_ROWS];
static uint32_t lcp[MOST_ROWS];
static uint64_t parentheses[(2 * MOST_ROWS + 63) / 64];
static uint64_t first_child[(MOST_ROWS + 63) / 64];

static int compare_suffixes(const void *first, const void *second)
{
    const uint32_t one = *(const uint32_t *)first;
    const uint32_t other = *(const uint32_t *)second;
    const int order = memcmp(text + one, text + other, length - (one > other ? one : other));
    return order != 0 ? order : (one < other) - (one > other);
}

static bool read_text(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    length = fread(text, 1, MOST_ROWS - 1, file);
    const bool read = !ferror(file);
    return fclose(file) == 0 && read;
}

int main(int argc, char **argv)
{
    if (argc > 1 && !read_text(argv[1])) {
        perror(argv[1]);
        return 1;
    }
    for (uint32_t row = 0; row <= length; row++)
        sa[row] = row;
    qsort(sa, length + 1, sizeof *sa, compare_suffixes);

    /* A suffix array that is not that of the text is refused. */
    cstkit_error error;
    if (cstkit_compute_lcp(text, length, sa, NULL, lcp, sizeof *sa, NULL, &error) ||
        cstkit_compute_bp(lcp, length, sizeof *lcp, parentheses, first_child, NULL, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    puts("row\tSA\tLCP");
    for (size_t row = 0; row <= length && row < 20; row++)
        printf("%zu\t%" PRIu32 "\t%" PRIu32 "\n", row, sa[row], lcp[row]);
    for (size_t bit = 0; bit < 2 * (length + 1) && bit < 64; bit++)
        putchar(parentheses[bit / 64] >> bit % 64 & 1 ? '(' : ')');
    putchar('\n');
    return 0;
}
