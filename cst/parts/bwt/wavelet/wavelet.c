/* The two kinds of wavelet tree, and where their arrays lie. */
#include "construct/wt/wt.h"
#include "cst/parts/bwt/wavelet/hints.h"
#include "cst/parts/bwt/wavelet/scan.h"

static bool take_plain_bits(struct cursor *cursor, struct wavelet *wavelet)
{
    TRY(ck_take_vector(cursor, 1, &wavelet->bits) && ck_take_vector(cursor, 64, &wavelet->ranks));
    wavelet->routes.size = wavelet->bits.length;
    wavelet->routes.bits = wavelet->bits.bytes;
    wavelet->routes.ranks = wavelet->ranks.bytes;
    return wavelet->ranks.length >= 2 * (wavelet->bits.length / 512 + 1) &&
           (!cursor->whole ||
            (ck_take_select(cursor, &wavelet->ones) && ck_take_select(cursor, &wavelet->zeros)));
}

static bool take_compressed_bits(struct cursor *cursor, struct wavelet *wavelet)
{
    struct rrr *rrr = ck_alloc(cursor->job, 1, sizeof *rrr);
    TRY(rrr && ck_rrr_open(cursor, rrr));
    wavelet->routes.rrr = rrr;
    wavelet->routes.size = rrr->length;
    return true;
}

/* A table by code. Over integers, its length comes first. */
static bool take_by_code(struct cursor *cursor, unsigned entry_size, struct array *table)
{
    uint64_t codes = 256;
    return (!cursor->body->integer || ck_take(cursor, 8, &codes)) &&
           ck_take_table(cursor, codes, entry_size, table);
}

static bool take_shape(struct cursor *cursor, struct wavelet *wavelet)
{
    const struct body *body = cursor->body;
    const uint64_t nodes = 2 * body->distinct - 1;
    return ck_expect(cursor, 8, nodes) &&
           ck_take_table(cursor, nodes * shape_node_size(body->integer), 1, &wavelet->nodes) &&
           take_by_code(cursor, body->integer ? 8 : 2, &wavelet->leaves) &&
           take_by_code(cursor, 8, &wavelet->paths);
}

/* The samples start at `offset`, and the alphabet comes after their two vectors. */
static bool find_alphabet(const struct cursor *cursor, uint64_t offset, struct wavelet *wavelet)
{
    struct cursor next = *cursor;
    struct array samples;
    next.offset = offset;
    next.end = cursor->body->size;
    for (int vector = 0; vector < 2; vector++)
        TRY(ck_take_vector(&next, STORED_WIDTH, &samples));
    return ck_take_alphabet(&next, &wavelet->alphabet);
}

/* The shape ends the part, and the alphabet tells its size. So it can be found from there, without
 * passing the select supports. */
static bool find_shape(struct cursor *cursor, struct wavelet *wavelet)
{
    const struct body *body = cursor->body;
    TRY(!cursor->whole || take_shape(cursor, wavelet));
    TRY(find_alphabet(cursor, cursor->whole ? cursor->offset : cursor->end, wavelet));
    const uint64_t codes = body->integer ? max64(wavelet->alphabet.limit, body->distinct) : 256;
    const uint64_t size = 8 + (2 * body->distinct - 1) * shape_node_size(body->integer) +
                          (body->integer ? 16 + 16 * codes : 10 * codes);
    TRY(cursor->whole || (leave(cursor, size) && take_shape(cursor, wavelet)));
    return wavelet->leaves.length == codes && wavelet->paths.length == codes;
}

static bool open_wavelet(struct cursor *cursor, struct body *body,
                         bool (*take_bits)(struct cursor *, struct wavelet *))
{
    struct wavelet *wavelet = ck_alloc(cursor->job, 1, sizeof *wavelet);
    TRY((body->bwt = wavelet) && ck_take(cursor, 8, &body->length) &&
        ck_take(cursor, 8, &body->distinct));
    TRY(body->length <= MAX_LENGTH && body->distinct > 0 && body->distinct <= body->length &&
        body->distinct <= UINT32_MAX / 2 && (body->distinct > 1 || body->length == 1));
    return take_bits(cursor, wavelet) && find_shape(cursor, wavelet) &&
           ck_wavelet_prepare(cursor->job, body, wavelet) &&
           (wavelet->hints = ck_open_hints(cursor));
}

static bool open_plain(struct cursor *cursor, struct body *body)
{
    return open_wavelet(cursor, body, take_plain_bits);
}

static bool open_compressed(struct cursor *cursor, struct body *body)
{
    return open_wavelet(cursor, body, take_compressed_bits);
}

static uint64_t shape_memory(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return corpus->sigma * SHAPE_BYTES_PER_CODE;
}

/* With the samples, which the wt file holds too. Compressed bits may be no smaller. */
static uint64_t compressed_size(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return ck_wt_size(corpus) + corpus->code_bits / 64 + (corpus->integer ? 96 * corpus->sigma : 0);
}

/* For each bit, the rank support takes a quarter and the select supports about as much. */
static uint64_t plain_size(const struct job *job, const struct corpus *corpus)
{
    return compressed_size(job, corpus) + corpus->code_bits / 18;
}

const struct bwt_kind ck_plain_wavelet = {
    .part = {.name = "wavelet_tree",
             .section = "wt_huff",
             .is_sdsl = true,
             .inputs = ONLY(PRODUCT_WT),
             .direct_inputs = ONLY(PRODUCT_BWT),
             .memory = shape_memory,
             .size = plain_size,
             .write = ck_wavelet_write_plain,
             .add_sections = ck_add_hints,
             .open = open_plain,
             .check = ck_wavelet_check},
    .extend = ck_wavelet_extend,
    .step_back = ck_wavelet_step_back,
    .step_forward = ck_wavelet_step_forward,
    .first_row = ck_wavelet_first_row,
    .read = ck_wavelet_read,
    .scan = &ck_wavelet_scan,
};

const struct bwt_kind ck_rrr_wavelet = {
    .part = {.name = "wavelet_tree",
             .section = "wt_huff_rrr",
             .is_sdsl = true,
             .inputs = ONLY(PRODUCT_WT),
             .memory = shape_memory,
             .size = compressed_size,
             .write = ck_wavelet_write_rrr,
             .add_sections = ck_add_hints,
             .open = open_compressed,
             .check = ck_wavelet_check},
    .extend = ck_wavelet_extend,
    .step_back = ck_wavelet_step_back,
    .step_forward = ck_wavelet_step_forward,
    .first_row = ck_wavelet_first_row,
    .read = ck_wavelet_read,
    .scan = &ck_wavelet_scan,
};
