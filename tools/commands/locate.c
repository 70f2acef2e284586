#include "tools/cli/query.h"

struct printer {
    struct query *query;
    const struct label *labels;
};

static bool print_hit(const cstkit_hit *hit, void *user)
{
    const struct printer *printer = user;
    struct query *query = printer->query;
    if (!begin_result(query, &printer->labels[hit->pattern], &hit->location))
        return false;
    print_place_then(query, &hit->location, query->options->strand ? '\t' : '\n');
    if (query->options->strand)
        print_strand_then(hit->strand, '\n');
    return output_works();
}

static int locate_batch(const struct pattern_batch *batch, void *context)
{
    struct query *query = context;
    struct printer printer = {query, batch->labels};
    return query_status(query,
                        cstkit_locate_many(query->index, batch->patterns, batch->count, print_hit,
                                           &printer, query->options, &query->error));
}

static int locate_all(struct query *query)
{
    return answer_patterns(query, locate_batch);
}

const struct command locate_command = {
    .name = "locate",
    .synopsis = "INDEX PATTERN",
    .summary = "List the occurrences of a pattern",
    .details = "Prints OFFSET, or in a collection NAME and OFFSET, tab-separated and sorted; with "
               "--strand, then + or -. Offsets count from 0, on the forward strand. Patterns are "
               "given as for count.",
    .options = PATTERN_OPTIONS | DNA_OPTIONS | WITH(LIMIT),
    .min_operands = 1,
    .max_operands = 2,
    .query = locate_all,
};
