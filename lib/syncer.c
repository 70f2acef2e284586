/* Starting the writes is not enough. A disk with a cache of its own, as a virtual one has, then
 * still takes as long again to empty that. Only a sync makes it, and so a chore syncs. */
#include "lib/syncer.h"

#include "lib/job/parallel.h"

#include <errno.h>

struct syncer {
    struct job *job;
    const struct file *draft;
    struct chore *chore;
    _Atomic unsigned requests; /* the chore runs until it has met all */
    int error;                 /* the chore's, until it is awaited */
};

struct syncer *ck_syncer_begin(struct job *job, const struct file *draft)
{
    struct syncer *syncer = ck_alloc(job, 1, sizeof *syncer);
    if (!syncer)
        return NULL;
    syncer->job = job;
    syncer->draft = draft;
    return (syncer->chore = ck_chore(job)) ? syncer : NULL;
}

static void sync_draft(void *context, unsigned worker)
{
    (void)worker;
    struct syncer *syncer = context;
    for (unsigned due = syncer->requests; due > 0; due = syncer->requests -= due)
        if (!ck_sync_descriptor(syncer->draft->descriptor))
            syncer->error = errno;
}

void ck_sync_aside(struct syncer *syncer)
{
    if (syncer->requests++ == 0)
        ck_chore_start(syncer->chore, sync_draft, syncer);
}

bool ck_syncer_end(struct syncer *syncer)
{
    ck_chore_await(syncer->chore);
    errno = syncer->error;
    return syncer->error == 0 || ck_fail_errno(syncer->job, "sync", syncer->draft->path);
}
