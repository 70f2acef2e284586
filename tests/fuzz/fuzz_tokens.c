#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_reader(size & 16 ? CSTKIT_FORMAT_U32 : CSTKIT_FORMAT_U16, data, size);
    return 0;
}
