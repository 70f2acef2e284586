/* Compares all later suffixes with the first of a slice, in linear time. A vector kernel settles
 * those that differ within DEPTH codes, and the Z algorithm the rest. */
#include "construct/sa/blocks/compare.h"
#include "construct/sa/blocks/steps.h"
#include "construct/text.h"
#include "lib/bits/positions.h"

/* At most the least unit, so that only the text's last slice can be shorter. */
#define DEPTH 16u

struct pattern {
    const struct block_sorter *sorter;
    uint8_t *codes; /* the slice, then zeros */
    uint64_t length;
    /* How far each of its suffixes agrees with the pattern; 0 for fewer than DEPTH codes. */
    struct positions agreement;
    struct piece *out;
};

/* One thread's pass over a text, which may be the pattern itself. */
struct scan {
    const struct pattern *pattern;
    const struct vector *text;
    uint64_t own;                    /* where in it the pattern starts */
    uint64_t match_first, match_end; /* the match that reaches furthest */
    uint8_t *codes;                  /* of the unit at hand */
    uint8_t *ahead;                  /* the codes [ahead_first, ahead_end), around match_end */
    uint64_t ahead_first, ahead_end;
    uint64_t *greater, *open;
};

bool ck_codes_read(struct job *job, const struct vector *text, uint64_t first, uint64_t count,
                   unsigned shift, uint8_t *codes)
{
    const uint64_t there = min64(count, text->length - min64(first, text->length));
    memset(codes + (there << shift), 0, (count - there) << shift);
    return there == 0 || ck_symbols_read(job, text, first, there, shift, codes);
}

static size_t codes_size(const struct block_sorter *sorter)
{
    return (sorter->layout.unit + 64) << sorter->shift;
}

static size_t scan_size(const struct block_sorter *sorter)
{
    return 2 * codes_size(sorter) + sorter->layout.unit / 4;
}

static struct scan begin_scan(const struct pattern *pattern, const struct vector *text,
                              uint64_t own, uint8_t *memory)
{
    const size_t size = codes_size(pattern->sorter);
    uint64_t *bits = (void *)(memory + 2 * size);
    return (struct scan){.pattern = pattern,
                         .text = text,
                         .own = own,
                         .codes = memory,
                         .ahead = memory + size,
                         .greater = bits,
                         .open = bits + pattern->sorter->layout.unit / 64};
}

/* Makes the match at `position` the furthest, and gives the text's code at its end. */
INLINE bool extend(struct scan *scan, uint64_t position, unsigned shift, uint32_t *code)
{
    const struct pattern *pattern = scan->pattern;
    const uint64_t limit = position + pattern->length;
    uint64_t end = max64(scan->match_end, position + DEPTH);
    while (end < limit) {
        if (end >= scan->ahead_end) {
            const uint64_t unit = pattern->sorter->layout.unit;
            TRY(ck_codes_read(pattern->sorter->job, scan->text, end, unit, shift, scan->ahead));
            scan->ahead_first = end;
            scan->ahead_end = end + unit;
        }
        const uint8_t *ahead = scan->ahead + ((end - scan->ahead_first) << shift);
        const uint64_t room = min64(limit, scan->ahead_end) - end;
        const uint64_t common =
            common_bytes(ahead, pattern->codes + ((end - position) << shift), room << shift) >>
            shift;
        end += min64(common, room);
        if (common < room) {
            *code = symbol_at(ahead, shift, common);
            break;
        }
    }
    scan->match_first = position;
    scan->match_end = end;
    return true;
}

/* Goes on with the suffixes `first` + k, for each bit k of `equal`, which agree for DEPTH codes. */
INLINE bool compare_further(struct scan *scan, uint64_t first, uint64_t equal, uint64_t word,
                            unsigned shift)
{
    const struct pattern *pattern = scan->pattern;
    uint64_t greater = 0;
    uint64_t open = 0;
    for (; equal; equal &= equal - 1) {
        const unsigned bit = lowest_one(equal);
        const uint64_t position = first + bit;
        const uint64_t offset = position - scan->match_first;
        uint64_t common = position < scan->match_end ? position_at(pattern->agreement, offset) : 0;
        uint32_t code = 0;
        if (common > 0 && position + common < scan->match_end) {
            code = symbol_at(pattern->codes, shift, offset + common);
        } else {
            TRY(extend(scan, position, shift, &code));
            common = scan->match_end - position;
        }
        if (!pattern->out)
            set_position(pattern->agreement, position, common);
        open |= (uint64_t)(common == pattern->length) << bit;
        greater |= (uint64_t)(code > symbol_at(pattern->codes, shift, common)) << bit;
    }
    scan->greater[word] |= greater;
    scan->open[word] = open;
    return true;
}

static bool scan_unit(struct scan *scan, uint64_t unit)
{
    const struct block_sorter *sorter = scan->pattern->sorter;
    const unsigned shift = sorter->shift;
    const compare_fn compare = ck_compare_kernel(sorter->job->cpu, shift);
    const uint64_t size = sorter->layout.unit;
    TRY(ck_codes_read(sorter->job, scan->text, unit * size + 1, size + DEPTH, shift, scan->codes));
    for (uint64_t word = 0; word < size / 64; word++) {
        const struct comparison result =
            compare(scan->codes + (word * 64 << shift), scan->pattern->codes, DEPTH, shift);
        scan->greater[word] = result.greater;
        scan->open[word] = 0;
        if (!result.equal)
            continue;
        const uint64_t first = unit * size + word * 64 + 1;
        uint64_t equal =
            result.equal & low_bits(scan->text->length - min64(first, scan->text->length));
        if (scan->own - first < 64)
            equal &= ~(UINT64_C(1) << (scan->own - first));
        TRY(shift == 0 ? compare_further(scan, first, equal, word, 0)
                       : compare_further(scan, first, equal, word, shift));
    }
    return true;
}

