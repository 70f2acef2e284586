#include "lib/scratch/shared_file.h"

#include "lib/job/ranks.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <sys/vfs.h>
#include <unistd.h>

static const char *present_name(const struct file *file)
{
    return file->part_path ? file->part_path : file->path;
}

static void close_shared(void *object)
{
    close(((struct file *)object)->descriptor);
}

/* An NFS client writes whole cached pages back, over what other machines have put there, unless
 * its writes are synchronous. */
static bool is_on_nfs(const char *path)
{
    struct statfs disk;
    return statfs(path, &disk) == 0 && disk.f_type == NFS_SUPER_MAGIC;
}

static struct file *open_shared(struct job *job, const char *path)
{
    /* The job tells resources by their addresses, so the file is not the first member. */
    struct {
        const char *path;
        struct file file;
    } *shared = ck_alloc(job, 1, sizeof *shared);
    if (!shared || !(shared->path = ck_format(job, "%s", path)))
        return NULL;
    const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW | (is_on_nfs(path) ? O_DSYNC : 0);
    shared->file = (struct file){.descriptor = open(path, flags), .path = shared->path};
    if (shared->file.descriptor < 0) {
        ck_fail_errno(job, "open the shared file", path);
        return NULL;
    }
    return ck_defer(job, close_shared, &shared->file, 0) ? &shared->file : NULL;
}

bool ck_shared_open(struct job *job, struct file **file)
{
    if (rank_count(job) == 1)
        return true;
    char path[PATH_MAX] = "";
    if (own_rank(job) == 0 && *file)
        snprintf(path, sizeof path, "%s", present_name(*file));
    TRY(ck_ranks_broadcast(job, path, sizeof path, 0));
    if (!*path) {
        *file = NULL;
        return true;
    }
    if (own_rank(job) > 0)
        TRY(*file = open_shared(job, path));
    ASSERT(*file);
    if (own_rank(job) == 0 && is_on_nfs(path)) {
        /* The first descriptor holds the draft's lock, so the two change places. */
        struct file *second = open_shared(job, path);
        TRY(second);
        const int locked = (*file)->descriptor;
        (*file)->descriptor = second->descriptor;
        second->descriptor = locked;
    }
    return ck_shared_sync(job, *file);
}

bool ck_shared_sync(struct job *job, struct file *file)
{
    if (rank_count(job) == 1)
        return true;
    TRY(ck_flush(job, file) && ck_ranks_broadcast(job, &file->size, sizeof file->size, 0));
    /* Opening makes an NFS client drop the pages that others have changed. */
    const int descriptor = open(present_name(file), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return ck_fail_errno(job, "open the shared file", present_name(file));
    close(descriptor);
    return true;
}

bool ck_shared_resize(struct job *job, struct file *file, uint64_t size)
{
    return (own_rank(job) > 0 || ck_file_resize(job, file, size)) && ck_shared_sync(job, file);
}

bool ck_shared_vector(struct job *job, struct file *file, uint64_t length, unsigned width,
                      bool store_width, struct vector *vector)
{
    *vector = (struct vector){file, 0, length, width};
    TRY(own_rank(job) > 0 || ck_vector_create(job, file, length, width, store_width, vector));
    return ck_ranks_broadcast(job, &vector->offset, sizeof vector->offset, 0) &&
           ck_shared_sync(job, file);
}
