/* Writes a seeded text for the shell tests.
 *
 *   write_text NUMBER                   one of the sample texts
 *   write_text LENGTH SIGMA LONGEST     random, with repeats of up to LONGEST bytes */
#include "tests/support/texts.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc != 2 && argc != 4)
        return 2;
    uint64_t state = strtoull(argv[1], NULL, 10);
    struct sample text =
        argc == 2 ? sample_text((unsigned)state) : (struct sample){test_alloc(state, 1), state, ""};
    if (argc == 4)
        repetitive_text(&state, (unsigned)strtoul(argv[2], NULL, 10), strtoul(argv[3], NULL, 10),
                        text.bytes, text.length);
    const bool written =
        fwrite(text.bytes, 1, text.length, stdout) == text.length && fflush(stdout) == 0;
    free(text.bytes);
    return !written;
}
