/* The input is a manifest without its checksum line. What parses must survive printing. */
#include "lib/cache/manifest.h"
#include "lib/checksum.h"
#include "tests/fuzz/fuzz.h"

#include <inttypes.h>

enum { LAST_LINE_SIZE = 21 };

static void check_round_trip(const struct manifest *manifest)
{
    char text[MANIFEST_SIZE];
    struct manifest again;
    uint64_t version;
    const size_t size = ck_manifest_print(manifest, text);
    REQUIRE(size < MANIFEST_SIZE);
    REQUIRE(ck_manifest_parse(text, size, &again, &version) == MANIFEST_OK);
    for (enum product product = 0; product < PRODUCT_COUNT; product++) {
        const struct record *one = &manifest->records[product];
        const struct record *other = &again.records[product];
        REQUIRE(one->listed == other->listed && one->adopted == other->adopted &&
                one->integer == other->integer && one->size == other->size &&
                one->checksum == other->checksum && one->inputs == other->inputs);
        REQUIRE(strcmp(one->options, other->options) == 0);
        REQUIRE(!memcmp(one->input_checksums, other->input_checksums, sizeof one->input_checksums));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct manifest manifest;
    uint64_t version;
    ck_manifest_parse((const char *)data, size, &manifest, &version);

    char *sealed = malloc(size + LAST_LINE_SIZE + 1);
    REQUIRE(sealed);
    memcpy(sealed, data, size);
    snprintf(sealed + size, LAST_LINE_SIZE + 1, "end %016" PRIx64 "\n", ck_hash(data, size, 0));
    if (ck_manifest_parse(sealed, size + LAST_LINE_SIZE, &manifest, &version) == MANIFEST_OK)
        check_round_trip(&manifest);
    free(sealed);
    return 0;
}
