/* A piece ends with a seal: its checksum plus a hash of its identity and number. */
#include "lib/checksum.h"
#include "lib/job/parallel.h"
#include "tools/mpi/cluster.h"

#include <inttypes.h>
#include <unistd.h>

static const char *name_of(const struct pieces *pieces, uint64_t piece)
{
    return ck_piece_name(&pieces->build->cache, pieces->product, pieces->first_number + piece);
}

static bool seal_of(const struct pieces *pieces, uint64_t piece, const struct file *file,
                    uint64_t *seal)
{
    const uint64_t facts[] = {FORMAT_VERSION, pieces->identity, pieces->count,
                              pieces->first_number + piece};
    TRY(ck_checksum(pieces->build->job, file, file->size, seal));
    *seal += ck_hash(facts, sizeof facts, 0);
    return true;
}

struct file *piece_draft(const struct pieces *pieces, uint64_t piece)
{
    const char *path = name_of(pieces, piece);
    return path ? ck_draft(pieces->build->job, path) : NULL;
}

bool piece_publish(const struct pieces *pieces, uint64_t piece, struct file *draft)
{
    struct job *job = pieces->build->job;
    uint64_t seal;
    TRY(seal_of(pieces, piece, draft, &seal) && ck_append(job, draft, &seal, sizeof seal) &&
        ck_publish(job, draft, false));
    /* Closing is what shows a file to other machines on NFS. */
    ck_free(job, draft);
    return true;
}

static bool open_sealed(const struct pieces *pieces, uint64_t piece, struct file **file,
                        bool *valid)
{
    struct job *job = pieces->build->job;
    const char *path = name_of(pieces, piece);
    TRY(path && (*file = ck_file_open(job, path)));
    uint64_t stored = 0;
    uint64_t seal = 1;
    if ((*file)->size >= sizeof seal) {
        (*file)->size -= sizeof seal;
        TRY(ck_read(job, *file, (*file)->size, &stored, sizeof stored) &&
            seal_of(pieces, piece, *file, &seal));
    }
    *valid = stored == seal;
    return true;
}

struct file *piece_open(const struct pieces *pieces, uint64_t piece)
{
    struct file *file;
    bool valid;
    if (!open_sealed(pieces, piece, &file, &valid))
        return NULL;
    if (!valid)
        ck_fail(pieces->build->job, CSTKIT_ERR_DAMAGED, "%s is damaged: run the same command again",
                file->path);
    return valid ? file : NULL;
}

static bool is_finished(const struct pieces *pieces, uint64_t piece)
{
    struct job *job = pieces->build->job;
    const uint64_t mark = ck_mark(job);
    const char *path = name_of(pieces, piece);
    struct file *file;
    bool valid = false;
    if (path && !(job->options.flags & CSTKIT_FORCE) && access(path, F_OK) == 0)
        open_sealed(pieces, piece, &file, &valid);
    ck_release(job, mark);
    return valid;
}

bool pieces_share_missing(const struct pieces *pieces, bool *mine)
{
    struct job *job = pieces->build->job;
    const unsigned rank = cluster_rank();
    const unsigned size = cluster_size();
    unsigned missing[MOST_PIECES];
    for (uint64_t piece = 0; piece < pieces->count; piece++)
        missing[piece] = piece % size != rank || !is_finished(pieces, piece);
    cluster_least(missing, pieces->count);
    uint64_t total = 0;
    for (uint64_t piece = 0; piece < pieces->count; piece++)
        total += missing[piece];
    /* Shares are contiguous, since one scan of the text collects neighbouring ranges. */
    for (uint64_t piece = 0, before = 0; piece < pieces->count; before += missing[piece++])
        mine[piece] = missing[piece] && before >= share_start(total, rank, size) &&
                      before < share_start(total, rank + 1, size);
    if (total < pieces->count)
        ck_report(job, CSTKIT_EVENT_NOTE, "kept %" PRIu64 " of %" PRIu64 " finished ranges",
                  pieces->count - total, pieces->count);
    return cluster_agree(job);
}
