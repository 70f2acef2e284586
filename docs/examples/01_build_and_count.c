/* Builds an index, then counts and locates a pattern.
 *
 *     cc 01_build_and_count.c $(pkg-config --cflags --libs cstkit)
 *     ./a.out [FILE [PATTERN]]
 */
#include <cstkit.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool print_offset(const cstkit_location *location, void *user)
{
    int *left = user;
    printf("  at offset %" PRIu64 "\n", location->offset);
    return --*left > 0;
}

int main(int argc, char **argv)
{
    const char *text = "el_anele_lepanelen";
    const char *input = argc > 1 ? argv[1] : NULL;
    const char *pattern = argc > 2 ? argv[2] : "ele";

    /* NULL stands for the default options. */
    cstkit_error error;
    cstkit_index *index = NULL;
    cstkit_status status = input
                               ? cstkit_build(&input, 1, "count.cst", NULL, &error)
                               : cstkit_build_buffer(text, strlen(text), "count.cst", NULL, &error);
    if (status != CSTKIT_OK || cstkit_open("count.cst", NULL, &index, &error) != CSTKIT_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    uint64_t count = 0;
    status = cstkit_count(index, pattern, strlen(pattern), &count);
    if (status == CSTKIT_OK) {
        int at_most = 5;
        printf("%s occurs %" PRIu64 " times\n", pattern, count);
        status = cstkit_locate(index, pattern, strlen(pattern), print_offset, &at_most);
    }
    if (status != CSTKIT_OK)
        fprintf(stderr, "%s\n", cstkit_status_message(status));
    cstkit_close(index);
    return status != CSTKIT_OK;
}
