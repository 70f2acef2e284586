/* An item is a suffix of a byte text that carries the symbols before it, so that it can induce its
 * predecessors without a look at the text:
 *
 *     63                                                         0
 *     | T[p-1] | T[p-2] | T[p-3] | T[p-4] |       position p      |
 *
 * Each step to a predecessor shifts one symbol out and a zero in. Only the sentinel is 0, so an
 * item whose first symbol is 0 is spent and must be refilled, or is the whole text's.
 *
 * The kernels work on one thread's own arrays. Each may write ITEM_SLACK entries past the `count`
 * of an output, and reads nothing past it. */
#ifndef CK_SAIS_ITEMS_H
#define CK_SAIS_ITEMS_H

#include "lib/base.h"
#include "lib/cpu.h"

#define ITEM_SLACK 16u

struct item_format {
    const uint8_t *text;
    uint64_t position_mask; /* of whole bytes */
};

INLINE uint8_t item_symbol(uint64_t item)
{
    return (uint8_t)(item >> 56);
}

INLINE uint64_t item_at(struct item_format format, uint64_t position)
{
    uint64_t before = 0;
    if (__builtin_expect(position >= 8, 1))
        before = load64(format.text + position - 8);
    else
        memcpy((uint8_t *)&before + 8 - position, format.text, position);
    return (before & ~format.position_mask) | position;
}

INLINE uint64_t item_predecessor(struct item_format format, uint64_t item)
{
    return (item & ~format.position_mask) << 8 | ((item & format.position_mask) - 1);
}

/* Refills the spent items. `work` has room for `count` numbers. */
void ck_refill_items(enum cpu_level cpu, struct item_format format, uint64_t *items, size_t count,
                     uint32_t *work);

/* The rows of the SA and the BWT that the items stand for. */
void ck_items_to_rows(enum cpu_level cpu, struct item_format format, const uint64_t *items,
                      size_t count, uint64_t *positions, uint8_t *symbols);

/* Moves the items whose first symbol is at least `bound` > 0 to `upper`, and closes the gaps. Both
 * kinds keep their order. */
void ck_split_items(enum cpu_level cpu, uint64_t *items, size_t count, uint8_t bound,
                    uint64_t *upper);

/* Writes nothing past `count`. */
void ck_items_to_predecessors(enum cpu_level cpu, struct item_format format, const uint64_t *items,
                              size_t count, uint64_t *predecessors);

#endif
