#include "tools/cli/mapped_file.h"
#include "tools/cli/output.h"
#include "tools/cli/progress.h"

#include <string.h>

static cstkit_status call_verify(const struct arguments *arguments, cstkit_error *error)
{
    if (arguments->options.cache)
        return cstkit_verify_cache(&arguments->options, error);
    struct mapped_file file;
    cstkit_status status = open_mapped(arguments, &file, error);
    if (status != CSTKIT_OK)
        return status;
    status = cstkit_verify(file.index, &arguments->options, error);
    const cstkit_status closing = close_mapped(&file, error);
    return closing != CSTKIT_OK ? closing : status;
}

static int run_verify(struct arguments *arguments)
{
    const char *cache = arguments->options.cache;
    if ((arguments->operand_count == 1) == (cache != NULL))
        return usage_error("give either an INDEX or --cache DIR");
    int status = run_with_progress(arguments, call_verify);
    if (status == EXIT_DONE && !arguments->text[OPTION_QUIET]) {
        const char *path = cache ? cache : arguments->operands[0];
        print_field(path, strlen(path));
        puts(": ok");
    }
    return status;
}

const struct command verify_command = {
    .name = "verify",
    .synopsis = "INDEX | --cache DIR",
    .summary = "Prove an index, or a cache, right",
    .details = "Checks the suffix array, the BWT, the LCP array and the topology, by other means "
               "than those that built them. The exit status is 0 only if all are right.",
    .options = CACHE_OPTIONS | WITH(PLAIN_PROFILE) | WITH(REPORT),
    .max_operands = 1,
    .run = run_verify,
};
