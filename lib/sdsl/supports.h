/* sdsl's structures over a bit vector, built by sdsl and serialized through a callback. */
#ifndef CK_SDSL_SUPPORTS_H
#define CK_SDSL_SUPPORTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct sdsl_bits;
struct sdsl_support;

enum support_kind {
    SUPPORT_BITS,     /* the bit_vector itself */
    SUPPORT_RRR,      /* rrr_vector<63> */
    SUPPORT_SPARSE,   /* sd_vector<>; as default-constructed for no bits */
    SUPPORT_RANK_V,   /* rank_support_v<> */
    SUPPORT_RANK_V5,  /* rank_support_v5<> */
    SUPPORT_RANK_10,  /* rank_support_v5<10, 2> */
    SUPPORT_SELECT_1, /* select_support_mcl<1> */
    SUPPORT_SELECT_0, /* select_support_mcl<0> */
    SUPPORT_SELECT_10 /* select_support_mcl<10, 2> */
};

/* `size` zeros, or NULL when memory is short. */
struct sdsl_bits *ck_sdsl_bits_new(uint64_t size);
uint64_t *ck_sdsl_bits_words(struct sdsl_bits *bits);
void ck_sdsl_bits_free(void *bits);

/* NULL when memory is short. Several threads may build over the same bits. */
struct sdsl_support *ck_sdsl_support_new(const struct sdsl_bits *bits, enum support_kind kind);
/* Returns false if `write` did, or when memory is short. */
bool ck_sdsl_support_write(const struct sdsl_support *support,
                           bool (*write)(void *context, const void *data, size_t size),
                           void *context);
void ck_sdsl_support_free(void *support);

#ifdef __cplusplus
}
#endif
#endif
