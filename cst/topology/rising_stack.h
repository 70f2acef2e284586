/* A stack of values that never fall from bottom to top. Equal values form a group, and groups that
 * rise by one step form a run, so the stack of a periodic text takes a few bytes at any height.
 * That of any other text keeps to bounded memory as a pile does. */
#ifndef CK_RISING_STACK_H
#define CK_RISING_STACK_H

#include "lib/share/pile.h"

struct stack_run {
    uint64_t step, copies, groups;
};

/* Starts as all zero but for `job`. */
struct rising_stack {
    struct job *job;
    uint64_t value, step, copies; /* of the top group; no copies when empty */
    struct stack_run below;
    struct pile pile; /* the runs below that, as variable-length numbers */
};

/* Move `below` to the pile, and back. If the pile cannot be read, the job has failed, and the stack
 * is empty from there down. */
bool ck_stack_spill(struct rising_stack *stack);
void ck_stack_reload(struct rising_stack *stack);

/* No value on the stack is greater than `value`. */
INLINE bool stack_push_copies(struct rising_stack *stack, uint64_t value, uint64_t copies)
{
    ASSERT(copies > 0 && (stack->copies == 0 || value >= stack->value));
    if (stack->copies > 0 && value == stack->value) {
        stack->copies += copies;
        return true;
    }
    if (stack->below.step == stack->step && stack->below.copies == stack->copies) {
        stack->below.groups++;
    } else {
        TRY(stack->below.groups == 0 || ck_stack_spill(stack));
        stack->below = (struct stack_run){stack->step, stack->copies, 1};
    }
    stack->step = value - stack->value;
    stack->value = value;
    stack->copies = copies;
    return true;
}

INLINE bool stack_push(struct rising_stack *stack, uint64_t value)
{
    return stack_push_copies(stack, value, 1);
}

/* Whether the top is at least `least`. */
INLINE bool stack_reaches(const struct rising_stack *stack, uint64_t least)
{
    return stack->value >= least && stack->copies > 0;
}

/* Returns the size of the group. The empty state lies at the bottom as a group of no copies. */
INLINE uint64_t stack_pop_group(struct rising_stack *stack)
{
    const uint64_t copies = stack->copies;
    ASSERT(copies > 0);
    if (stack->below.groups == 0)
        ck_stack_reload(stack);
    stack->value -= stack->step;
    stack->step = stack->below.step;
    stack->copies = stack->below.copies;
    stack->below.groups--;
    return copies;
}

#endif
