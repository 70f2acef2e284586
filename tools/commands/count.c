#include "tools/cli/query.h"

#include <stdlib.h>

static int count_batch(const struct pattern_batch *batch, void *context)
{
    struct query *query = context;
    uint64_t *counts = calloc(batch->count, sizeof *counts);
    if (!counts)
        return out_of_memory();
    const cstkit_status status = cstkit_count_many(query->index, batch->patterns, batch->count,
                                                   counts, query->options, &query->error);
    for (size_t i = 0; status == CSTKIT_OK && i < batch->count && output_works(); i++)
        if (begin_result(query, &batch->labels[i], NULL))
            print_number_then(counts[i], '\n');
    free(counts);
    return query_status(query, status);
}

static int count_all(struct query *query)
{
    return answer_patterns(query, count_batch);
}

const struct command count_command = {
    .name = "count",
    .synopsis = "INDEX PATTERN",
    .summary = "Count the occurrences of a pattern",
    .details = "For an index of tokens, a pattern is a list of ids. With --patterns, each line "
               "starts with its pattern, or its record's name, and a tab. Put -- before a pattern "
               "that starts with -.",
    .options = PATTERN_OPTIONS | DNA_OPTIONS,
    .min_operands = 1,
    .max_operands = 2,
    .query = count_all,
};
