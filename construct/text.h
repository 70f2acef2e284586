/* A text in memory, and the byte-wise comparison that every width of symbol shares. */
#ifndef CK_TEXT_H
#define CK_TEXT_H

#include "lib/bits/vector.h"
#include "lib/cache/corpus.h"

/* Zero bytes after the sentinel, so that vector loads and prefetches need no bounds. */
#define TEXT_PADDING 192u

/* Codes below `sigma`; the last is the only 0. */
struct text {
    uint8_t *bytes;
    uint64_t length;
    uint64_t sigma;
    unsigned shift; /* a code takes 1 << shift bytes */
};

/* Room for the text of `corpus`, all zero. */
bool ck_text_allocate(struct job *job, const struct corpus *corpus, struct text *text);
bool ck_text_load(struct job *job, const struct corpus *corpus, const struct vector *codes,
                  struct text *text);
/* How often each code below `sigma` occurs. A greater one is CSTKIT_ERR_DAMAGED. */
uint64_t *ck_count_codes(struct job *job, const struct vector *codes, uint64_t sigma);
/* At least the bits of the wavelet tree of a text that has these `counts` of `sigma` codes. */
uint64_t ck_most_code_bits(const uint64_t *counts, uint64_t sigma, uint64_t length);
/* Fills the corpus's statistics from its text, and checks the sentinel. Needs `integer`, and for an
 * integer text `sigma`, where 0 means that it is not known. */
bool ck_text_survey(struct job *job, const struct vector *codes, struct corpus *corpus);

/* Replaces each count by the sum of those before it. */
INLINE void counts_to_starts(uint64_t *counts, uint64_t size)
{
    for (uint64_t k = 0, sum = 0; k < size; k++) {
        sum += counts[k];
        counts[k] = sum - counts[k];
    }
}

/* The symbol before a suffix; before the whole text, the sentinel. */
INLINE uint32_t text_before(const struct text *text, uint64_t position)
{
    return position ? symbol_at(text->bytes, text->shift, position - 1) : 0;
}

/* How many bytes agree, or at least `limit`. Reads up to 7 bytes past either. */
INLINE uint64_t common_bytes(const uint8_t *first, const uint8_t *second, uint64_t limit)
{
    uint64_t common = 0;
    for (; common < limit; common += 8) {
        const uint64_t difference = load64(first + common) ^ load64(second + common);
        if (difference)
            return common + lowest_one(difference) / 8;
    }
    return common;
}

/* The LCP of two different suffixes, of which `known` symbols are known to agree. */
INLINE uint64_t text_common(const struct text *text, uint64_t first, uint64_t second,
                            uint64_t known)
{
    const unsigned shift = text->shift;
    return known + (common_bytes(text->bytes + ((first + known) << shift),
                                 text->bytes + ((second + known) << shift), UINT64_MAX) >>
                    shift);
}

#endif
