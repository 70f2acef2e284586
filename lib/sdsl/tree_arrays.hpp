// struct array_ops over an sdsl compressed suffix array.
#ifndef CK_SDSL_TREE_ARRAYS_HPP
#define CK_SDSL_TREE_ARRAYS_HPP

#include "lib/sdsl/tree_types.hpp"

namespace ck
{

template <class Csa> struct arrays {
    using wavelet_type = typename Csa::wavelet_tree_type;
    using code_type = typename Csa::char_type;

    static const Csa &of(const tree *self) { return *static_cast<const Csa *>(self->csa); }

    __attribute__((flatten)) static back_step back(const tree *self, uint64_t row)
    {
        const Csa &csa = of(self);
        const auto found = csa.wavelet_tree.inverse_select(row);
        return {csa.C[csa.char2comp[found.second]] + found.first, found.second};
    }

    static constexpr uint64_t piece = 2048;

    // Decodes `count` <= piece entries of a wavelet node: its two children's, merged by its bits.
    static void decode(const wavelet_type &wavelet, typename wavelet_type::node_type node,
                       uint64_t first, uint64_t count, uint64_t *codes, uint64_t *spare)
    {
        if (count == 0)
            return;
        if (wavelet.is_leaf(node)) {
            std::fill_n(codes, count, wavelet.sym(node));
            return;
        }
        const auto children = wavelet.expand(node);
        const auto spans = wavelet.expand(node, sdsl::range_type{{first, first + count - 1}});
        const uint64_t zeros = min64(spans[0][1] + 1 - spans[0][0], count);
        decode(wavelet, children[0], spans[0][0], zeros, codes, spare);
        decode(wavelet, children[1], spans[1][0], count - zeros, codes + zeros, spare);
        std::copy_n(codes, count, spare);
        first += static_cast<uint64_t>(wavelet.bit_vec(node).begin() - wavelet.bv.begin());
        for (uint64_t k = 0, ones = 0, bits = 0; k < count; k++, bits >>= 1) {
            if (k % 64 == 0)
                bits = wavelet.bv.get_int(first + k, static_cast<uint8_t>(min64(count - k, 64)));
            const uint64_t mask = -(bits & 1);
            codes[k] = spare[(((zeros + ones) & mask) | ((k - ones) & ~mask)) % piece];
            ones += bits & 1;
        }
    }

    static void bwt(const tree *self, rows span, uint64_t *codes)
    {
        const wavelet_type &wavelet = of(self).wavelet_tree;
        uint64_t spare[piece] = {};
        for (uint64_t row = span.first; row < span.end; row += piece)
            decode(wavelet, wavelet.root(), row, min64(piece, span.end - row),
                   codes + (row - span.first), spare);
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
        ops.bwt = bwt;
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
