/* `-o *.fa` or `--report *.fa`, with the name forgotten, must not cost the first genome. */
#ifndef CK_TOOLS_OVERWRITE_H
#define CK_TOOLS_OVERWRITE_H

#include "tools/cli/command.h"

/* Refuses an index or a report that would replace what looks like input. Returns the exit status.
 */
int check_overwrites(const struct arguments *arguments);

#endif
