// Takes the place of sdsl's memory_management.hpp. That one keeps a process-wide allocator and
// monitor, loses a vector's block when growing it fails, and serializes bytes that it never set.
#ifndef CK_SDSL_MEMORY_HPP
#define CK_SDSL_MEMORY_HPP
#define INCLUDED_SDSL_MEMORY_MANAGEMENT

#include <sdsl/config.hpp>
#include <sdsl/util.hpp>

// sdsl's other headers count on these.
#include <cstring>
#include <fcntl.h>
#include <iostream>
#include <mutex>
#include <set>
#include <stack>
#include <sys/mman.h>
#include <vector>

namespace sdsl
{

struct memory_monitor {
    struct event {
        explicit event(const std::string &name);
    };
};

class memory_manager
{
    // Returns `words` words: the first `kept` of `block`, then zeros. Throws before it frees.
    static uint64_t *reallocate(uint64_t *block, uint64_t kept, uint64_t words);
    static uint64_t words_for(uint64_t bits) { return bits / 64 + (bits % 64 != 0); }

public:
    // The words that a vector gains are zero. A spare one follows them, since rank(size) reads it.
    template <class Vector> static void resize(Vector &vector, uint64_t bits)
    {
        const uint64_t old_words = vector.m_data ? words_for(vector.m_size) : 0;
        if (vector.m_data == nullptr || old_words != words_for(bits)) {
            const uint64_t kept = std::min(old_words, words_for(bits));
            vector.m_data = reallocate(vector.m_data, kept, words_for(bits) + 1);
            if (bits % 64 != 0 && bits / 64 < kept)
                vector.m_data[bits / 64] &= (uint64_t{1} << bits % 64) - 1;
        }
        vector.m_size = bits;
    }

    template <class Vector> static void clear(Vector &vector)
    {
        std::free(vector.m_data);
        vector.m_data = nullptr;
    }

    // Named by templates that we never instantiate.
    static int open_file_for_mmap(std::string &name, std::ios_base::openmode mode);
    static void *mmap_file(int file, uint64_t size, std::ios_base::openmode mode);
    static int mem_unmap(void *address, uint64_t size);
    static int close_file_for_mmap(int file);
    static int truncate_file_mmap(int file, uint64_t size);
};

} // namespace sdsl

#endif
