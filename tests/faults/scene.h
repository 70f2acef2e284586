/* Small builds that between them take every reader, sorter and profile. Each writes INDEX. */
#ifndef CK_TESTS_SCENE_H
#define CK_TESTS_SCENE_H

#include "tests/faults/inject.h"
#include "tests/support/support.h"

#define INDEX "out/index"
/* The bytes of an undisturbed build. */
#define GOOD_INDEX "good"
/* What is at INDEX before the build. */
#define OLD_INDEX "old"

enum { SCENE_COUNT = 4 };

struct scene {
    const char *input;
    cstkit_options options;
};

/* Writes the input, GOOD_INDEX and OLD_INDEX, and resets the scene. */
struct scene scene_set(int number);
/* Leaves only a copy of OLD_INDEX in the output directory. */
void scene_reset(void);
cstkit_status scene_build(const struct scene *scene, cstkit_error *error);
/* The number of calls of one kind in an undisturbed build. */
uint64_t scene_calls(const struct scene *scene, enum call_kind kind);
/* After a build that `fault` ended: the index is the old one or the new one, and building again
 * gives the right bytes and leaves nothing else. */
void scene_expect_recovery(const struct scene *scene, struct fault fault);

#endif
