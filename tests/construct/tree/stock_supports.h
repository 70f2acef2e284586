/* What stock sdsl writes for a bit vector. */
#ifndef CK_TEST_STOCK_SUPPORTS_H
#define CK_TEST_STOCK_SUPPORTS_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The bits, rank_support_v, select of ones and of zeros, rank_support_v5 and rrr_vector<63>. For
 * `parentheses`: the bits, bp_support_sada, and rank_support_v5 and select of "10". */
bool write_stock_supports(const uint64_t *words, uint64_t size, bool parentheses, const char *path);

#ifdef __cplusplus
}
#endif
#endif
