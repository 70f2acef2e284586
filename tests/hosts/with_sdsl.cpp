// A host that uses sdsl itself, version 2 or 3, in the ways that could reach into the library.
// It builds PROFILE.cst from the file `text` for each profile, and verifies it.
// usage: with_sdsl [hugepages]
#include <cstkit.h>

// sdsl's own allocator is to run on machines that have set no huge pages aside.
#include <sys/mman.h>
#undef MAP_HUGETLB
#define MAP_HUGETLB 0

#include <sdsl/suffix_trees.hpp>

#include <cstdio>
#include <cstdlib>
#include <string>

namespace
{

void require(bool holds, const char *otherwise)
{
    if (holds)
        return;
    (void)std::fprintf(stderr, "with_sdsl: %s\n", otherwise);
    std::exit(1);
}

cstkit_index *build_and_open(const char *path, cstkit_profile profile)
{
    const char *input = "text";
    cstkit_options options;
    cstkit_options_init(&options);
    options.profile = profile;
    cstkit_error error;
    cstkit_index *index = nullptr;
    require(cstkit_build(&input, 1, path, &options, &error) == CSTKIT_OK &&
                cstkit_open(path, nullptr, &index, &error) == CSTKIT_OK &&
                cstkit_verify(index, nullptr, &error) == CSTKIT_OK,
            error.message);
    return index;
}

// In a static link, a host's constructors run before the library's.
cstkit_index *const early = build_and_open("small.cst", CSTKIT_PROFILE_SMALL);

// Gives the linker the host's copies of the templates that the library uses, and soils the heap.
void use_sdsl()
{
    sdsl::bit_vector bits(200000, 1);
    const sdsl::rank_support_v<> rank(&bits);
    const sdsl::select_support_mcl<> select(&bits);
    const sdsl::rrr_vector<63> compressed(bits);
    sdsl::int_vector<> numbers(50000, ~uint64_t{0});
    numbers.resize(60000);
    require(rank(700) == 700 && select(700) == 699 && compressed[700] == 1, "sdsl itself is wrong");
}

#ifndef SDSL_3
// sdsl 3 has another file format. Version 2 finds each node with libsdsl's scans of parentheses,
// for which the library has its own.
template <class Tree> void compare_navigation(const cstkit_index *index, const char *path)
{
    Tree tree;
    require(sdsl::load_from_file(tree, path), "sdsl cannot load the index");
    const auto same = [&](cstkit_node ours, typename Tree::node_type theirs) {
        uint64_t first = 0;
        uint64_t last = 0;
        return cstkit_interval(index, ours, &first, &last) == CSTKIT_OK &&
               first == tree.lb(theirs) && last == tree.rb(theirs);
    };
    for (uint64_t row = 0; row < tree.size(); row += 3) {
        const uint64_t other = (row + 1 + row * row % (row % 2 ? 50 : 5000)) % tree.size();
        const auto ancestor = tree.lca(tree.select_leaf(row + 1), tree.select_leaf(other + 1));
        cstkit_node leaves[2];
        cstkit_node node;
        require(!cstkit_leaf(index, row, &leaves[0]) && !cstkit_leaf(index, other, &leaves[1]) &&
                    !cstkit_lca(index, leaves[0], leaves[1], &node) && same(node, ancestor),
                "the lowest common ancestors differ");
        require(ancestor == tree.root() ||
                    (!cstkit_parent(index, node, &node) && same(node, tree.parent(ancestor))),
                "the parents differ");
    }
}
#endif

} // namespace

int main(int argc, char ** /*argv*/)
try {
    if (argc > 1)
        sdsl::memory_manager::use_hugepages(size_t{16} << 20);
    use_sdsl();

    sdsl::memory_monitor::start();
    cstkit_index *fast = build_and_open("fast.cst", CSTKIT_PROFILE_FAST);
    cstkit_index *sada = build_and_open("sada.cst", CSTKIT_PROFILE_SADA);
    sdsl::memory_monitor::stop();
    require(sdsl::memory_monitor::peak() == 0, "the host's monitor saw the library's vectors");

    use_sdsl();
#ifndef SDSL_3
    compare_navigation<sdsl::cst_sct3<>>(fast, "fast.cst");
    compare_navigation<sdsl::cst_sada<sdsl::csa_wt<>, sdsl::lcp_support_sada<>>>(sada, "sada.cst");
#endif
    for (cstkit_index *index : {early, fast, sada})
        cstkit_close(index);
    return 0;
} catch (const std::exception &failure) {
    require(false, failure.what());
}
