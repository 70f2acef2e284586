/* Opens, locks, publishes and removes files. */
#include "lib/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static void close_file(void *object)
{
    struct file *file = object;
    if (file->part_path)
        unlink(file->part_path);
    if (file->descriptor >= 0)
        close(file->descriptor);
    free(file);
}

/* A file that is not open yet. Its path is followed by the path with PART_SUFFIX. */
static struct file *new_file(struct job *job, const char *path)
{
    const size_t size = strlen(path) + 1;
    struct file *file = malloc(sizeof *file + 2 * size + strlen(PART_SUFFIX));
    if (!file) {
        ck_fail(job, CSTKIT_ERR_MEMORY, "cannot open %s: out of memory", path);
        return NULL;
    }
    char *names = (char *)(file + 1);
    memcpy(names, path, size);
    snprintf(names + size, size + strlen(PART_SUFFIX), "%s" PART_SUFFIX, path);
    *file = (struct file){.descriptor = -1, .path = names};
    return ck_defer(job, close_file, file, 0) ? file : NULL;
}

static bool open_regular(struct job *job, struct file *file)
{
    struct stat status;
    /* Not blocking, so that a named pipe is refused rather than waited for. */
    file->descriptor = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file->descriptor < 0 || fstat(file->descriptor, &status))
        return ck_fail_errno(job, "open", file->path);
    if (!S_ISREG(status.st_mode))
        return ck_fail(job, CSTKIT_ERR_IO, "cannot read %s: %s", file->path,
                       S_ISDIR(status.st_mode) ? "it is a directory" : "it is not a regular file");
    file->size = (uint64_t)status.st_size;
    return true;
}

struct file *ck_file_open(struct job *job, const char *path)
{
    struct file *file = new_file(job, path);
    return file && open_regular(job, file) ? file : NULL;
}

struct file *ck_file_in_memory(struct job *job, const void *memory, uint64_t size, const char *name)
{
    struct file *file = new_file(job, name);
    if (file) {
        file->memory = (uint8_t *)memory;
        file->size = size;
    }
    return file;
}

static bool names_open_file(const char *path, int descriptor)
{
    struct stat named;
    struct stat opened;
    return !stat(path, &named) && !fstat(descriptor, &opened) && named.st_dev == opened.st_dev &&
           named.st_ino == opened.st_ino;
}

static bool fail_busy(struct job *job, const struct file *file, const char *what)
{
    char holder[200] = "";
    if (pread(file->descriptor, holder, sizeof holder - 1, 0) > 0 &&
        strncmp(holder, "process ", strlen("process ")) == 0)
        holder[strcspn(holder, "\n")] = '\0';
    else
        strcpy(holder, "another process");
    return ck_fail(job, CSTKIT_ERR_BUSY, "%s is in use by %s", what, holder);
}

/* Opens `path` empty and locked, to be removed on closing. The system drops the lock of a dead
 * holder. A live one removes the file before it lets go, hence the second look at the name. */
static bool open_locked(struct job *job, struct file *file, const char *path, const char *what)
{
    for (unsigned attempt = 0;; attempt++) {
        file->descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (file->descriptor < 0)
            return ck_fail_errno(job, "create", file->path);
        if (flock(file->descriptor, LOCK_EX | LOCK_NB)) {
            if (errno == EWOULDBLOCK)
                return fail_busy(job, file, what);
            /* Some cluster file systems are mounted without locks. */
            if (errno != ENOSYS && errno != EOPNOTSUPP) {
                file->part_path = path;
                return ck_fail_errno(job, "lock", file->path);
            }
        }
        if (names_open_file(path, file->descriptor))
            break;
        if (attempt == 100)
            return fail_busy(job, file, what);
        close(file->descriptor);
    }
    file->part_path = path;
    /* ext4 flushes on close a file that was truncated to nothing, so only a leftover is. */
    if (lseek(file->descriptor, 0, SEEK_END) != 0 && ftruncate(file->descriptor, 0))
        return ck_fail_errno(job, "write", file->path);
    return true;
}

struct file *ck_draft(struct job *job, const char *path)
{
    struct file *file = new_file(job, path);
    return file && open_locked(job, file, file->path + strlen(path) + 1, path) ? file : NULL;
}

struct file *ck_lock(struct job *job, const char *path, const char *what)
{
    struct file *file = new_file(job, path);
    if (!file || !open_locked(job, file, file->path, what))
        return NULL;
    char host[128] = "";
    char holder[200];
    gethostname(host, sizeof host - 1);
    const int size = snprintf(holder, sizeof holder, "process %ld on %s\n", (long)getpid(), host);
    return ck_write(job, file, 0, holder, (uint64_t)size) ? file : NULL;
}

char *ck_directory_of(struct job *job, const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? ck_format(job, "%.*s", (int)(slash - path + 1), path) : ck_format(job, ".");
}

static bool sync_directory(struct job *job, const char *directory)
{
    const int descriptor = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return errno == EACCES || ck_fail_errno(job, "open", directory);
    const bool synced =
        !fsync(descriptor) || errno == EINVAL || ck_fail_errno(job, "sync", directory);
    close(descriptor);
    return synced;
}

bool ck_publish(struct job *job, struct file *draft, bool durable)
{
    const char *directory = NULL;
    if (durable) {
        TRY(directory = ck_directory_of(job, draft->path));
        if (fsync(draft->descriptor))
            return ck_fail_errno(job, "sync", draft->path);
    }
    if (rename(draft->part_path, draft->path))
        return ck_fail_errno(job, "rename a draft to", draft->path);
    draft->part_path = NULL;
    flock(draft->descriptor, LOCK_UN);
    return !durable || sync_directory(job, directory);
}

struct file *ck_scratch(struct job *job, uint64_t size)
{
    if (!job->scratch_path) {
        const void *memory = ck_alloc(job, size, 1);
        return memory ? ck_file_in_memory(job, memory, size, "scratch memory") : NULL;
    }
    struct file *file = ck_draft(job, job->scratch_path);
    if (!file || !ck_remove(job, file->part_path))
        return NULL;
    file->part_path = NULL;
    return ck_file_resize(job, file, size) ? file : NULL;
}

bool ck_remove(struct job *job, const char *path)
{
    return !unlink(path) || errno == ENOENT || ck_fail_errno(job, "remove", path);
}

bool ck_same_file(const char *first, const char *second)
{
    struct stat one;
    struct stat other;
    return !stat(first, &one) && !stat(second, &other) && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}
