/* Builds the table from a run's file: count the symbols, deal their digits out to the nodes, a byte
 * each, and turn those into cells in place. */
#include "construct/sa/blocks/lf_table.h"

#include "lib/bits/histogram.h"
#include "lib/intrinsics.h"

/* Symbols whose digits are dealt together, a level at a time. */
#define BATCH 1024u
/* Above it, a histogram for each thread would take too much memory. */
#define SHARED_SIGMA 65536u

struct building {
    const struct block_sorter *sorter;
    const struct sorted_run *run;
    struct lf_table *table;
    struct lf_shape shape;
    uint64_t sigma;    /* at least 256 */
    uint64_t shares;   /* stretches of the rows, each for one thread */
    uint64_t *counts;  /* of the codes: per share, then of all */
    uint64_t *starts;  /* of the nodes in the sequence, and its length */
    uint64_t *cursors; /* per share and node */
};

uint64_t ck_lf_most_digits(const struct corpus *corpus, uint64_t rows)
{
    /* Huffman's code is no longer than a balanced one with the most frequent codes on top. */
    const uint64_t leaves = corpus->distinct + 1;
    uint64_t depth = 1;
    uint64_t upper = 1;
    for (; upper * DEGREE < leaves; upper *= DEGREE)
        depth++;
    const uint64_t deep = leaves - upper + div_up(leaves - upper, DEGREE - 1);
    return rows * (depth - 1) + div_up(rows, leaves) * deep;
}

uint64_t ck_lf_table_memory(const struct corpus *corpus, uint64_t digits)
{
    const uint64_t edges = div_up(bit_width(corpus->sigma), PLANES) + 2;
    return digits / CELL_DIGITS * sizeof(struct cell) + digits / SHEET_DIGITS * DEGREE * 8 +
           corpus->sigma * (24 + edges * sizeof(struct lf_edge));
}

/* Where a digit is dealt to: each sheet's stand at the start of the room for its cells. */
INLINE uint64_t dealt_at(uint64_t place)
{
    return place +
           place / SHEET_DIGITS * (SHEET_DIGITS / CELL_DIGITS * sizeof(struct cell) - SHEET_DIGITS);
}

/* The symbol before the run's first suffix lies outside it, and counts as a 0. */
static bool read_symbols(const struct building *building, uint64_t unit, uint8_t *symbols,
                         size_t *count)
{
    const struct block_sorter *sorter = building->sorter;
    const struct sorted_run *run = building->run;
    const uint64_t first = unit * sorter->layout.unit;
    *count = min64(sorter->layout.unit, run_length(run) - first);
    TRY(ck_progress(sorter->job, 0, 1) && ck_piece_get(run->rows, chunk_key(ROW_SYMBOLS, unit),
                                                       symbols, *count << sorter->shift, NULL));
    if (run->first_row - first < *count)
        set_symbol(symbols, sorter->shift, run->first_row - first, 0);
    return true;
}

static bool count_share(void *context, const struct block *block)
{
    const struct building *building = context;
    const unsigned shift = building->sorter->shift;
    uint64_t *counts = building->counts + block->index * building->sigma;
    for (uint64_t unit = block->first; unit < block->first + block->count; unit++) {
        size_t count;
        TRY(read_symbols(building, unit, block->scratch, &count));
        if (shift == 0)
            ck_count_bytes(building->sorter->job->cpu, block->scratch, count, counts);
        for (size_t k = 0; shift > 0 && k < count; k++)
            counts[symbol_at(block->scratch, shift, k)]++;
    }
    return true;
}

static void deal_batch(const struct lf_edge *edges, uint64_t *paths, size_t count,
                       uint64_t *cursors, uint8_t *digits)
{
    const uint64_t root = cursors[0];
    size_t left = 0;
    cursors[0] += count;
    for (size_t k = 0; k < count; k++) {
        const uint64_t link = edges[paths[k]].link;
        digits[dealt_at(root + k)] = link % DEGREE;
        paths[left] = link / DEGREE;
        left += link >= DEGREE;
    }
    while ((count = left) > 0) {
        left = 0;
        for (size_t k = 0; k < count; k++) {
            const struct lf_edge edge = edges[paths[k]];
            digits[dealt_at(cursors[edge.base]++)] = edge.link % DEGREE;
            paths[left] = edge.link / DEGREE;
            left += edge.link >= DEGREE;
        }
    }
}

static uint64_t *cursors_of(const struct building *building, uint64_t share)
{
    /* A cache line apart. */
    return building->cursors + share * (building->shape.nodes + 8);
}

