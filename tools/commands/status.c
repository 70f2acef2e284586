#include "tools/cli/output.h"

static int run_status(struct arguments *arguments)
{
    static const char *const state_names[] = {"missing", "done", "stale", "damaged", "foreign"};
    for (cstkit_stage stage = CSTKIT_STAGE_TEXT; stage <= CSTKIT_STAGE_BP; stage++) {
        cstkit_state state;
        cstkit_error error;
        cstkit_status status = cstkit_stage_state(stage, &arguments->options, &state, &error);
        if (status != CSTKIT_OK)
            return exit_status_of(status, &error);
        printf("%s\t%s\n", cstkit_stage_name(stage), state_names[state]);
    }
    return EXIT_DONE;
}

const struct command status_command = {
    .name = "status",
    .synopsis = "--cache DIR",
    .summary = "Tell which stages are done",
    .details = "Prints each stage with one of: done; missing; stale, if it was made from other "
               "files than the cache now holds; damaged; foreign, if it was made elsewhere and "
               "is not checked yet.",
    .options = CACHE_OPTIONS,
    .required = WITH(CACHE),
    .run = run_status,
};
