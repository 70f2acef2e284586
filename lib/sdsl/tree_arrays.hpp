// struct array_ops over an sdsl compressed suffix array.
#ifndef CK_SDSL_TREE_ARRAYS_HPP
#define CK_SDSL_TREE_ARRAYS_HPP

#include "lib/sdsl/tree_types.hpp"

namespace ck
{

template <class Csa> struct arrays {
    using code_type = typename Csa::char_type;

    static const Csa &of(const tree *self) { return *static_cast<const Csa *>(self->csa); }

    __attribute__((flatten)) static back_step back(const tree *self, uint64_t row)
    {
        const Csa &csa = of(self);
        const auto found = csa.wavelet_tree.inverse_select(row);
        return {csa.C[csa.char2comp[found.second]] + found.first, found.second};
    }

    static uint64_t rank(const tree *self, uint64_t row, uint64_t code)
    {
        return of(self).wavelet_tree.rank(row, static_cast<code_type>(code));
    }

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

    static rows search(const tree *self, const uint8_t *pattern, uint64_t length,
                       const uint16_t *codes)
    {
        rows found{0, self->length};
        while (length > 0 && found.first < found.end) {
            const uint16_t code = codes[pattern[--length]];
            if (code == 0)
                return {0, 0};
            found = extend(self, found, code);
        }
        return found;
    }

    __attribute__((flatten)) static uint64_t sa(const tree *self, uint64_t row)
    {
        return of(self)[row];
    }

    static array_ops table()
    {
        array_ops ops{};
        ops.sa = sa;
        ops.back = back;
        ops.rank = rank;
        ops.extend = extend;
        ops.search = search;
        ops.isa = [](const tree *self, uint64_t at) -> uint64_t { return of(self).isa[at]; };
        ops.psi = [](const tree *self, uint64_t row) -> uint64_t { return of(self).psi[row]; };
        ops.code = [](const tree *self, uint64_t number) -> uint64_t {
            return of(self).comp2char[number];
        };
        ops.sa_sample = [](const tree *self, uint64_t row) -> uint64_t {
            return of(self).sa_sample[row];
        };
        ops.isa_sample = [](const tree *self, uint64_t at) -> uint64_t {
            return of(self).isa_sample[at];
        };
        return ops;
    }
};

} // namespace ck

#endif
