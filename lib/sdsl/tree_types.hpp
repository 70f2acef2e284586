// The sdsl types of the three profiles, over a byte or an integer alphabet.
#ifndef CK_SDSL_TREE_TYPES_HPP
#define CK_SDSL_TREE_TYPES_HPP

#include "lib/sdsl/sdsl.hpp"
#include "lib/sdsl/tree.h"

namespace ck
{

// sdsl's lcp_support_sada, with the same bytes, but also readable by position: it is given a
// suffix array in which each row is its own position.
template <class Csa> class permuted_lcp
{
    struct identity {
        using value_type = uint64_t;
        uint64_t operator[](uint64_t position) const { return position; }
    };

    identity positions;
    sdsl::_lcp_support_sada<identity> values;
    const Csa *csa = nullptr;

public:
    using lcp_category = sdsl::lcp_permuted_tag;

    void load(std::istream &in, const Csa *owner)
    {
        csa = owner;
        values.load(in, &positions);
    }
    uint64_t size() const { return csa->size(); }
    uint64_t at_position(uint64_t position) const { return values[position]; }
    uint64_t operator[](uint64_t row) const { return values[(*csa)[row]]; }
};

struct permuted {
    template <class Cst> using type = permuted_lcp<typename Cst::csa_type>;
};

// Not wt_int, sdsl's usual choice for integers: its select() writes to shared buffers.
template <bool integer, class Bits>
using csa_over = sdsl::csa_wt<
    typename std::conditional<integer, sdsl::wt_huff_int<Bits>, sdsl::wt_huff<Bits>>::type,
    TREE_SA_STEP, TREE_ISA_STEP>;

template <bool integer> using fast_tree = sdsl::cst_sct3<csa_over<integer, sdsl::bit_vector>>;
template <bool integer>
using small_tree = sdsl::cst_sct3<csa_over<integer, sdsl::rrr_vector<63>>, permuted>;
template <bool integer>
using sada_tree = sdsl::cst_sada<csa_over<integer, sdsl::bit_vector>, permuted>;

template <class Cst> struct loaded : tree {
    Cst cst;
};

} // namespace ck

#endif
