// Stock sdsl's own construction, as a program so that none of its code is mixed with the shim's.
//
//   sdsl_oracle PROFILE SYMBOL_SIZE INPUT CACHE INDEX   construct() with the id "cst"; it takes
//   what
//                                                       the cache holds, and leaves its files there
//   sdsl_oracle INDEX PATTERN                           load a cst_sct3<>, and count
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <malloc.h>
#include <stdlib.h>
#include <string>

// rrr_vector stores a block class that it never sets when its size is a multiple of 63, so stock
// sdsl's bytes are defined only on fresh memory.
static void *fresh_realloc(void *block, std::size_t size)
{
    void *fresh = std::calloc(size, 1);
    if (block != nullptr && fresh != nullptr)
        std::memcpy(fresh, block, std::min(size, malloc_usable_size(block)));
    std::free(block);
    return fresh;
}

#define realloc fresh_realloc
#include <sdsl/suffix_trees.hpp>
#undef realloc

using namespace sdsl;

template <class Tree> static bool construct_as(char **argv)
{
    Tree tree;
    cache_config config(false, argv[4], "cst");
    construct(tree, argv[3], config, static_cast<uint8_t>(std::stoi(argv[2])));
    return store_to_file(tree, argv[5]);
}

template <class Plain, class Compressed> static bool construct_profile(char **argv)
{
    const std::string profile = argv[1];
    if (profile == "small")
        return construct_as<cst_sct3<csa_wt<Compressed>, lcp_support_sada<>>>(argv);
    if (profile == "sada")
        return construct_as<cst_sada<csa_wt<Plain>, lcp_support_sada<>>>(argv);
    return construct_as<cst_sct3<csa_wt<Plain>>>(argv);
}

int main(int argc, char **argv)
try {
    if (argc == 6 && std::strcmp(argv[2], "1") == 0)
        return construct_profile<wt_huff<>, wt_huff<rrr_vector<63>>>(argv) ? 0 : 1;
    if (argc == 6)
        return construct_profile<wt_huff_int<>, wt_huff_int<rrr_vector<63>>>(argv) ? 0 : 1;
    cst_sct3<> tree;
    if (argc != 3 || !load_from_file(tree, argv[1]))
        return 1;
    std::cout << count(tree.csa, argv[2], argv[2] + std::strlen(argv[2])) << '\n';
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
