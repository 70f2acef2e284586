#include "cst/topology/rising_stack.h"

_Static_assert(3 * 10 <= PILE_RECORD, "a run is three numbers of up to ten bytes");

/* Highest digit first, so that the number can be read from its end. */
static void push_number(struct pile *pile, uint64_t number)
{
    uint8_t more = 0;
    for (unsigned digit = number < 128 ? 1 : (bit_width(number) + 6) / 7; digit-- > 0; more = 128)
        pile->bytes[pile->size++] = (uint8_t)(number >> 7 * digit & 127) | more;
}

static uint64_t pop_number(struct pile *pile)
{
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
        const uint8_t byte = pile->bytes[--pile->size];
        number |= (uint64_t)(byte & 127) << shift;
        if (byte < 128)
            return number;
    }
}

bool ck_stack_spill(struct rising_stack *stack)
{
    TRY(pile_can_push(stack->job, &stack->pile));
    push_number(&stack->pile, stack->below.step);
    push_number(&stack->pile, stack->below.copies);
    push_number(&stack->pile, stack->below.groups);
    return true;
}

void ck_stack_reload(struct rising_stack *stack)
{
    if (!pile_can_pop(stack->job, &stack->pile)) {
        stack->below = (struct stack_run){0, 0, 1};
        return;
    }
    stack->below.groups = pop_number(&stack->pile);
    stack->below.copies = pop_number(&stack->pile);
    stack->below.step = pop_number(&stack->pile);
}
