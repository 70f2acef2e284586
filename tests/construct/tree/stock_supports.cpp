#include "tests/construct/tree/stock_supports.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <malloc.h>
#include <stdlib.h>

// A vector of a multiple of 63 bits gets an rrr class that sdsl never sets, in a new block.
static void *zeroing_realloc(void *block, std::size_t size)
{
    const std::size_t had = block == nullptr ? 0 : std::min(size, malloc_usable_size(block));
    auto *grown = static_cast<char *>(std::realloc(block, size));
    if (grown != nullptr)
        std::fill(grown + had, grown + size, 0);
    return grown;
}

#define realloc zeroing_realloc
#include <sdsl/bit_vectors.hpp>
#include <sdsl/bp_support_sada.hpp>
#undef realloc

bool write_stock_supports(const uint64_t *words, uint64_t size, bool parentheses, const char *path)
{
    sdsl::bit_vector bits(size, 0);
    std::copy_n(words, (size + 63) / 64, bits.data());
    std::ofstream out(path, std::ios::binary);
    bits.serialize(out);
    if (parentheses) {
        sdsl::bp_support_sada<>(&bits).serialize(out);
        sdsl::rank_support_v5<10, 2>(&bits).serialize(out);
        sdsl::select_support_mcl<10, 2>(&bits).serialize(out);
    } else {
        sdsl::rank_support_v<>(&bits).serialize(out);
        sdsl::select_support_mcl<1>(&bits).serialize(out);
        sdsl::select_support_mcl<0>(&bits).serialize(out);
        sdsl::rank_support_v5<>(&bits).serialize(out);
        sdsl::rrr_vector<63>(bits).serialize(out);
    }
    return out.flush().good();
}
