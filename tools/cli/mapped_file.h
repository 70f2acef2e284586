/* An index that is mapped, and so can be changed under the command. A rebuild cannot do that, as it
 * renames a new file into place; `cp` or `truncate` can. */
#ifndef CK_TOOLS_MAPPED_FILE_H
#define CK_TOOLS_MAPPED_FILE_H

#include "tools/cli/command.h"

#include <sys/stat.h>

struct mapped_file {
    cstkit_index *index;
    const char *path;
    struct stat opened;
};

/* Opens the first operand. From here on, a read past its end stops the command with an error. */
cstkit_status open_mapped(const struct arguments *arguments, struct mapped_file *file,
                          cstkit_error *error);
/* Fails if the file was written meanwhile, since pages are checked only once. */
cstkit_status close_mapped(struct mapped_file *file, cstkit_error *error);

#endif
