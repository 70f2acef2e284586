/* Memory holds up to two pages, and a page moves only when they are full or empty, so a pile that
 * wavers around one height causes no traffic. In the file, each page is followed by its hash. */
#include "lib/share/pile.h"

#include "lib/checksum.h"

static size_t page_size(const struct job *job)
{
    return block_rows(job, 256 * KIB);
}

static bool open_file(struct job *job, struct pile *pile)
{
    if (pile->naming)
        pthread_mutex_lock(pile->naming);
    pile->file = ck_scratch(job, 0);
    if (pile->naming)
        pthread_mutex_unlock(pile->naming);
    return pile->file != NULL;
}

bool ck_pile_make_room(struct job *job, struct pile *pile)
{
    const size_t page = page_size(job);
    if (pile->capacity < 2 * page || !job->scratch_path) {
        const size_t capacity = max64(2 * pile->capacity, 4 * (size_t)PILE_RECORD);
        uint8_t *bytes = ck_grow(job, pile->bytes, capacity, 1);
        TRY(bytes);
        pile->bytes = bytes;
        pile->capacity = capacity;
        return true;
    }
    const uint64_t offset = pile->pages * (page + sizeof(uint64_t));
    const uint64_t hash = ck_hash(pile->bytes, page, pile->pages);
    TRY((pile->file || open_file(job, pile)) &&
        ck_write(job, pile->file, offset, pile->bytes, page) &&
        ck_write(job, pile->file, offset + page, &hash, sizeof hash));
    pile->pages++;
    pile->size -= page;
    memmove(pile->bytes, pile->bytes + page, pile->size);
    return true;
}

bool ck_pile_fetch(struct job *job, struct pile *pile)
{
    ASSERT(pile->pages > 0 && pile->size < PILE_RECORD);
    const size_t page = page_size(job);
    const uint64_t offset = --pile->pages * (page + sizeof(uint64_t));
    uint64_t hash;
    memmove(pile->bytes + page, pile->bytes, pile->size);
    pile->size += page;
    TRY(ck_read(job, pile->file, offset, pile->bytes, page) &&
        ck_read(job, pile->file, offset + page, &hash, sizeof hash));
    return hash == ck_hash(pile->bytes, page, pile->pages) ||
           ck_fail(job, CSTKIT_ERR_DAMAGED, "the scratch file %s is damaged", pile->file->path);
}

void ck_pile_free(struct job *job, struct pile *pile)
{
    ck_free(job, pile->bytes);
    ck_free(job, pile->file);
    *pile = (struct pile){.naming = pile->naming};
}
