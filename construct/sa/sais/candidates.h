/* The vector form of an induction pass's first step (induce_pass.c). */
#ifndef CK_SAIS_CANDIDATES_H
#define CK_SAIS_CANDIDATES_H

#include "lib/base.h"
#include "lib/cpu.h"

#ifdef HAVE_X86_KERNELS
/* Takes `steps`, a multiple of 16, through flagged entries of 4 bytes: backwards in the S pass.
 * Lists those that induce, and returns their number. Both lists have room for all steps. */
size_t ck_list_candidates_avx512(const uint32_t *first_entry, bool s_pass, uint32_t steps,
                                 uint32_t *listed_steps, uint64_t *listed_entries);
#endif

#endif
