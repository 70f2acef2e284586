/* A build by several ranks, whatever connects them. Rank 0 holds the cache's lock and runs the
 * ordinary chain; it calls the others in for each stage whose plan is shared. */
#ifndef CK_MPI_TOGETHER_H
#define CK_MPI_TOGETHER_H

#include "construct/input/input.h"
#include "lib/job/ranks.h"

/* Collective. `job` has been begun, even if that failed; every rank's ends with the same status.
 * All ranks take the least memory limit and number of threads among them. */
void build_together(struct job *job, struct ranks *ranks, struct source source,
                    const char *index_path);

#endif