static bool match_with_itself(const struct pattern *pattern)
{
    const struct block_sorter *sorter = pattern->sorter;
    struct job *job = sorter->job;
    struct vector itself;
    uint8_t *memory = ck_alloc(job, scan_size(sorter), 1);
    TRY(memory && ck_vector_in_memory(job, pattern->codes, pattern->length, 8u << sorter->shift,
                                      "a slice", &itself));
    struct scan scan = begin_scan(pattern, &itself, 0, memory);
    for (uint64_t unit = 0; unit * sorter->layout.unit < pattern->length; unit++)
        TRY(ck_progress(job, 0, 1) && scan_unit(&scan, unit));
    return true;
}

struct comparing {
    struct pattern pattern;
    uint64_t own, first_unit;
};

static bool compare_units(void *context, const struct block *block)
{
    const struct comparing *comparing = context;
    const struct pattern *pattern = &comparing->pattern;
    const struct block_sorter *sorter = pattern->sorter;
    const uint64_t size = sorter->layout.unit / 8;
    struct scan scan = begin_scan(pattern, &sorter->text, comparing->own, block->scratch);
    for (uint64_t done = 0; done < block->count; done++) {
        const uint64_t unit = comparing->first_unit + block->first + done;
        TRY(ck_progress(sorter->job, done, block->count) && scan_unit(&scan, unit));
        uint64_t any_open = 0;
        for (uint64_t word = 0; word < size / 8; word++)
            any_open |= scan.open[word];
        TRY(ck_piece_put(pattern->out, chunk_key(GREATER_BITS, unit), scan.greater, size) &&
            ck_piece_put(pattern->out, chunk_key(OPEN_BITS, unit), scan.open, any_open ? size : 0));
    }
    return true;
}

bool ck_greater_compare(const struct block_sorter *sorter, uint64_t slice)
{
    struct job *job = sorter->job;
    const struct block_layout layout = sorter->layout;
    const uint64_t mark = ck_mark(job);
    const uint64_t own = slice * layout.slice;
    struct comparing comparing = {.own = own, .first_unit = (own - layout.slice) / layout.unit};
    struct pattern *pattern = &comparing.pattern;
    *pattern = (struct pattern){.sorter = sorter,
                                .length = min64(layout.slice, sorter->text.length - own)};
    /* In an ordinary text next to no suffix has an entry, so few pages are touched. */
    pattern->agreement.size = position_size(job, pattern->length);
    const uint64_t agreement_size = pattern->length * pattern->agreement.size;
    TRY((pattern->codes = ck_alloc(job, (pattern->length << sorter->shift) + TEXT_PADDING, 1)) &&
        (pattern->agreement.bytes = ck_alloc_sparse(job, agreement_size, agreement_size)) &&
        ck_symbols_read(job, &sorter->text, own, pattern->length, sorter->shift, pattern->codes) &&
        match_with_itself(pattern) &&
        (pattern->out = ck_piece_create(&sorter->shelf, piece_number(PIECE_GREATER, slice))));
    /* One stretch a thread, since each may have to match the whole pattern anew. */
    const uint64_t units = div_up(sorter->text.length, layout.unit) - comparing.first_unit;
    TRY(ck_parallel(job, (struct loop){.items = units,
                                       .block_size = div_up(units, job->threads),
                                       .scratch_size = scan_size(sorter),
                                       .work = compare_units,
                                       .context = &comparing}) &&
        ck_piece_seal(pattern->out));
    ck_release(job, mark);
    return true;
}

/* A suffix that starts with the whole slice compares as its rest does with the next slice's. */
static bool settle(const struct block_sorter *sorter, const struct piece *old, uint64_t slice)
{
    struct job *job = sorter->job;
    const struct block_layout layout = sorter->layout;
    const uint64_t words = layout.unit / 64;
    const uint64_t units_per_slice = layout.slice / layout.unit;
    const struct piece *next =
        ck_piece_open(&sorter->shelf, piece_number(PIECE_GREATER, slice + 1));
    struct piece *out =
        next ? ck_piece_create(&sorter->shelf, piece_number(PIECE_GREATER, slice)) : NULL;
    uint64_t *greater = out ? ck_alloc(job, 3 * words, sizeof *greater) : NULL;
    TRY(greater);
    uint64_t *open = greater + words;
    uint64_t *later = open + words;
    for (uint64_t unit = (slice - 1) * units_per_slice; unit * layout.unit < sorter->text.length;
         unit++) {
        uint64_t open_size;
        TRY(ck_progress(job, 0, 1) && greater_read(sorter, old, unit, greater) &&
            ck_piece_get(old, chunk_key(OPEN_BITS, unit), open, 8 * words, &open_size) &&
            (open_size == 0 || greater_read(sorter, next, unit + units_per_slice, later)));
        for (uint64_t word = 0; word < open_size / 8; word++)
            greater[word] |= open[word] & later[word];
        TRY(ck_piece_put(out, chunk_key(GREATER_BITS, unit), greater, 8 * words));
    }
    return ck_piece_seal(out);
}

bool ck_greater_settle(const struct block_sorter *sorter, uint64_t slice)
{
    const uint64_t mark = ck_mark(sorter->job);
    const struct piece *old = ck_piece_open(&sorter->shelf, piece_number(PIECE_GREATER, slice));
    TRY(old &&
        (ck_piece_seek(old, chunk_key(OPEN_BITS, 0)) == old->count || settle(sorter, old, slice)));
    ck_release(sorter->job, mark);
    return true;
}