static bool deal_share(void *context, const struct block *block)
{
    const struct building *building = context;
    const unsigned shift = building->sorter->shift;
    const uint8_t *symbols = block->scratch;
    uint64_t paths[BATCH];
    for (uint64_t unit = block->first; unit < block->first + block->count; unit++) {
        size_t count;
        TRY(read_symbols(building, unit, block->scratch, &count));
        for (size_t done = 0; done < count; done += BATCH) {
            const size_t part = min64(BATCH, count - done);
            for (size_t k = 0; shift == 0 && k < part; k++)
                paths[k] = symbols[done + k];
            for (size_t k = 0; shift > 0 && k < part; k++)
                paths[k] = symbol_at(symbols, shift, done + k);
            deal_batch(building->shape.edges, paths, part, cursors_of(building, block->index),
                       (uint8_t *)building->table->cells);
        }
    }
    return true;
}

static bool place_nodes(struct building *building)
{
    struct job *job = building->sorter->job;
    const struct lf_shape *shape = &building->shape;
    TRY((building->starts = ck_alloc(job, shape->nodes + 1, sizeof(uint64_t))) &&
        (building->cursors =
             ck_alloc(job, building->shares * (shape->nodes + 8), sizeof(uint64_t))));
    for (uint64_t share = 0; share < building->shares; share++) {
        for (uint64_t code = 0; code < building->sorter->corpus->sigma; code++) {
            uint64_t edge = code;
            do
                cursors_of(building, share)[shape->edges[edge].base] +=
                    building->counts[share * building->sigma + code];
            while ((edge = shape->edges[edge].link / DEGREE));
        }
    }
    for (uint64_t node = 0, place = 0; node < shape->nodes; building->starts[++node] = place) {
        for (uint64_t share = 0; share < building->shares; share++) {
            uint64_t *cursor = &cursors_of(building, share)[node];
            place += *cursor;
            *cursor = place - *cursor;
        }
    }
    return true;
}

/* Bit `plane` of each of 16 bytes. */
INLINE uint64_t sixteen_bits(const uint8_t *bytes, unsigned plane)
{
#ifdef HAVE_X86_KERNELS
    return (unsigned)_mm_movemask_epi8(
        _mm_slli_epi16(_mm_loadu_si128((const void *)bytes), (int)(7 - plane)));
#else
    const uint64_t ones = UINT64_C(0x0101010101010101);
    const uint64_t gather = UINT64_C(0x0102040810204080);
    return (load64(bytes) >> plane & ones) * gather >> 56 |
           (load64(bytes + 8) >> plane & ones) * gather >> 56 << 8;
#endif
}

static void pack_half(const uint8_t *digits, struct half *half)
{
    for (unsigned word = 0; word < 2; word++) {
        uint64_t planes[PLANES] = {0};
#pragma GCC unroll 4
        for (unsigned at = 0; at < 64; at += 16) {
#pragma GCC unroll 6
            for (unsigned plane = 0; plane < PLANES; plane++)
                planes[plane] |= sixteen_bits(digits + 64 * word + at, plane) << at;
        }
        for (unsigned plane = 0; plane < PLANES; plane++)
            half->planes[plane][word] = planes[plane];
    }
}

/* Four tables, so that a run of one digit does not wait for its own counter. */
static void count_half(const uint8_t *digits, uint16_t counts[4][DEGREE])
{
    for (unsigned at = 0; at < CELL_DIGITS / 2; at += 8) {
        const uint64_t word = load64(digits + at);
#pragma GCC unroll 8
        for (unsigned k = 0; k < 8; k++)
            counts[k % 4][word >> 8 * k & 0xff]++;
    }
}

static bool pack_sheet(void *context, const struct block *block)
{
    const struct lf_table *table = context;
    const uint8_t *digits =
        memcpy(block->scratch, table->cells + block->first, block->count * CELL_DIGITS);
    uint16_t counts[4][DEGREE] = {{0}};
    for (size_t k = 0; k < block->count; k++, digits += CELL_DIGITS) {
        struct cell *cell = &table->cells[block->first + k];
        pack_half(digits, &cell->low);
        pack_half(digits + CELL_DIGITS / 2, &cell->high);
        count_half(digits, counts);
        for (unsigned digit = 0; digit < DEGREE; digit++)
            cell->before_high[digit] = (uint16_t)(counts[0][digit] + counts[1][digit] +
                                                  counts[2][digit] + counts[3][digit]);
        count_half(digits + CELL_DIGITS / 2, counts);
    }
    for (unsigned k = 0; k < 4 * DEGREE; k++)
        table->sheets[(block->index + 1) * DEGREE + k % DEGREE] += counts[k / DEGREE][k % DEGREE];
    return true;
}

