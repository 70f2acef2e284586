// The scans within one block of parentheses that sdsl's bp_support_sada leaves to libsdsl.
// excess(j) is the opening less the closing parentheses in [0, j]. Each scan goes bit by bit, and
// skips whole bytes that cannot hold its answer. None reads past the vector's size.
#include "lib/sdsl/sdsl.hpp"

#include <array>

namespace
{

// The excess after each bit of a byte, counted from before its first.
struct byte_excess {
    int8_t least, greatest, last;
    uint8_t least_at; // the last bit after which it is least
};

constexpr std::array<byte_excess, 256> BYTES = [] {
    std::array<byte_excess, 256> table{};
    for (unsigned byte = 0; byte < 256; byte++) {
        byte_excess entry{8, -8, 0, 0};
        for (uint8_t bit = 0; bit < 8; bit++) {
            entry.last = static_cast<int8_t>(entry.last + (byte >> bit & 1 ? 1 : -1));
            entry.greatest = std::max(entry.greatest, entry.last);
            if (entry.last <= entry.least) {
                entry.least = entry.last;
                entry.least_at = bit;
            }
        }
        table[byte] = entry;
    }
    return table;
}();

int64_t step_at(const uint64_t *words, uint64_t position)
{
    return static_cast<int64_t>(words[position / 64] >> position % 64 & 1) * 2 - 1;
}

const byte_excess &byte_at(const uint64_t *words, uint64_t position)
{
    return BYTES[words[position / 64] >> (position & 56) & 255];
}

bool reaches(const byte_excess &byte, int64_t excess)
{
    return byte.least <= excess && excess <= byte.greatest;
}

} // namespace

// The first j >= i in i's block with excess(j) = excess(i - 1) + rel, or else i - 1.
uint64_t sdsl::near_fwd_excess(const bit_vector &bp, uint64_t i, bit_vector::difference_type rel,
                               const uint64_t block_size)
{
    const uint64_t *words = bp.data();
    const uint64_t end = std::min(bp.size(), (i / block_size + 1) * block_size);
    for (uint64_t j = i; j < end;) {
        if (j % 8 == 0 && !reaches(byte_at(words, j), rel)) {
            rel -= byte_at(words, j).last;
            j += 8;
        } else if ((rel -= step_at(words, j)) == 0) {
            return j;
        } else {
            j++;
        }
    }
    return i - 1;
}

// The last j <= i in i's block with excess(j) = excess(i + 1) + rel, or else i + 1. The first block
// begins at j = -1, where the excess is 0.
uint64_t sdsl::near_bwd_excess(const bit_vector &bp, uint64_t i, bit_vector::difference_type rel,
                               const uint64_t block_size)
{
    const uint64_t *words = bp.data();
    const uint64_t begin = i / block_size * block_size;
    rel += step_at(words, i + 1); // from here on, it is counted from excess(end - 1)
    for (uint64_t end = i + 1; end > begin;) {
        const byte_excess &byte = byte_at(words, end - 1);
        if (rel == 0)
            return end - 1;
        if (end % 8 == 0 && !reaches(byte, rel + byte.last)) {
            rel += byte.last;
            end -= 8;
        } else {
            rel += step_at(words, --end);
        }
    }
    return begin == 0 && rel == 0 ? ~uint64_t{0} : i + 1;
}

// The last j in [l, r] with the least excess; `min_rel_ex` becomes excess(j) - excess(l).
uint64_t sdsl::near_rmq(const bit_vector &bp, uint64_t l, uint64_t r,
                        bit_vector::difference_type &min_rel_ex)
{
    const uint64_t *words = bp.data();
    uint64_t least_at = l;
    int64_t least = 0;
    int64_t excess = 0;
    for (uint64_t j = l + 1; j <= r;) {
        const bool whole = j % 8 == 0 && r - j >= 7;
        const auto step = static_cast<int8_t>(step_at(words, j));
        const byte_excess part = whole ? byte_at(words, j) : byte_excess{step, step, step, 0};
        if (excess + part.least <= least) {
            least = excess + part.least;
            least_at = j + part.least_at;
        }
        excess += part.last;
        j += whole ? 8 : 1;
    }
    min_rel_ex = least;
    return least_at;
}
