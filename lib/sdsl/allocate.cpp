#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <malloc.h>
#include <new>
#include <sys/mman.h>

void *ck_sdsl_realloc(void *block, std::size_t size);

void *ck_sdsl_realloc(void *block, std::size_t size)
{
    constexpr std::size_t page = 4096;
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    auto *fresh = static_cast<char *>(std::calloc(size, 1));
    if (fresh == nullptr)
        throw std::bad_alloc();
    if (size >= 2 * huge_page) {
        const std::size_t skip = -reinterpret_cast<std::uintptr_t>(fresh) % page;
        madvise(fresh + skip, (size - skip) / page * page, MADV_HUGEPAGE);
    }
    if (block != nullptr)
        std::memcpy(fresh, block, std::min(size, malloc_usable_size(block)));
    std::free(block);
    return fresh;
}
