// The one place that includes sdsl.
#ifndef CK_SDSL_HPP
#define CK_SDSL_HPP

#include <cstdlib>
#include <malloc.h>
#include <stdlib.h>

// sdsl's vectors grow through realloc(). Left alone, they lose the old block when that fails, and
// serialize bytes that they never set. This stand-in throws first, zeroes, and asks for huge pages.
void *ck_sdsl_realloc(void *block, std::size_t size);

#define realloc ck_sdsl_realloc
#include <sdsl/suffix_trees.hpp>
#undef realloc

#endif
