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
#include <sdsl/select_support_mcl.hpp>

// This constructor leaks its blocks when it throws. Ours makes the same choice of method, on which
// the bytes depend, and lets initData() free them.
#define CK_GUARD_SELECT(pattern, length)                                                         \
    template <>                                                                                  \
    inline sdsl::select_support_mcl<pattern, length>::select_support_mcl(const bit_vector *bits) \
        : select_support(bits)                                                                   \
    {                                                                                            \
        try {                                                                                    \
            if ((length) == 1 && (bits == nullptr || bits->size() >= 100000))                    \
                init_fast(bits);                                                                 \
            else                                                                                 \
                init_slow(bits);                                                                 \
        } catch (...) {                                                                          \
            initData();                                                                          \
            throw;                                                                               \
        }                                                                                        \
    }
CK_GUARD_SELECT(0, 1)
CK_GUARD_SELECT(1, 1)
CK_GUARD_SELECT(10, 2)

#include <sdsl/suffix_trees.hpp>
#undef realloc

// libsdsl's own copy of this was compiled with the plain realloc().
inline void sdsl::byte_alphabet::load(std::istream &in)
{
    for (auto *map : {&m_char2comp, &m_comp2char})
        map->load(in);
    m_C.load(in);
    in.read(reinterpret_cast<char *>(&m_sigma), sizeof m_sigma);
}

#endif
