// struct array_ops over an sdsl compressed suffix array.
#ifndef CK_SDSL_TREE_ARRAYS_HPP
#define CK_SDSL_TREE_ARRAYS_HPP

#include "lib/sdsl/tree_types.hpp"

namespace ck
{

template <class Csa> struct arrays {
    using code_type = typename Csa::char_type;

    static const Csa &of(const tree *self) { return *static_cast<const Csa *>(self->csa); }

    __attribute__((flatten)) static rows extend(const tree *self, rows from, uint64_t code)
    {
        const Csa &csa = of(self);
        const uint64_t number = csa.char2comp[static_cast<code_type>(code)];
        if (number == 0 && code != 0)
            return {0, 0};
        const uint64_t start = csa.C[number];
        if (from.end - from.first == self->length)
            return {start, csa.C[number + 1]};
        // Both ends go down the wavelet tree together, so that their cache misses overlap.
        const auto &wavelet = csa.wavelet_tree;
        const auto path = wavelet.path(static_cast<code_type>(code));
        auto node = wavelet.root();
        sdsl::range_type span{{from.first, from.end - 1}};
        for (uint64_t level = path.first; level-- > 0;) {
            const uint64_t side = path.second >> level & 1;
            span = wavelet.expand(node, span)[side];
            node = wavelet.expand(node)[side];
        }
        return {start + span[0], start + span[1] + 1};
    }

    static array_ops table()
    {
        array_ops ops{};
        ops.extend = extend;
        ops.psi = [](const tree *self, uint64_t row) -> uint64_t { return of(self).psi[row]; };
        return ops;
    }
};

} // namespace ck

#endif
