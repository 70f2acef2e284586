#include "tools/cli/query.h"

#include <inttypes.h>
#include <string.h>

static bool print_mem(const cstkit_mem *mem, void *index)
{
    print_field(mem->query_name, strlen(mem->query_name));
    printf("\t%" PRIu64 "\t%s", mem->query_offset,
           cstkit_index_info(index)->collection ? "" : "-\t");
    print_location(index, &mem->location);
    printf("\t%" PRIu64 "\n", mem->length);
    return output_works();
}

static int list_mems(const struct arguments *arguments, const cstkit_index *index)
{
    cstkit_error error;
    cstkit_status status =
        cstkit_mems_file(index, arguments->operands[1], arguments->number[OPTION_MIN_LENGTH],
                         print_mem, (void *)index, &arguments->options, &error);
    return exit_status_of(status, &error);
}

const struct command mems_command = {
    .name = "mems",
    .synopsis = "INDEX QUERY --min-length L",
    .summary = "List all maximal exact matches with a query",
    .details = "QUERY is read as an input of build is, and its case is folded if the index's was. "
               "Prints QNAME, QOFFSET, NAME, OFFSET and LENGTH, tab-separated, for the forward "
               "strand. Offsets count from 0. NAME is - unless the index is a collection.",
    .options = INPUT_OPTIONS | WITH(PLAIN_PROFILE) | WITH(MIN_LENGTH),
    .required = WITH(MIN_LENGTH),
    .min_operands = 2,
    .max_operands = 2,
    .query = list_mems,
};
