#include "lib/sdsl/supports.h"

#include "lib/sdsl/sdsl.hpp"

#include <ostream>
#include <streambuf>

struct sdsl_bits {
    sdsl::bit_vector vector;
};

struct sdsl_support {
    virtual ~sdsl_support() = default;
    virtual void serialize(std::ostream &out) const = 0;
};

namespace
{

template <class Structure> class Holder final : public sdsl_support
{
public:
    template <class... Source> explicit Holder(const Source &...source) : structure(source...) {}
    void serialize(std::ostream &out) const override { structure.serialize(out); }

private:
    Structure structure;
};

sdsl_support *build(const sdsl::bit_vector &bits, support_kind kind)
{
    switch (kind) {
    case SUPPORT_BITS:
        return new Holder<const sdsl::bit_vector &>(bits);
    case SUPPORT_RRR:
        return new Holder<sdsl::rrr_vector<63>>(bits);
    case SUPPORT_SPARSE:
        return bits.empty() ? new Holder<sdsl::sd_vector<>>() : new Holder<sdsl::sd_vector<>>(bits);
    case SUPPORT_RANK_V:
        return new Holder<sdsl::rank_support_v<>>(&bits);
    case SUPPORT_RANK_V5:
        return new Holder<sdsl::rank_support_v5<>>(&bits);
    case SUPPORT_RANK_10:
        return new Holder<sdsl::rank_support_v5<10, 2>>(&bits);
    case SUPPORT_SELECT_1:
        return new Holder<sdsl::select_support_mcl<1>>(&bits);
    case SUPPORT_SELECT_0:
        return new Holder<sdsl::select_support_mcl<0>>(&bits);
    case SUPPORT_SELECT_10:
        return new Holder<sdsl::select_support_mcl<10, 2>>(&bits);
    }
    return nullptr;
}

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

sdsl_bits *ck_sdsl_bits_new(uint64_t size)
{
    try {
        auto bits = std::make_unique<sdsl_bits>();
        bits->vector.resize(size); // zeroed by our allocator, without touching a page
        return bits.release();
    } catch (...) {
        return nullptr;
    }
}

uint64_t *ck_sdsl_bits_words(sdsl_bits *bits)
{
    return bits->vector.data();
}

void ck_sdsl_bits_free(void *bits)
{
    delete static_cast<sdsl_bits *>(bits);
}

sdsl_support *ck_sdsl_support_new(const sdsl_bits *bits, support_kind kind)
{
    try {
        return build(bits->vector, kind);
    } catch (...) {
        return nullptr;
    }
}

bool ck_sdsl_support_write(const sdsl_support *support, Outlet::Write write, void *context)
{
    try {
        Outlet outlet(write, context);
        std::ostream out(&outlet);
        support->serialize(out);
        return out.flush().good();
    } catch (...) {
        return false;
    }
}

void ck_sdsl_support_free(void *support)
{
    delete static_cast<sdsl_support *>(support);
}
