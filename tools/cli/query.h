/* What the subcommands on an index share. Results of type int are exit statuses. */
#ifndef CK_TOOLS_QUERY_H
#define CK_TOOLS_QUERY_H

#include "tools/cli/output.h"

/* Opens the index, calls the subcommand's `query`, and closes it. */
int run_query(struct arguments *arguments);
/* "" for a document that is not there. */
const char *document_name(const cstkit_index *index, uint64_t document);
/* OFFSET, or NAME<tab>OFFSET in a collection. */
void print_location(const cstkit_index *index, const cstkit_location *location);

/* ---- Patterns (patterns.c) ---- */

struct pattern {
    const void *symbols;
    uint64_t length;
    const char *label; /* as written in a file of patterns; NULL for an operand */
    size_t label_size;
};

typedef cstkit_status (*pattern_fn)(const cstkit_index *index, const struct pattern *pattern);

/* Runs the PATTERN operand, or each line of --patterns. */
int for_each_pattern(const struct arguments *arguments, const cstkit_index *index, pattern_fn run);
/* The label and a tab, if there is a label. */
void print_label(const struct pattern *pattern);

#endif
