/* Keeps a build from writing over what it reads. */
#ifndef CK_GUARD_H
#define CK_GUARD_H

#include "construct/chain/stage.h"

/* Sets `build->index_path`, to the target if `path` is a link, even a dangling one. Refuses what
 * is no regular file. */
bool ck_guard_index_path(struct build *build, const char *path);
/* Refuses an input that is the index or a file of the cache, and has the source skip those inside
 * directories. The cache has its names. */
bool ck_guard_inputs(struct build *build, struct source *source);
/* Once the cache is open: takes the index's draft, which tells early that it can be written. */
bool ck_claim_index(struct build *build);

/* For the command, where `-o *.fa` is an easy slip: CSTKIT_ERR_ARGUMENT if the file at `path` looks
 * like input, by its name or its content. An empty file and no file are fine, and so is an index if
 * it is replaced `by_index`. */
cstkit_status ck_check_replaceable(const char *path, bool by_index, const char *const *inputs,
                                   size_t input_count, cstkit_error *error);

#endif
