#include "construct/input/alphabet.h"

#include "lib/intrinsics.h"

#include <stdlib.h>
#ifdef __SSSE3__
#include <tmmintrin.h>
#endif

#define FIRST_SLOT_BITS 8u
#define LARGE_SLOT_BITS 20u
/* Any code but 0 marks a symbol as seen until the real ones are given out. */
#define SEEN 1u

/* A small table is kept half empty, for short probes. A large one misses the cache anyway, and is
 * filled to three quarters. */
static bool is_crowded(uint64_t count, unsigned slot_bits)
{
    const uint64_t slots = UINT64_C(1) << slot_bits;
    return count >= (slot_bits < LARGE_SLOT_BITS ? slots / 2 : slots - slots / 4);
}

uint64_t ck_alphabet_memory(uint64_t count)
{
    unsigned bits = FIRST_SLOT_BITS;
    while (is_crowded(count, bits))
        bits++;
    /* Beside the table stands the one before it, or the sorted tokens and qsort's copy of them. */
    const uint64_t table = sizeof(struct token_slot) << bits;
    return table + max64(table / 2, 2 * sizeof(uint32_t) * count);
}

bool ck_alphabet_init(struct job *job, unsigned shift, struct alphabet *alphabet)
{
    *alphabet = (struct alphabet){.job = job, .shift = shift, .slot_bits = FIRST_SLOT_BITS};
    if (shift > 0)
        TRY(alphabet->slots = ck_alloc(job, 1u << FIRST_SLOT_BITS, sizeof *alphabet->slots));
    return true;
}

/* The token's slot, or the empty one where it belongs. */
static struct token_slot *find_slot(const struct alphabet *alphabet, uint32_t token)
{
    uint64_t index = token * UINT64_C(0x9e3779b97f4a7c15) >> (64 - alphabet->slot_bits);
    while (alphabet->slots[index].token != token && alphabet->slots[index].code != 0)
        index = (index + 1) & low_bits(alphabet->slot_bits);
    return &alphabet->slots[index];
}

static bool double_slots(struct alphabet *alphabet)
{
    struct token_slot *old = alphabet->slots;
    uint64_t old_count = UINT64_C(1) << alphabet->slot_bits++;
    TRY(alphabet->slots = ck_alloc(alphabet->job, 2 * old_count, sizeof *old));
    for (uint64_t i = 0; i < old_count; i++)
        if (old[i].code != 0)
            *find_slot(alphabet, old[i].token) = old[i];
    ck_free(alphabet->job, old);
    return true;
}

#ifdef __SSSE3__
/* The length of a prefix whose bytes have all been seen. After a few kilobytes nearly all have. */
static size_t known_prefix(const struct alphabet *alphabet, const uint8_t *bytes, size_t count)
{
    const __m128i lower = _mm_loadu_si128((const void *)alphabet->byte_set[0]);
    const __m128i upper = _mm_loadu_si128((const void *)alphabet->byte_set[1]);
    const __m128i bits = _mm_set1_epi64x((long long)UINT64_C(0x8040201008040201));
    size_t done = 0;
    while (count >= 16 && done < count) {
        size_t first = min64(done, count - 16);
        __m128i chunk = _mm_loadu_si128((const void *)(bytes + first));
        /* A shuffle gives 0 where the index has its top bit set. */
        __m128i row = _mm_shuffle_epi8(lower, chunk) |
                      _mm_shuffle_epi8(upper, chunk ^ _mm_set1_epi8(INT8_MIN));
        __m128i bit = _mm_shuffle_epi8(bits, _mm_srli_epi16(chunk, 4) & _mm_set1_epi8(7));
        if (_mm_movemask_epi8(_mm_cmpeq_epi8(row & bit, bit)) != 0xffff)
            break;
        done = first + 16;
    }
    return done;
}
#else
static size_t known_prefix(const struct alphabet *alphabet, const uint8_t *bytes, size_t count)
{
    size_t done = 0;
    while (done < count && alphabet->byte_codes[bytes[done]] != 0)
        done++;
    return done;
}
#endif

static void add_bytes(struct alphabet *alphabet, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count;) {
        i += known_prefix(alphabet, bytes + i, count - i);
        for (size_t end = min64(i + 16, count); i < end; i++) {
            uint8_t byte = bytes[i];
            if (alphabet->byte_codes[byte] != 0)
                continue;
            alphabet->byte_codes[byte] = SEEN;
            alphabet->byte_set[byte >> 7][byte & 15] |= (uint8_t)(1u << (byte >> 4 & 7));
        }
    }
}

