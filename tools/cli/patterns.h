/* The patterns of a query: its operand, or the file of --patterns. */
#ifndef CK_TOOLS_PATTERNS_H
#define CK_TOOLS_PATTERNS_H

#include "tools/cli/command.h"

/* A pattern as its line has it, or the name of its record. */
struct label {
    const char *text; /* NULL for an operand */
    size_t size;
};

/* Valid during the call that gets it. */
struct pattern_batch {
    const cstkit_pattern *patterns;
    const struct label *labels;
    size_t count; /* never 0 */
};

/* Returns an exit status. Any but EXIT_DONE ends the reading, as does a failed standard output. */
typedef int (*batch_fn)(const struct pattern_batch *batch, void *context);

/* Hands a batch over when it is full, before a bad line is reported, and whenever the input would
 * make us wait. Returns the exit status. */
int for_each_batch(const struct arguments *arguments, const cstkit_index *index, batch_fn run,
                   void *context);

#endif
