#include "tools/cli/query.h"

static bool print_repeat(const cstkit_repeat *repeat, void *query)
{
    if (!begin_result(query, NULL, &repeat->location))
        return false;
    print_number_then(repeat->length, '\t');
    print_number_then(repeat->count, '\t');
    print_place_then(query, &repeat->location, '\n');
    return output_works();
}

static int list_repeats(struct query *query)
{
    return query_status(
        query, cstkit_repeats_with(query->index, query->arguments->number[OPTION_MIN_LENGTH],
                                   print_repeat, query, query->options, &query->error));
}

const struct command repeats_command = {
    .name = "repeats",
    .synopsis = "INDEX --min-length L",
    .summary = "List the maximal repeats, longest first",
    .details = "Prints LENGTH, COUNT and the place of one occurrence, tab-separated. The place is "
               "OFFSET, or in a collection NAME and OFFSET.",
    .options = WITH(PLAIN_PROFILE) | WITH(MIN_LENGTH) | WITH(ACGT_ONLY),
    .required = WITH(MIN_LENGTH),
    .min_operands = 1,
    .max_operands = 1,
    .query = list_repeats,
};
