// Times count, locate and a full traversal through cstkit and on sdsl directly.
// Prints a line for each: its name, our seconds and sdsl's, the least of several alternating
// rounds.
#include <cstkit.h>
#include <sdsl/suffix_trees.hpp>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace
{

using sdsl_tree = sdsl::cst_sct3<>;
using patterns = std::vector<std::string>;

constexpr int search_rounds = 15;
constexpr int traversal_rounds = 3;
constexpr size_t pattern_length = 20;
constexpr size_t patterns_to_count = 40000;
constexpr uint64_t places_to_locate = 30000;

void require(bool holds, const std::string &otherwise)
{
    if (!holds)
        throw std::runtime_error(otherwise);
}

void check(cstkit_status status)
{
    if (status != CSTKIT_OK)
        throw std::runtime_error(cstkit_status_message(status));
}

// Each side returns a digest of its answers.
template <class Side> uint64_t timed(Side side, double &least)
{
    const std::clock_t start = std::clock();
    const uint64_t answer = side();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    return answer;
}

template <class Ours, class Theirs>
void compare(const std::string &name, int rounds, Ours ours, Theirs theirs)
{
    double our_seconds = 1e9;
    double their_seconds = 1e9;
    for (int round = 0; round < rounds; round++) {
        const uint64_t answer = timed(ours, our_seconds);
        require(answer == timed(theirs, their_seconds), "the answers to " + name + " differ");
    }
    std::printf("%s\t%.6f\t%.6f\n", name.c_str(), our_seconds, their_seconds);
}

patterns draw_patterns(const char *path)
{
    std::ifstream file(path, std::ios::binary);
    std::ostringstream content;
    content << file.rdbuf();
    const std::string text = content.str();
    require(text.size() >= pattern_length, std::string(path) + " is missing or too short");
    std::mt19937_64 random(text.size());
    patterns drawn(patterns_to_count);
    for (std::string &pattern : drawn)
        pattern = text.substr(random() % (text.size() - pattern_length + 1), pattern_length);
    return drawn;
}

const uint8_t *bytes(const std::string &pattern)
{
    return reinterpret_cast<const uint8_t *>(pattern.data());
}

uint64_t sdsl_count(const sdsl_tree &tree, const std::string &pattern)
{
    return sdsl::count(tree.csa, bytes(pattern), bytes(pattern) + pattern.size());
}

void compare_count(const cstkit_index *index, const sdsl_tree &tree, const patterns &all)
{
    const auto ours = [&] {
        uint64_t digest = 0;
        for (const std::string &pattern : all) {
            uint64_t count = 0;
            check(cstkit_count(index, pattern.data(), pattern.size(), &count));
            digest = digest * 31 + count;
        }
        return digest;
    };
    compare("count", search_rounds, ours, [&] {
        uint64_t digest = 0;
        for (const std::string &pattern : all)
            digest = digest * 31 + sdsl_count(tree, pattern);
        return digest;
    });
}

bool add_offset(const cstkit_location *location, void *sum)
{
    *static_cast<uint64_t *>(sum) += location->offset;
    return true;
}

// cstkit sorts the occurrences, and sdsl is not made to.
void compare_locate(const cstkit_index *index, const sdsl_tree &tree, const patterns &all)
{
    patterns some;
    uint64_t places = 0;
    for (const std::string &pattern : all) {
        const uint64_t count = sdsl_count(tree, pattern);
        if (some.empty() || places + count <= places_to_locate) {
            some.push_back(pattern);
            places += count;
        }
    }
    const auto ours = [&] {
        uint64_t sum = 0;
        for (const std::string &pattern : some)
            check(cstkit_locate(index, pattern.data(), pattern.size(), add_offset, &sum));
        return sum;
    };
    compare("locate", search_rounds, ours, [&] {
        uint64_t sum = 0;
        for (const std::string &pattern : some)
            for (const uint64_t position :
                 sdsl::locate(tree.csa, bytes(pattern), bytes(pattern) + pattern.size()))
                sum += position;
        return sum;
    });
}

struct traversal {
    const cstkit_index *index;
    uint64_t digest;
};

cstkit_step add_leaves(cstkit_node node, void *user)
{
    auto *state = static_cast<traversal *>(user);
    uint64_t leaves = 0;
    if (cstkit_leaf_count(state->index, node, &leaves) != CSTKIT_OK)
        return CSTKIT_STOP;
    state->digest = state->digest * 31 + leaves;
    return CSTKIT_CONTINUE;
}

void compare_traversal(const cstkit_index *index, const sdsl_tree &tree)
{
    const auto ours = [&] {
        traversal state{index, 0};
        check(cstkit_walk(index, cstkit_root(index), CSTKIT_DEPTH_FIRST, add_leaves, &state));
        return state.digest;
    };
    compare("traversal", traversal_rounds, ours, [&] {
        uint64_t digest = 0;
        for (auto at = tree.begin(), end = tree.end(); at != end; ++at)
            if (at.visit() == 1)
                digest = digest * 31 + tree.size(*at);
        return digest;
    });
}

void run(const char *index_path, const char *text_path)
{
    cstkit_options options;
    cstkit_options_init(&options);
    options.profile = CSTKIT_PROFILE_FAST;
    cstkit_index *index = nullptr;
    cstkit_error error{};
    const cstkit_status status = cstkit_open(index_path, &options, &index, &error);
    require(status == CSTKIT_OK, error.message);
    const cstkit_info *info = cstkit_index_info(index);
    require(info->symbol_map == nullptr && info->sdsl_type == std::string("cst_sct3<>"),
            "the index must be of one text without zero bytes");
    sdsl_tree tree;
    require(sdsl::load_from_file(tree, index_path), "sdsl cannot load the index");
    const patterns all = draw_patterns(text_path);
    compare_count(index, tree, all);
    compare_locate(index, tree, all);
    compare_traversal(index, tree);
    cstkit_close(index);
}

} // namespace

int main(int argc, char **argv)
{
    if (argc != 3) {
        (void)std::fputs("usage: query_bench INDEX TEXT\n", stderr);
        return 2;
    }
    try {
        run(argv[1], argv[2]);
    } catch (const std::exception &failure) {
        (void)std::fprintf(stderr, "query_bench: %s\n", failure.what());
        return 1;
    }
    return 0;
}
