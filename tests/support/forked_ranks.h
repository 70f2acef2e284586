/* Ranks without MPI: child processes, connected by socket pairs. */
#ifndef CK_TEST_FORKED_RANKS_H
#define CK_TEST_FORKED_RANKS_H

#include "lib/job/ranks.h"

#define MOST_FORKED_RANKS 8u

/* Runs `work` in `count` processes, and returns whether it returned true in all. When one is lost,
 * the others end at their next collective call. */
bool run_on_ranks(unsigned count, bool (*work)(struct ranks *ranks, void *context), void *context);
/* What cstkit-mpi does. A progress callback runs in rank 0's process. A lost rank gives
 * CSTKIT_CANCELLED. */
cstkit_status build_on_ranks(unsigned count, const char *input, const char *index_path,
                             const cstkit_options *options, cstkit_error *error);

#endif
