/* Seeded texts and references by definition. Needs nothing but the C library. */
#ifndef CK_TEST_NAIVE_H
#define CK_TEST_NAIVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The next number of the sequence that `*state` seeds. */
uint64_t random_next(uint64_t *state);
uint64_t random_below(uint64_t *state, uint64_t bound);
/* Zeroed; aborts when memory is short. */
void *test_alloc(size_t count, size_t size);

/* Bytes from 1 to `sigma`; with a sigma of 256, from 0 to 255. */
void random_text(uint64_t *state, unsigned sigma, uint8_t *text, size_t length);
void fibonacci_text(uint8_t *text, size_t length);
/* Random, with pieces of up to `longest` bytes copied from earlier on. */
void repetitive_text(uint64_t *state, unsigned sigma, size_t longest, uint8_t *text, size_t length);

/* The caller frees the results. Each has length + 1 entries: a sentinel, smaller than any symbol,
 * is taken to follow the text. Symbols have `symbol_size` bytes: 1, 2 or 4. */
uint64_t *naive_sa(const void *text, size_t length, unsigned symbol_size);
uint64_t *naive_lcp(const void *text, size_t length, unsigned symbol_size, const uint64_t *sa);
/* The topology of cst_sct3 for `count` LCP values, a byte per bit: 2 * count in `bp`, and count in
 * `first_child`. */
void naive_bp(const uint64_t *lcp, size_t count, uint8_t *bp, uint8_t *first_child);

#ifdef __cplusplus
}
#endif
#endif
