// An sdsl program that has cstkit build its tree, in place of sdsl::construct(tree, file, 1).
//
//     libs="$(pkg-config --cflags --libs cstkit) -lsdsl -ldivsufsort -ldivsufsort64"
//     c++ 05_replace_construct.cpp $libs
//     ./a.out [FILE]                    (without zero bytes, as for sdsl)
#include <cstkit.h>
#include <sdsl/suffix_trees.hpp>

#include <fstream>
#include <iostream>

int main(int argc, char **argv)
try {
    const char *input = argc > 1 ? argv[1] : "sdsl.txt";
    if (argc == 1)
        std::ofstream(input) << "el_anele_lepanelen";

    cstkit_options options;
    cstkit_options_init(&options);
    options.format = CSTKIT_FORMAT_RAW; // as sdsl reads it, whatever the file's name
    cstkit_error error;
    if (cstkit_build(&input, 1, "sdsl.cst", &options, &error) != CSTKIT_OK)
        throw std::runtime_error(error.message);

    // From here on it is sdsl's tree, and sdsl's API.
    sdsl::cst_sct3<> tree;
    if (!sdsl::load_from_file(tree, "sdsl.cst"))
        throw std::runtime_error("cannot load sdsl.cst");
    std::cout << tree.size() << " leaves, " << tree.nodes() << " nodes, "
              << tree.degree(tree.root()) << " children of the root\n";
    return 0;
} catch (const std::exception &failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
