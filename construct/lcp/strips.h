/* Cuts the rows into pieces that share their first symbol and are all known or all unknown.
 *
 * A row is known, that is, induced before the scan reaches it, when the LF cursor of its own first
 * symbol has passed it. The known rows of a symbol come before its unknown ones. */
#ifndef CK_LCP_PIECES_H
#define CK_LCP_PIECES_H

#include "lib/bits/vector.h"

struct piece {
    uint64_t first;
    unsigned symbol;
    bool known;
    _Atomic bool compared;
    uint64_t cursors[256]; /* LF of each symbol's next row, at `first` */
};

/* Of at most `rows` rows each. One more follows the last, at the end of the BWT. */
struct piece *ck_cut_pieces(struct job *job, const struct vector *bwt, size_t rows, size_t *count);

#endif
