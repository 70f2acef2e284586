#include "cst/topology/rising_stack.h"

#define MOST_RUN_BYTES 30u

/* Highest digit first, so that the number can be read from its end. */
static void push_number(struct rising_stack *stack, uint64_t number)
{
    uint8_t more = 0;
    for (unsigned digit = number < 128 ? 1 : (bit_width(number) + 6) / 7; digit-- > 0; more = 128)
        stack->bytes[stack->size++] = (uint8_t)(number >> 7 * digit & 127) | more;
}

static uint64_t pop_number(struct rising_stack *stack)
{
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
        const uint8_t byte = stack->bytes[--stack->size];
        number |= (uint64_t)(byte & 127) << shift;
        if (byte < 128)
            return number;
    }
}

bool ck_stack_spill(struct rising_stack *stack)
{
    if (stack->size + MOST_RUN_BYTES > stack->capacity) {
        stack->capacity += stack->capacity / 2 + 1024;
        TRY(stack->bytes = ck_grow(stack->job, stack->bytes, stack->capacity, 1));
    }
    push_number(stack, stack->below.step);
    push_number(stack, stack->below.copies);
    push_number(stack, stack->below.groups);
    return true;
}

void ck_stack_reload(struct rising_stack *stack)
{
    stack->below.groups = pop_number(stack);
    stack->below.copies = pop_number(stack);
    stack->below.step = pop_number(stack);
}
