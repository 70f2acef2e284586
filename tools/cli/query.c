#include "tools/cli/query.h"

#include "tools/cli/progress.h"

#include <inttypes.h>
#include <string.h>

int run_query(struct arguments *arguments)
{
    show_messages_only(arguments);
    cstkit_index *index = NULL;
    cstkit_error error;
    cstkit_status status = cstkit_open(arguments->operands[0], &arguments->options, &index, &error);
    if (status != CSTKIT_OK)
        return exit_status_of(status, &error);
    int exit_status = arguments->command->query(arguments, index);
    (void)output_works(); /* before errno changes */
    cstkit_close(index);
    return exit_status;
}

const char *document_name(const cstkit_index *index, uint64_t document)
{
    const char *name = NULL;
    return cstkit_document(index, document, &name, NULL, NULL) == CSTKIT_OK ? name : "";
}

void print_location(const cstkit_index *index, const cstkit_location *location)
{
    if (cstkit_index_info(index)->collection) {
        const char *name = document_name(index, location->document);
        print_field(name, strlen(name));
        putchar('\t');
    }
    printf("%" PRIu64, location->offset);
}
