/* Runs single stages in a cache directory, with progress, and streams the LCP array from it.
 * A second run finds the stages done.
 *
 *     cc 04_stages.c $(pkg-config --cflags --libs cstkit)
 *     ./a.out [FILE]
 */
#include <cstkit.h>

#include <inttypes.h>
#include <stdio.h>

static bool show_progress(const cstkit_event *event, void *user)
{
    (void)user;
    if (event->kind == CSTKIT_EVENT_PROGRESS && event->fraction >= 0)
        fprintf(stderr, "%s %3.0f%%\r", event->stage, 100 * event->fraction);
    else if (event->kind == CSTKIT_EVENT_FINISHED)
        printf("%s: finished\n", event->stage);
    else if (event->kind == CSTKIT_EVENT_REUSED)
        printf("%s: done before\n", event->stage);
    return true; /* false would cancel */
}

static cstkit_status print_lcp_summary(const cstkit_options *options, cstkit_error *error)
{
    enum { CAPACITY = 4096 };
    uint64_t values[CAPACITY];
    uint64_t sum = 0;
    cstkit_reader *reader = NULL;
    cstkit_status status = cstkit_reader_open(CSTKIT_ARRAY_LCP, options, &reader, error);
    if (status != CSTKIT_OK)
        return status;
    for (size_t count = CAPACITY; status == CSTKIT_OK && count == CAPACITY;) {
        status = cstkit_reader_read(reader, values, CAPACITY, &count, error);
        for (size_t k = 0; status == CSTKIT_OK && k < count; k++)
            sum += values[k];
    }
    if (status == CSTKIT_OK)
        printf("%" PRIu64 " LCP values with a sum of %" PRIu64 "\n", cstkit_reader_length(reader),
               sum);
    cstkit_reader_close(reader);
    return status;
}

static bool write_sample(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        return false;
    const bool written = fputs("abracadabra", file) != EOF;
    return fclose(file) == 0 && written;
}

int main(int argc, char **argv)
{
    const char *input = argc > 1 ? argv[1] : "stages.txt";
    if (argc == 1 && !write_sample(input)) {
        perror(input);
        return 1;
    }

    cstkit_options options;
    cstkit_options_init(&options);
    options.cache = "stages.cache";
    options.progress = show_progress;

    cstkit_error error;
    if (cstkit_stage_text(&input, 1, &options, &error) ||
        cstkit_stage_run(CSTKIT_STAGE_SA, &options, &error) ||
        cstkit_stage_run(CSTKIT_STAGE_BWT, &options, &error) ||
        cstkit_stage_run(CSTKIT_STAGE_LCP, &options, &error) ||
        print_lcp_summary(&options, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    return 0;
}
