#include "tools/cli/query.h"

#include <inttypes.h>

struct printer {
    struct query *query;
    const struct label *label;
};

static void print_symbol(const struct query *query, uint64_t symbol)
{
    if (symbol == CSTKIT_SEPARATOR)
        printf("end");
    else if (query->info->symbol_size > 1)
        printf("%" PRIu64, symbol);
    else if (query->arguments->text[OPTION_HEX])
        printf("%02" PRIx64, symbol);
    else if (symbol > 0x7f) /* alone, it is no UTF-8 */
        printf("\\x%02" PRIx64, symbol);
    else
        print_field(&(char){(char)symbol}, 1);
    putchar('\t');
}

static bool print_follower(uint64_t symbol, uint64_t count, void *user)
{
    const struct printer *printer = user;
    if (!begin_result(printer->query, printer->label, NULL))
        return false;
    print_symbol(printer->query, symbol);
    print_number_then(count, '\n');
    return output_works();
}

static int follow_batch(const struct pattern_batch *batch, void *context)
{
    struct query *query = context;
    cstkit_status status = CSTKIT_OK;
    for (size_t i = 0; status == CSTKIT_OK && i < batch->count && output_works(); i++)
        status = cstkit_next(query->index, batch->patterns[i].symbols, batch->patterns[i].length,
                             print_follower, &(struct printer){query, &batch->labels[i]});
    return query_status(query, status);
}

static int follow_all(struct query *query)
{
    return answer_patterns(query, follow_batch);
}

const struct command next_command = {
    .name = "next",
    .synopsis = "INDEX PATTERN",
    .summary = "Count the symbols that follow a pattern",
    .details = "Prints SYMBOL and COUNT, tab-separated: the most frequent first, then by symbol. A "
               "symbol is a byte or a token id, and the end of a document is `end`. Patterns are "
               "given as for count.",
    .options = PATTERN_OPTIONS,
    .min_operands = 1,
    .max_operands = 2,
    .query = follow_all,
};
