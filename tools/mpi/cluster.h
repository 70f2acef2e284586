/* The ranks of the MPI job. */
#ifndef CK_MPI_CLUSTER_H
#define CK_MPI_CLUSTER_H

#include "lib/job/ranks.h"

/* After MPI_Init. Ends the MPI job if there is no memory; cluster_leave() frees it. */
struct ranks cluster_join(void);
void cluster_leave(struct ranks *ranks);
unsigned cluster_rank(void);
/* The ranks on this machine. Collective. */
unsigned cluster_neighbours(void);
/* By this rank, for the others. */
double cluster_seconds_waited(void);

#endif
