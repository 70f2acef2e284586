/* What follows sdsl's serialization of the tree in an index file. */
#ifndef CK_TRAILER_H
#define CK_TRAILER_H

#include "lib/cache/corpus.h"

/* The pieces of sdsl's serialization, in file order. The samples include the alphabet. */
enum index_part { PART_WAVELET_TREE, PART_SAMPLES, PART_LCP, PART_TOPOLOGY, PART_COUNT };

struct trailer {
    cstkit_profile profile; /* never the default */
    uint64_t part_sizes[PART_COUNT];
};

/* Appends the trailer to `index`, whose size is the sum of the parts. `corpus` is a file that
 * ck_corpus_write() wrote. Sets `*checksum` to that of the parts, as the trailer records it. */
bool ck_trailer_write(struct job *job, struct file *index, const struct trailer *trailer,
                      const struct file *corpus, uint64_t *checksum);
/* Whether the file ends with a trailer's magic. */
bool ck_trailer_present(struct job *job, const struct file *index, bool *present);
/* Reads the trailer and checks every byte of the file. `corpus` may be NULL. */
bool ck_trailer_read(struct job *job, const struct file *index, struct trailer *trailer,
                     struct corpus *corpus, uint64_t *checksum);

#endif
