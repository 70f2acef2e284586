// The one place that includes sdsl.
//
// A host may use sdsl too: another version, other flags, its own allocator. So we compile sdsl's
// headers into a namespace of our own and do not link libsdsl, and no linker can mix the two up.
// runtime.cpp has the few things that the headers leave to that library.
#ifndef CK_SDSL_HPP
#define CK_SDSL_HPP

#define sdsl ck_sdsl

#include "lib/sdsl/memory.hpp"

#include <sdsl/rrr_helper.hpp>
#include <sdsl/select_support_mcl.hpp>

// runtime.cpp fills these tables before a host's static constructors can call us.
template <> sdsl::binomial_table<64, uint64_t>::impl sdsl::binomial_table<64, uint64_t>::data;
template <> sdsl::binomial_coefficients<63>::impl sdsl::binomial_coefficients<63>::data;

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

#endif
