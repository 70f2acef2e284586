/* Patterns one at a time, for the subcommands that do not take batches. */
#include "tools/cli/patterns.h"
#include "tools/cli/query.h"

struct single {
    const cstkit_index *index;
    pattern_fn run;
};

static int run_each(const struct pattern_batch *batch, void *context)
{
    const struct single *single = context;
    int status = EXIT_DONE;
    for (size_t k = 0; k < batch->count && status == EXIT_DONE && output_works(); k++) {
        const struct pattern pattern = {batch->patterns[k].symbols, batch->patterns[k].length,
                                        batch->labels[k].text, batch->labels[k].size};
        status = exit_status_of(single->run(single->index, &pattern), NULL);
    }
    (void)fflush(stdout);
    return status;
}

int for_each_pattern(const struct arguments *arguments, const cstkit_index *index, pattern_fn run)
{
    return for_each_batch(arguments, index, run_each, &(struct single){index, run});
}

void print_label(const struct pattern *pattern)
{
    if (pattern->label) {
        print_field(pattern->label, pattern->label_size);
        putchar('\t');
    }
}
