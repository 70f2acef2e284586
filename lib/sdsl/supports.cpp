#include "lib/sdsl/supports.h"

#include "lib/sdsl/sdsl.hpp"

#include <algorithm>
#include <ostream>
#include <streambuf>

namespace
{

// Gathers sdsl's many small writes, and hands the large ones through.
class Outlet final : public std::streambuf
{
public:
    using Write = bool (*)(void *, const void *, size_t);

    Outlet(Write write_, void *context_) : write(write_), context(context_) { rewind(); }

    int sync() override
    {
        const bool written = write(context, pbase(), static_cast<size_t>(pptr() - pbase()));
        rewind();
        return written ? 0 : -1;
    }

protected:
    std::streamsize xsputn(const char *data, std::streamsize size) override
    {
        if (size > epptr() - pptr() && sync() != 0)
            return 0;
        if (size <= epptr() - pptr())
            return std::streambuf::xsputn(data, size);
        return write(context, data, static_cast<size_t>(size)) ? size : 0;
    }

private:
    void rewind() { setp(buffer, buffer + sizeof buffer); }

    Write write;
    void *context;
    char buffer[65536];
};

} // namespace

bool ck_sdsl_sparse_write(const uint64_t *words, uint64_t size, Outlet::Write write, void *context)
{
    try {
        Outlet outlet(write, context);
        std::ostream out(&outlet);
        if (size == 0) {
            sdsl::sd_vector<>().serialize(out);
        } else {
            sdsl::bit_vector bits(size, 0);
            std::copy_n(words, (size + 63) / 64, bits.data());
            sdsl::sd_vector<>(bits).serialize(out);
        }
        return out.flush().good();
    } catch (...) {
        return false;
    }
}
