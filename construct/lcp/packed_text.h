/* A second copy of a text that is nearly all four symbols, such as DNA, at two bits a symbol. Far
 * more of it stays in the cache, and one or two lines take a comparison to the cap. */
#ifndef CK_LCP_PACKED_TEXT_H
#define CK_LCP_PACKED_TEXT_H

#include "construct/lcp/phase1_kernels.h"

struct packed_text {
    uint8_t *pairs_of_bits; /* NULL if the text is not packed */
    uint64_t *impure; /* a bit per stretch: it, or the next, has a symbol other than the four */
};

/* What packing may take; 0 if the alphabet alone rules it out. */
uint64_t ck_packed_text_memory(uint64_t length, uint64_t distinct);
/* Packs a byte text with these symbol counts, if that pays and the memory allows. */
bool ck_pack_text(struct job *job, const struct text *text, const uint64_t counts[256],
                  struct packed_text *packed);
/* ck_lcp_compare() for the pairs whose suffixes both start in pure stretches. The others are left
 * as they are, at the front of the list; returns their number. */
size_t ck_compare_packed(enum cpu_level cpu, const struct packed_text *packed,
                         struct comparisons pairs, uint32_t *list, size_t count);

#endif
