// What sdsl's headers declare and leave to libsdsl, as far as our types need it. If the linker
// misses a name in ck_sdsl, it belongs here. The scans of parentheses are in near_excess.cpp.
#include "lib/sdsl/sdsl.hpp"

#include <new>

namespace
{

constexpr uint64_t low_ones(unsigned count)
{
    return count < 64 ? (uint64_t{1} << count) - 1 : ~uint64_t{0};
}

constexpr uint64_t low_zeros(unsigned count)
{
    return ~low_ones(count);
}

// Added to eight counts of a byte each, this sets the top bit of those that reach `count`.
constexpr uint64_t overflow_at(unsigned count)
{
    return (128 - count) * uint64_t{0x0101010101010101};
}

constexpr uint8_t highest_one(unsigned byte)
{
    return static_cast<uint8_t>(byte ? 31 - __builtin_clz(byte) : 0);
}

constexpr uint8_t lowest_one(unsigned byte)
{
    return static_cast<uint8_t>(byte ? __builtin_ctz(byte) : 0);
}

// `key` is a byte, plus 256 for each of its ones that is to be skipped.
constexpr uint8_t selected_one(unsigned key)
{
    unsigned byte = key % 256;
    for (unsigned skipped = 0; skipped < key / 256; skipped++)
        byte &= byte - 1;
    return lowest_one(byte);
}

constexpr uint32_t de_bruijn_shift(unsigned window)
{
    uint32_t shift = 0;
    while (sdsl::bits::deBruijn64 << shift >> 58 != window)
        shift++;
    return shift;
}

} // namespace

// f(k), f(k + 1) and so on.
#define EACH_4(f, k) f(k), f((k) + 1), f((k) + 2), f((k) + 3)
#define EACH_16(f, k) EACH_4(f, k), EACH_4(f, (k) + 4), EACH_4(f, (k) + 8), EACH_4(f, (k) + 12)
#define EACH_64(f, k) \
    EACH_16(f, k), EACH_16(f, (k) + 16), EACH_16(f, (k) + 32), EACH_16(f, (k) + 48)
#define EACH_256(f, k) \
    EACH_64(f, k), EACH_64(f, (k) + 64), EACH_64(f, (k) + 128), EACH_64(f, (k) + 192)
#define EACH_1024(f, k) \
    EACH_256(f, k), EACH_256(f, (k) + 256), EACH_256(f, (k) + 512), EACH_256(f, (k) + 768)

const uint64_t sdsl::bits::lo_set[] = {EACH_64(low_ones, 0), low_ones(64)};
const uint64_t sdsl::bits::lo_unset[] = {EACH_64(low_zeros, 0), low_zeros(64)};
const uint64_t sdsl::bits::ps_overflow[] = {EACH_64(overflow_at, 0), overflow_at(64)};
const uint32_t sdsl::bits::lt_deBruijn_to_idx[] = {EACH_64(de_bruijn_shift, 0)};
const uint32_t sdsl::bits::lt_hi[] = {EACH_256(highest_one, 0)};
const uint8_t sdsl::bits::lt_lo[] = {EACH_256(lowest_one, 0)};
const uint8_t sdsl::bits::lt_sel[] = {EACH_1024(selected_one, 0), EACH_1024(selected_one, 1024)};

template <>
sdsl::binomial_table<64, uint64_t>::impl sdsl::binomial_table<64, uint64_t>::data
    __attribute__((init_priority(101))){};
template <>
sdsl::binomial_coefficients<63>::impl sdsl::binomial_coefficients<63>::data
    __attribute__((init_priority(101))){};

uint64_t *sdsl::memory_manager::reallocate(uint64_t *block, uint64_t kept, uint64_t words)
{
    constexpr uint64_t page = 4096;
    constexpr uint64_t huge_page = uint64_t{2} << 20;
    // The search kernels read vectors of 32 KiB and more in place, up to 64 bytes past their end.
    const uint64_t slack = words >= 32768 / sizeof *block ? 64 / sizeof *block : 0;
    auto *fresh = static_cast<uint64_t *>(std::calloc(words + slack, sizeof *block));
    if (fresh == nullptr)
        throw std::bad_alloc();
    const uint64_t size = words * sizeof *block;
    if (size >= 2 * huge_page) {
        const uint64_t skip = -reinterpret_cast<uintptr_t>(fresh) % page;
        madvise(reinterpret_cast<char *>(fresh) + skip, (size - skip) / page * page, MADV_HUGEPAGE);
    }
    std::copy_n(block, kept, fresh);
    std::free(block);
    return fresh;
}

sdsl::byte_alphabet::byte_alphabet()
    : m_sigma(0), char2comp(m_char2comp), comp2char(m_comp2char), C(m_C), sigma(m_sigma)
{
}

void sdsl::byte_alphabet::load(std::istream &in)
{
    for (auto *map : {&m_char2comp, &m_comp2char})
        map->load(in);
    m_C.load(in);
    in.read(reinterpret_cast<char *>(&m_sigma), sizeof m_sigma);
}

// We use neither sdsl's files in memory nor its charts of a structure, which have the class names.
sdsl::ram_fs_initializer::ram_fs_initializer() = default;
sdsl::ram_fs_initializer::~ram_fs_initializer() {}

std::string sdsl::util::demangle2(const std::string & /*name*/)
{
    return {};
}
