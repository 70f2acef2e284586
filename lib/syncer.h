/* Takes a growing draft to the disk while its writer goes on, so that the sync that publishes it
 * has little to wait for. */
#ifndef CK_SYNCER_H
#define CK_SYNCER_H

#include "lib/file.h"

struct syncer;

/* The job must free the result before the draft. */
struct syncer *ck_syncer_begin(struct job *job, const struct file *draft);
/* Has all synced that is written by now, and does not wait for that. */
void ck_sync_aside(struct syncer *syncer);
/* Call this before publishing: the system reports a lost write only to the first sync after it. */
bool ck_syncer_end(struct syncer *syncer);

#endif
