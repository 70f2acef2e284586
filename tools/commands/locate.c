#include "tools/cli/query.h"

struct printer {
    const cstkit_index *index;
    const struct pattern *pattern;
};

static bool print_occurrence(const cstkit_location *location, void *user)
{
    const struct printer *printer = user;
    print_label(printer->pattern);
    print_location(printer->index, location);
    putchar('\n');
    return output_works();
}

static cstkit_status locate_pattern(const cstkit_index *index, const struct pattern *pattern)
{
    struct printer printer = {index, pattern};
    return cstkit_locate(index, pattern->symbols, pattern->length, print_occurrence, &printer);
}

static int locate_all(const struct arguments *arguments, const cstkit_index *index)
{
    return for_each_pattern(arguments, index, locate_pattern);
}

const struct command locate_command = {
    .name = "locate",
    .synopsis = "INDEX PATTERN",
    .summary = "List the occurrences of a pattern",
    .details = "Prints OFFSET, or in a collection NAME and OFFSET, tab-separated and sorted. "
               "Offsets count from 0. Patterns are given as for count.",
    .options = PATTERN_OPTIONS,
    .min_operands = 1,
    .max_operands = 2,
    .query = locate_all,
};