bool ck_alphabet_add(struct alphabet *alphabet, const void *symbols, size_t count)
{
    if (alphabet->shift == 0) {
        add_bytes(alphabet, symbols, count);
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t token = symbol_at(symbols, alphabet->shift, i);
        struct token_slot *slot = find_slot(alphabet, token);
        if (slot->code != 0)
            continue;
        *slot = (struct token_slot){token, SEEN};
        if (is_crowded(++alphabet->token_count, alphabet->slot_bits))
            TRY(double_slots(alphabet));
    }
    return true;
}

void ck_alphabet_join(struct alphabet *alphabet, const struct alphabet *other)
{
    ASSERT(alphabet->shift == 0 && other->shift == 0);
    for (unsigned byte = 0; byte < 256; byte++)
        if (other->byte_codes[byte] != 0)
            add_bytes(alphabet, &(uint8_t){(uint8_t)byte}, 1);
}

static int compare_tokens(const void *first, const void *second)
{
    uint32_t a = *(const uint32_t *)first, b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}

static uint32_t *sorted_symbols(const struct alphabet *alphabet, uint64_t *count)
{
    uint32_t *symbols = ck_alloc(alphabet->job, max64(alphabet->token_count, 256), sizeof *symbols);
    if (!symbols)
        return NULL;
    *count = 0;
    for (uint32_t byte = 0; byte < 256; byte++)
        if (alphabet->byte_codes[byte] != 0)
            symbols[(*count)++] = byte;
    for (uint64_t i = 0; alphabet->slots && i <= low_bits(alphabet->slot_bits); i++)
        if (alphabet->slots[i].code != 0)
            symbols[(*count)++] = alphabet->slots[i].token;
    qsort(symbols, *count, sizeof *symbols, compare_tokens);
    return symbols;
}

/* Bytes should stay bytes. Tokens should stay dense, because later stages allocate per code. */
static bool needs_table(unsigned shift, uint64_t greatest_code, uint64_t count, uint64_t reserved)
{
    if (shift == 0)
        return greatest_code > UINT8_MAX && count + reserved <= 256;
    return greatest_code > min64(max64(UINT16_MAX, 2 * count), UINT32_MAX);
}

bool ck_alphabet_assign(struct alphabet *alphabet, struct corpus *corpus)
{
    uint64_t count = 0;
    uint32_t *symbols = sorted_symbols(alphabet, &count);
    TRY(symbols);
    uint64_t reserved = corpus->documents > 1 ? 2 : 1;
    if (count + reserved > UINT32_MAX)
        return ck_fail(alphabet->job, CSTKIT_ERR_INPUT,
                       "the input has more distinct tokens than the limit of %u", UINT32_MAX - 2);
    uint64_t offset = count > 0 && symbols[0] < reserved ? reserved : 0;
    uint64_t greatest_code = count > 0 ? symbols[count - 1] + offset : reserved - 1;
    bool table = needs_table(alphabet->shift, greatest_code, count, reserved);

    corpus->offset = table ? reserved : offset;
    corpus->distinct = count + reserved;
    corpus->sigma = table ? corpus->distinct : greatest_code + 1;
    corpus->integer = alphabet->shift > 0 || corpus->sigma > 256;
    for (uint64_t rank = 0; rank < count; rank++) {
        uint32_t *code = alphabet->shift == 0 ? &alphabet->byte_codes[symbols[rank]]
                                              : &find_slot(alphabet, symbols[rank])->code;
        *code = (uint32_t)((table ? rank : symbols[rank]) + corpus->offset);
    }
    corpus->symbol_count = table ? count : 0;
    corpus->symbols = table ? symbols : NULL;
    if (!table)
        ck_free(alphabet->job, symbols);
    return true;
}

void ck_alphabet_encode(const struct alphabet *alphabet, const struct corpus *corpus,
                        const void *symbols, size_t count, void *codes)
{
    unsigned from = alphabet->shift, to = code_shift(corpus);
    uint64_t offset = corpus->offset;
    if (from == 0) {
        for (size_t i = 0; i < count; i++)
            set_symbol(codes, to, i, alphabet->byte_codes[symbol_at(symbols, 0, i)]);
    } else if (corpus->symbol_count == 0) {
        for (size_t i = 0; i < count; i++)
            set_symbol(codes, to, i, symbol_at(symbols, from, i) + offset);
    } else {
        for (size_t i = 0; i < count; i++)
            set_symbol(codes, to, i, find_slot(alphabet, symbol_at(symbols, from, i))->code);
    }
}
