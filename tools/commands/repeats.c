#include "tools/cli/query.h"

#include <inttypes.h>

static bool print_repeat(const cstkit_repeat *repeat, void *index)
{
    printf("%" PRIu64 "\t%" PRIu64 "\t", repeat->length, repeat->count);
    print_location(index, &repeat->location);
    putchar('\n');
    return output_works();
}

static int list_repeats(const struct arguments *arguments, const cstkit_index *index)
{
    uint64_t min_length = arguments->number[OPTION_MIN_LENGTH];
    return exit_status_of(cstkit_repeats(index, min_length, print_repeat, (void *)index), NULL);
}

const struct command repeats_command = {
    .name = "repeats",
    .synopsis = "INDEX --min-length L",
    .summary = "List the maximal repeats, longest first",
    .details = "Prints LENGTH, COUNT and the place of one occurrence, tab-separated. The place is "
               "OFFSET, or in a collection NAME and OFFSET.",
    .options = WITH(PLAIN_PROFILE) | WITH(MIN_LENGTH),
    .required = WITH(MIN_LENGTH),
    .min_operands = 1,
    .max_operands = 1,
    .query = list_repeats,
};
