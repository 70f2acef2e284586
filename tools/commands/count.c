#include "tools/cli/query.h"

#include <inttypes.h>

static cstkit_status count_pattern(const cstkit_index *index, const struct pattern *pattern)
{
    uint64_t count = 0;
    cstkit_status status = cstkit_count(index, pattern->symbols, pattern->length, &count);
    if (status == CSTKIT_OK) {
        print_label(pattern);
        printf("%" PRIu64 "\n", count);
    }
    return status;
}

static int count_all(const struct arguments *arguments, const cstkit_index *index)
{
    return for_each_pattern(arguments, index, count_pattern);
}

const struct command count_command = {
    .name = "count",
    .synopsis = "INDEX PATTERN",
    .summary = "Count the occurrences of a pattern",
    .details =
        "For an index of tokens, a pattern is comma-separated ids. With --patterns, each "
        "line starts with its pattern and a tab. Put -- before a pattern that starts with -.",
    .options = PATTERN_OPTIONS,
    .min_operands = 1,
    .max_operands = 2,
    .query = count_all,
};
