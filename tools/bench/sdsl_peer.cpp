// Stock sdsl-lite and libdivsufsort, as the benchmark's baseline and outside oracle.
#include <divsufsort.h>
#include <sdsl/suffix_trees.hpp>

#include <chrono>
#include <iostream>
#include <string>
#include <vector>

using namespace sdsl;

static int usage()
{
    std::cerr
        << "usage: sdsl_peer COMMAND\n"
           "  build TYPE FILE DIR OUT  construct() a tree with the cache DIR, and store it;\n"
           "                           TYPE is fast, small, sada, or for u32 ids huff_int or "
           "wt_int\n"
           "  stage STAGE DIR          on the cache DIR with the id x: bwt, csa, gophi or bp\n"
           "  divsufsort FILE          sort in memory; print the seconds and the SA's digest\n"
           "  digest FILE [bytes]      print a digest of the values of a cache file\n";
    return 2;
}

// Depends on the values and their order, but not on the width at which they are stored.
struct digest {
    uint64_t state = 0;
    void add(uint64_t value)
    {
        state = (state + value + 1) * 0x9e3779b97f4a7c15U;
        state ^= state >> 32;
    }
};

template <class Tree>
static int build(const std::string &text, const std::string &directory, const std::string &index,
                 uint8_t symbol_size)
{
    Tree tree;
    cache_config cache(true, directory, "x");
    construct(tree, text, cache, symbol_size);
    return store_to_file(tree, index) ? 0 : 1;
}

static int build_type(const std::string &type, const std::string &text,
                      const std::string &directory, const std::string &index)
{
    using small_tree = cst_sct3<csa_wt<wt_huff<rrr_vector<63>>>, lcp_support_sada<>>;
    if (type == "fast")
        return build<cst_sct3<>>(text, directory, index, 1);
    if (type == "small")
        return build<small_tree>(text, directory, index, 1);
    if (type == "sada")
        return build<cst_sada<csa_wt<>, lcp_support_sada<>>>(text, directory, index, 1);
    if (type == "huff_int")
        return build<cst_sct3<csa_wt<wt_huff_int<>>>>(text, directory, index, 4);
    if (type == "wt_int")
        return build<cst_sct3<csa_wt<wt_int<>>>>(text, directory, index, 4);
    return usage();
}

static int run_stage(const std::string &stage, const std::string &directory)
{
    cache_config cache(false, directory, "x");
    for (const char *key : {conf::KEY_TEXT, conf::KEY_SA, conf::KEY_BWT})
        register_cache_file(key, cache);
    if (stage == "bwt")
        construct_bwt<8>(cache);
    else if (stage == "csa")
        store_to_cache(csa_wt<>(cache), conf::KEY_CSA, cache);
    else if (stage == "gophi")
        construct_lcp_goPHI(cache);
    else if (stage == "bp")
        store_to_cache(cst_sct3<>(cache, true), "bp", cache);
    else
        return usage();
    return 0;
}

static int sort_suffixes(const std::string &path)
{
    int_vector<8> text;
    if (!load_vector_from_file(text, path, 1) || text.size() > INT32_MAX)
        return 1;
    std::vector<saidx_t> suffixes(text.size());
    const auto start = std::chrono::steady_clock::now();
    if (divsufsort(reinterpret_cast<const sauchar_t *>(text.data()), suffixes.data(),
                   static_cast<saidx_t>(text.size())) != 0)
        return 1;
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;

    digest values;
    values.add(text.size()); // the sentinel's row
    for (const saidx_t position : suffixes)
        values.add(static_cast<uint64_t>(position));
    std::cout << taken.count() << ' ' << values.state << '\n';
    return 0;
}

template <uint8_t Width> static int print_digest(const std::string &path)
{
    int_vector<Width> vector;
    if (!load_from_file(vector, path))
        return 1;
    digest values;
    for (const uint64_t value : vector)
        values.add(value);
    std::cout << values.state << '\n';
    return 0;
}

static int run(const std::vector<std::string> &words)
{
    if (words.size() == 5 && words[0] == "build")
        return build_type(words[1], words[2], words[3], words[4]);
    if (words.size() == 3 && words[0] == "stage")
        return run_stage(words[1], words[2]);
    if (words.size() == 2 && words[0] == "divsufsort")
        return sort_suffixes(words[1]);
    if (words.size() == 2 && words[0] == "digest")
        return print_digest<0>(words[1]);
    if (words.size() == 3 && words[0] == "digest" && words[2] == "bytes")
        return print_digest<8>(words[1]);
    return usage();
}

int main(int argc, char **argv)
{
    try {
        return run({argv + 1, argv + argc});
    } catch (const std::exception &failure) {
        std::cerr << "sdsl_peer: " << failure.what() << '\n';
        return 1;
    }
}
