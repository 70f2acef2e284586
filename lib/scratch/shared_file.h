/* A file that all ranks write, each its own bytes. Only rank 0 changes its size. The calls are
 * collective, and with one process they do just what their plain counterparts do. */
#ifndef CK_SHARED_FILE_H
#define CK_SHARED_FILE_H

#include "lib/bits/vector.h"

/* Opens rank 0's named `*file` on the other ranks. If it is NULL there, it becomes NULL on all. */
bool ck_shared_open(struct job *job, struct file **file);
/* Waits until every rank can read what any has written, and gives all the size that rank 0 has. */
bool ck_shared_sync(struct job *job, struct file *file);
bool ck_shared_resize(struct job *job, struct file *file, uint64_t size);
bool ck_shared_vector(struct job *job, struct file *file, uint64_t length, unsigned width,
                      bool store_width, struct vector *vector);

#endif