static void fill_masks(struct masks *masks)
{
    for (unsigned digit = 0; digit < DEGREE; digit++)
        for (unsigned plane = 0; plane < PLANES; plane++)
            memset(masks->flips[digit].planes[plane], digit >> plane & 1 ? 0 : 0xff, 16);
    for (unsigned place = 0; place < CELL_DIGITS / 2; place++) {
        for (unsigned word = 0; word < 2; word++) {
            const uint64_t before = low_bits(place - min64(place, 64 * word));
            masks->to_middle[place][word] = ~before;
            masks->to_middle[CELL_DIGITS / 2 + place][word] = before;
        }
    }
}

/* `lesser` suffixes of the run start with a smaller code. */
static void aim_path(const struct building *building, uint64_t code, uint64_t lesser)
{
    struct lf_edge *edges = building->table->edges;
    for (struct lf_edge *edge = &edges[code];; edge = &edges[edge->link / DEGREE]) {
        const uint64_t next = edge->link / DEGREE;
        edge->base =
            (next ? building->starts[edges[next].base] : lesser) -
            digits_before(building->table, edge->link % DEGREE, building->starts[edge->base]);
        if (!next)
            return;
    }
}

static void aim_edges(const struct building *building, const uint64_t *counts)
{
    const struct lf_table *table = building->table;
    /* The run's codes are those of its BWT, with the last in place of the 0. */
    for (uint64_t code = 1, lesser = 0; code < building->sorter->corpus->sigma; code++) {
        aim_path(building, code, lesser);
        lesser += counts[code] + (code == table->last);
    }
    struct lf_edge *copy = &table->edges[0];
    *copy = table->edges[table->last];
    for (uint64_t spare = building->shape.edge_count; copy->link >= DEGREE; spare++) {
        ASSERT(spare < building->shape.edge_count + DEEPEST);
        table->edges[spare] = table->edges[copy->link / DEGREE];
        copy->link = DEGREE * spare + copy->link % DEGREE;
        copy = &table->edges[spare];
    }
    copy->base++;
}

static bool fill_cells(struct building *building, struct loop over_shares)
{
    struct job *job = building->sorter->job;
    struct lf_table *table = building->table;
    const uint64_t cells = building->starts[building->shape.nodes] / CELL_DIGITS + 1;
    const uint64_t sheets = div_up(cells, SHEET_DIGITS / CELL_DIGITS);
    uint8_t *memory = ck_alloc(job, 64 + sizeof(struct masks) + cells * sizeof(struct cell), 1);
    TRY(memory && (table->sheets = ck_alloc(job, (sheets + 1) * DEGREE, sizeof *table->sheets)));
    struct masks *masks = (void *)(memory + -(uintptr_t)memory % 64);
    fill_masks(masks);
    table->masks = masks;
    table->cells = (void *)(masks + 1);
    over_shares.work = deal_share;
    TRY(ck_parallel(job, over_shares) &&
        ck_parallel(job, (struct loop){.items = cells,
                                       .block_size = SHEET_DIGITS / CELL_DIGITS,
                                       .scratch_size = SHEET_DIGITS,
                                       .work = pack_sheet,
                                       .context = table}));
    for (uint64_t k = DEGREE; k < sheets * DEGREE; k++)
        table->sheets[k] += table->sheets[k - DEGREE];
    return true;
}

bool ck_lf_table_build(const struct block_sorter *sorter, const struct sorted_run *run,
                       struct lf_table *table)
{
    struct job *job = sorter->job;
    const uint64_t sigma = sorter->corpus->sigma;
    const uint64_t units = div_up(run_length(run), sorter->layout.unit);
    struct building building = {.sorter = sorter,
                                .run = run,
                                .table = table,
                                .sigma = max64(sigma, 256),
                                .shares = sigma <= SHARED_SIGMA ? job->threads : 1};
    const struct loop over_shares = {.items = units,
                                     .block_size = div_up(units, building.shares),
                                     .scratch_size = sorter->layout.unit << sorter->shift,
                                     .work = count_share,
                                     .context = &building};
    uint64_t last;
    TRY(ck_vector_read(job, &sorter->text, run->end - 1, 1, &last) &&
        (building.counts =
             ck_alloc(job, (building.shares + 1) * building.sigma, sizeof(uint64_t))) &&
        ck_parallel(job, over_shares));
    uint64_t *counts = building.counts + building.shares * building.sigma;
    for (uint64_t k = 0; k < building.shares * building.sigma; k++)
        counts[k % building.sigma] += building.counts[k];
    TRY(ck_lf_shape(job, counts, sigma, &building.shape) && place_nodes(&building));
    *table = (struct lf_table){.edges = building.shape.edges, .last = (uint32_t)last};
    TRY(fill_cells(&building, over_shares));
    aim_edges(&building, counts);
    return true;
}
