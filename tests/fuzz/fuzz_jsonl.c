#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_reader(CSTKIT_FORMAT_JSONL, data, size);
    return 0;
}
