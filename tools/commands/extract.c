#include "tools/cli/options.h"
#include "tools/cli/query.h"

#include <inttypes.h>

#define BATCH 16384

static int choose_document(const struct arguments *arguments, const cstkit_index *index,
                           uint64_t *document)
{
    const cstkit_info *info = cstkit_index_info(index);
    const char *path = arguments->operands[0], *name = arguments->text[OPTION_DOCUMENT];
    if (!name && arguments->text[OPTION_NTH])
        return usage_error("--nth needs --document");
    if (!name && info->documents > 1)
        return usage_error("%s has %" PRIu64 " documents: name one with --document", path,
                           info->documents);
    if (!name)
        return EXIT_DONE;
    for (uint64_t found = 0; found < arguments->number[OPTION_NTH]; found++)
        if (cstkit_document_find(index, name, found > 0 ? *document + 1 : 0, document) != CSTKIT_OK)
            return found > 0
                       ? failure("%s has only %" PRIu64 " named '%s'", path, found, name)
                       : failure("%s has no document named '%s'; `%s info --documents` lists them",
                                 path, name, voice.program);
    uint64_t other = 0;
    if (!arguments->text[OPTION_NTH] &&
        cstkit_document_find(index, name, *document + 1, &other) == CSTKIT_OK)
        say("warning: several documents are named '%s'; this is the first, and --nth picks another",
            name);
    return EXIT_DONE;
}

static int extract(const struct arguments *arguments, const cstkit_index *index)
{
    uint64_t offset = 0, length = 0, document = 0, available = 0;
    if (!parse_number(arguments->operands[1], &offset))
        return usage_error("OFFSET must be a number from 0 up, not '%s'", arguments->operands[1]);
    if (!parse_number(arguments->operands[2], &length))
        return usage_error("LENGTH must be a number from 0 up, not '%s'", arguments->operands[2]);
    int exit_status = choose_document(arguments, index, &document);
    if (exit_status != EXIT_DONE)
        return exit_status;
    cstkit_status status = cstkit_document(index, document, NULL, NULL, &available);
    if (status == CSTKIT_OK && (offset > available || length > available - offset))
        return failure("offset %" PRIu64 " and length %" PRIu64
                       " reach past the end of the %s, whose length is %" PRIu64,
                       offset, length, cstkit_index_info(index)->collection ? "document" : "text",
                       available);
    uint32_t symbols[BATCH];
    for (uint64_t done = 0; done < length && status == CSTKIT_OK && output_works(); done += BATCH) {
        size_t count = length - done < BATCH ? length - done : BATCH;
        status = cstkit_extract(index, document, offset + done, count, symbols);
        if (status == CSTKIT_OK)
            (void)fwrite(symbols, cstkit_index_info(index)->symbol_size, count, stdout);
    }
    return exit_status_of(status, NULL);
}

const struct command extract_command = {
    .name = "extract",
    .synopsis = "INDEX OFFSET LENGTH",
    .summary = "Print a piece of the text",
    .details = "Prints the bytes and adds nothing. OFFSET counts from 0. For an index of tokens, "
               "both numbers count tokens, which come out as little-endian ids.",
    .options = WITH(PLAIN_PROFILE) | WITH(DOCUMENT) | WITH(NTH),
    .min_operands = 3,
    .max_operands = 3,
    .query = extract,
};
