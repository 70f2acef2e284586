#include "cst/parts/lcp/plcp.h"

#include "cst/parts/bits/check.h"

struct plcp {
    struct array bits;
    struct select_support ones;
};

INLINE const struct plcp *plcp_of(const struct body *body)
{
    return body->lcp;
}

/* Reads the words of the bits in order, and checks them a few lines ahead. */
struct word_reader {
    uint64_t next, ready; /* in bits */
    uint64_t word;        /* that before `next`, without the ones that have been passed */
};

INLINE bool next_word(const struct body *body, struct word_reader *reader)
{
    const struct array *bits = &plcp_of(body)->bits;
    if (reader->next >= reader->ready) {
        TRY(reader->next < bits->length);
        reader->ready = min64(reader->next + 8192, bits->length);
        TRY(ck_array_ready(body, bits, reader->next, reader->ready - reader->next));
    }
    reader->word = load64(bits->bytes + reader->next / 8) & low_bits(reader->ready - reader->next);
    reader->next += 64;
    return true;
}

/* Scans from the sample before it, which is 64 words on average over all positions. */
static bool seek(const struct body *body, uint64_t position, struct word_reader *reader)
{
    uint64_t sample = 0;
    uint64_t block = position / SELECT_STEP + 1;
    /* sdsl may leave the sample of the last block 0, which no block but the first can have. */
    do
        TRY(ck_array_read(body, &plcp_of(body)->ones.firsts, --block, 1, &sample));
    while (sample == 0 && block > 0);
    *reader = (struct word_reader){.next = sample - sample % 64};
    TRY(next_word(body, reader));
    reader->word &= ~low_bits(sample % 64);
    uint64_t skip = position - block * SELECT_STEP;
    while (skip >= count_ones(reader->word)) {
        skip -= count_ones(reader->word);
        TRY(next_word(body, reader));
    }
    for (; skip > 0; skip--)
        reader->word &= reader->word - 1;
    return true;
}

static bool read_run(const struct body *body, uint64_t first, size_t count, uint64_t *values)
{
    ASSERT(first + count <= body->length);
    struct word_reader found = {0};
    TRY(count == 0 || seek(body, first, &found));
    struct word_reader reader = found;
    for (size_t k = 0; k < count; k++, reader.word &= reader.word - 1) {
        while (reader.word == 0)
            TRY(next_word(body, &reader));
        values[k] = reader.next - 64 + lowest_one(reader.word) - 2 * (first + k);
        TRY(values[k] < body->length);
    }
    return true;
}

static bool gather(const struct body *body, uint64_t *values, size_t count)
{
    for (size_t k = 0; k < count; k++)
        TRY(read_run(body, values[k], 1, &values[k]));
    return true;
}

static bool open_plcp(struct cursor *cursor, struct body *body)
{
    struct plcp *plcp = ck_alloc(cursor->job, 1, sizeof *plcp);
    return (body->lcp = plcp) && ck_take_vector(cursor, 1, &plcp->bits) &&
           (cursor->whole ? ck_take_select : ck_take_select_head)(cursor, &plcp->ones) &&
           plcp->ones.marks == body->length;
}

static bool check_plcp(const struct scan *scan)
{
    const struct plcp *plcp = plcp_of(&scan->body);
    const struct support_check ones = {
        .bits = &plcp->bits, .pattern = PATTERN_1, .select = &plcp->ones};
    return ck_check_supports(scan, &ones, 1, "its LCP array's select support is wrong near bit");
}

/* Two bits a row and their support. The scratch file is gone before the topology, which is larger.
 */
static uint64_t plcp_size(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return corpus->length / 10 * 3;
}

const struct lcp_kind ck_plain_plcp = {
    .part = {.name = "lcp",
             .section = "lcp_sada",
             .is_sdsl = true,
             .inputs = ONLY(PRODUCT_SA) | ONLY(PRODUCT_LCP),
             .memory = ck_plcp_memory,
             .size = plcp_size,
             .write = ck_plcp_write,
             .open = open_plcp,
             .check = check_plcp},
    .read = read_run,
    .gather = gather,
};
