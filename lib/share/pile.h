/* A stack of bytes in bounded memory: all but its top lies in a scratch file, which is made only
 * when needed. A job that has no place for scratch files keeps the whole pile in memory. */
#ifndef CK_PILE_H
#define CK_PILE_H

#include "lib/file.h"

/* The most bytes that are pushed, or popped, after one call below. */
#define PILE_RECORD 32u

/* Starts as all zero, and belongs to one thread at a time. */
struct pile {
    uint8_t *bytes; /* the top */
    size_t size, capacity;
    struct file *file;
    uint64_t pages; /* in the file */
    /* Scratch files have one name while they are made, so the piles of several threads share a
     * lock. NULL for a single thread. */
    pthread_mutex_t *naming;
};

bool ck_pile_make_room(struct job *job, struct pile *pile);
bool ck_pile_fetch(struct job *job, struct pile *pile);
void ck_pile_free(struct job *job, struct pile *pile);

/* Lets the caller add a record at `bytes + size`. */
INLINE bool pile_can_push(struct job *job, struct pile *pile)
{
    return pile->size + PILE_RECORD <= pile->capacity || ck_pile_make_room(job, pile);
}

/* Brings the top record into `bytes`. */
INLINE bool pile_can_pop(struct job *job, struct pile *pile)
{
    return pile->size >= PILE_RECORD || pile->pages == 0 || ck_pile_fetch(job, pile);
}

#endif
