/* The symbols that a text has, and the codes that they get. */
#ifndef CK_ALPHABET_H
#define CK_ALPHABET_H

#include "lib/cache/corpus.h"

struct token_slot {
    uint32_t token;
    uint32_t code; /* 0 for an empty slot */
};

/* Tokens go into a hash table, whose size follows their number and not their values. */
struct alphabet {
    struct job *job;
    unsigned shift;           /* of the input's symbols */
    uint32_t byte_codes[256]; /* 0 for a byte that does not occur */
    uint8_t byte_set[2][16];  /* the same as bits: [top bit][low nibble], bit by the other three */
    struct token_slot *slots;
    unsigned slot_bits;
    uint64_t token_count;
};

/* The peak for `count` distinct tokens. */
uint64_t ck_alphabet_memory(uint64_t count);
bool ck_alphabet_init(struct job *job, unsigned shift, struct alphabet *alphabet);
bool ck_alphabet_add(struct alphabet *alphabet, const void *symbols, size_t count);
/* Adds the symbols of `other`. Both are of bytes, for which all zero is an empty alphabet. */
void ck_alphabet_join(struct alphabet *alphabet, const struct alphabet *other);
/* Gives out the codes, in the order of the symbols. Needs `corpus->documents`, and fills `integer`,
 * `sigma`, `distinct`, `offset` and the symbol table. */
bool ck_alphabet_assign(struct alphabet *alphabet, struct corpus *corpus);
/* `codes` gets 1 << code_shift() bytes each. A symbol that was never added gets any code. */
void ck_alphabet_encode(const struct alphabet *alphabet, const struct corpus *corpus,
                        const void *symbols, size_t count, void *codes);

#endif
