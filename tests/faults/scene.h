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

/* The last scene builds the first one's index in another way. */
enum { SCENE_COUNT = 5, DISTINCT_INDEXES = 4 };

struct scene {
    const char *input;
    cstkit_options options;
    unsigned unkept;      /* a bit for each stage whose file is not kept for a build that resumes */
    uint64_t most_points; /* of one kind of call, to try faults at */
};

/* Writes the input, GOOD_INDEX and OLD_INDEX, and resets the scene. */
struct scene scene_set(int number);
/* Leaves only a copy of OLD_INDEX in the output directory. */
void scene_reset(void);
cstkit_status scene_build(const struct scene *scene, cstkit_error *error);
/* The number of calls of one kind in an undisturbed build. */
uint64_t scene_calls(const struct scene *scene, enum call_kind kind);
/* The point to try after `point`, from 0 on: each of a few hundred, or a seeded sample of more. */
uint64_t scene_next_point(const struct scene *scene, uint64_t point, uint64_t points);
/* After a build that `fault` ended: the index is the old one or the new one, and building again
 * gives the right bytes and leaves nothing else. */
void scene_expect_recovery(const struct scene *scene, struct fault fault);

typedef cstkit_status (*scene_action)(const struct scene *scene, cstkit_error *error);
/* Runs `act` under the fault: it leaks nothing, and if it fails, says why. Returns its success. */
bool scene_run_with_fault(scene_action act, const struct scene *scene, struct fault fault);

#endif
