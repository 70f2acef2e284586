/* Backward-search steps and LF steps, many at a time.
 *
 * A step walks down the wavelet tree, and each level misses the cache twice: for a word of bits and
 * for its rank entry. So a pass takes every walk down one level, and prefetches for its next:
 *
 *     pass 1   read a1, fetch a2 | read b1, fetch b2 | read c1, fetch c2 | ...
 *     pass 2   read a2, fetch a3 | read b2 (a leaf)  | read c2, fetch c3 | ...
 *
 * By the time a walk has its turn again, its lines have come. Walks that reach a leaf drop out, and
 * no branch depends on a bit. Compressed bits are probed for all walks before each pass. */
#include "cst/query/body/wavelet.h"

bool ck_check_stretch(const struct body *body, uint64_t place)
{
    ASSERT(place <= body->wavelet_size);
    const uint64_t first = place / STRETCH_BITS * STRETCH_BITS;
    const uint64_t last = min64(first + STRETCH_BITS - 1, body->wavelet_size);
    if (body->wavelet->rrr)
        TRY(ck_rrr_ready(body, first, last));
    else
        TRY(ck_array_ready(body, &body->wavelet_bits, first,
                           min64(STRETCH_BITS, body->wavelet_size - first)) &&
            ck_array_ready(body, &body->wavelet_ranks, first / 512 * 2,
                           (last - first) / 512 * 2 + 2));
    mark(body->wavelet->stretches, place / STRETCH_BITS);
    return true;
}

/* A local copy of what a pass reads, which the compiler then knows that no store changes. */
struct view {
    const struct body *body;
    struct wavelet wavelet;
    const uint8_t *bits, *ranks;
    uint64_t size;
    bool rrr; /* a constant in each form */
};

INLINE struct view view_of(const struct body *body, bool rrr)
{
    return (struct view){body,
                         *body->wavelet,
                         body->wavelet_bits.bytes,
                         body->wavelet_ranks.bytes,
                         body->wavelet_size,
                         rrr};
}

INLINE bool approach(const struct view *view, uint64_t place)
{
    const struct body *body = view->body;
    TRY(place_ready(body, view->wavelet.stretches, view->size, place));
    if (view->rrr) {
        const uint64_t group = place / (RRR_BLOCK * RRR_GROUP);
        __builtin_prefetch(body->rrr_classes.bytes + group * (RRR_GROUP * 6 / 8));
        __builtin_prefetch(body->rrr_classes.bytes + (group + 1) * (RRR_GROUP * 6 / 8));
        __builtin_prefetch(body->rrr_starts.bytes + group * body->rrr_starts.width / 8);
        __builtin_prefetch(body->rrr_ranks.bytes + group * body->rrr_ranks.width / 8);
    } else {
        __builtin_prefetch(view->bits + place / 64 * 8);
        __builtin_prefetch(view->ranks + place / 512 * 16);
    }
    return true;
}

/* The walks in flight, without gaps. Those of a range have two places each. */
struct walks {
    uint64_t places[2 * BATCH];
    uint64_t probes[2 * BATCH];
    uint64_t paths[BATCH];
    uint32_t lefts[BATCH];
    uint32_t items[BATCH]; /* whose walk it is */
};

INLINE uint64_t probe_of(const struct view *view, const struct walks *walks, size_t k)
{
    return view->rrr ? walks->probes[k] : plain_probe(view->bits, view->ranks, walks->places[k]);
}

INLINE bool step_back(const struct body *body, uint64_t *rows, uint32_t *codes, size_t count,
                      bool rrr)
{
    const struct view view = view_of(body, rrr);
    struct walks walks;
    for (size_t k = 0; k < count; k++) {
        ASSERT(rows[k] < body->length);
        walks.places[k] = rows[k];
        walks.lefts[k] = ROOT_LEFT;
        walks.items[k] = (uint32_t)k;
        TRY(approach(&view, rows[k]));
    }
    for (size_t live = count, kept = 0; live > 0; live = kept, kept = 0) {
        TRY(!rrr || ck_rrr_probe(body, walks.places, live, walks.probes));
        for (size_t k = 0; k < live; k++) {
            const uint64_t probe = probe_of(&view, &walks, k);
            const uint32_t item = walks.items[k];
            struct edge edge;
            TRY(edge_into(body, &view.wavelet, walks.lefts[k] + probe % 2, &edge));
            const uint64_t place = place_below(edge, walks.places[k], probe, probe % 2);
            /* At a leaf this fetches for the caller's next step. */
            TRY(approach(&view, place));
            rows[item] = walks.places[kept] = place;
            codes[item] = edge.code;
            walks.lefts[kept] = edge.left;
            walks.items[kept] = item;
            kept += edge.left != 0;
        }
    }
    for (size_t k = 0; k < count; k++)
        TRY(rows[k] < body->length);
    return true;
}

INLINE bool start_ranges(const struct view *view, struct rows *rows, const uint32_t *codes,
                         size_t count, struct walks *walks, size_t *live)
{
    for (size_t k = 0; k < count; k++) {
        ASSERT(rows[k].first <= rows[k].end && rows[k].end <= view->body->length);
        uint64_t *path = &walks->paths[*live];
        if (codes[k] < view->wavelet.path_count)
            *path = view->wavelet.paths[codes[k]];
        else
            TRY(ck_read_path(view->body, codes[k], path));
        if (*path == 0) {
            rows[k] = (struct rows){0, 0};
            continue;
        }
        TRY(approach(view, rows[k].first) && approach(view, rows[k].end));
        walks->places[2 * *live] = rows[k].first;
        walks->places[2 * *live + 1] = rows[k].end;
        walks->lefts[*live] = ROOT_LEFT;
        walks->items[(*live)++] = (uint32_t)k;
    }
    return true;
}

INLINE bool extend(const struct body *body, struct rows *rows, const uint32_t *codes, size_t count,
                   bool rrr)
{
    const struct view view = view_of(body, rrr);
    struct walks walks;
    size_t live = 0;
    TRY(start_ranges(&view, rows, codes, count, &walks, &live));
    for (size_t kept = 0; live > 0; live = kept, kept = 0) {
        TRY(!rrr || ck_rrr_probe(body, walks.places, 2 * live, walks.probes));
        for (size_t k = 0; k < live; k++) {
            const uint64_t path = walks.paths[k];
            const uint32_t item = walks.items[k];
            struct edge edge;
            TRY(edge_into(body, &view.wavelet, walks.lefts[k] + path % 2, &edge));
            const struct rows below = {
                place_below(edge, walks.places[2 * k], probe_of(&view, &walks, 2 * k), path % 2),
                place_below(edge, walks.places[2 * k + 1], probe_of(&view, &walks, 2 * k + 1),
                            path % 2)};
            TRY(approach(&view, below.first) && approach(&view, below.end));
            rows[item] = below;
            walks.places[2 * kept] = below.first;
            walks.places[2 * kept + 1] = below.end;
            walks.paths[kept] = path / 2;
            walks.lefts[kept] = edge.left;
            walks.items[kept] = item;
            kept += edge.left != 0;
        }
    }
    for (size_t k = 0; k < count; k++)
        TRY(rows[k].first <= rows[k].end && rows[k].end <= body->length);
    return true;
}

/* The one source, compiled for each kind of bits, and again for processors with BMI2's shifts. */
#define DEFINE_FORM(form, target)                                                                 \
    target static bool step_back_##form(const struct body *body, uint64_t *rows, uint32_t *codes, \
                                        size_t count)                                             \
    {                                                                                             \
        return body->wavelet->rrr ? step_back(body, rows, codes, count, true)                     \
                                  : step_back(body, rows, codes, count, false);                   \
    }                                                                                             \
    target static bool extend_##form(const struct body *body, struct rows *rows,                  \
                                     const uint32_t *codes, size_t count)                         \
    {                                                                                             \
        return body->wavelet->rrr ? extend(body, rows, codes, count, true)                        \
                                  : extend(body, rows, codes, count, false);                      \
    }

DEFINE_FORM(portable, )
#ifdef HAVE_X86_KERNELS
DEFINE_FORM(avx2, TARGET_AVX2)
#endif

/* The tree of the empty text is one leaf, with no bits: its BWT is the sentinel. */

bool ck_step_back(const struct body *body, uint64_t *rows, uint32_t *codes, size_t count)
{
    uint32_t unused[BATCH];
    for (size_t done = 0; done < count; done += BATCH) {
        const size_t part = min64(BATCH, count - done);
        uint32_t *to = codes ? codes + done : unused;
        if (body->length == 1)
            memset(to, 0, part * sizeof *to);
        else
            TRY(BY_CPU(body->cpu, step_back_portable, step_back_avx2,
                       step_back_avx2)(body, rows + done, to, part));
    }
    return true;
}

bool ck_extend(const struct body *body, struct rows *rows, const uint32_t *codes, size_t count)
{
    if (body->length == 1) {
        for (size_t k = 0; k < count; k++)
            if (codes[k] != 0)
                rows[k] = (struct rows){0, 0};
        return true;
    }
    for (size_t done = 0; done < count; done += BATCH)
        TRY(BY_CPU(body->cpu, extend_portable, extend_avx2,
                   extend_avx2)(body, rows + done, codes + done, min64(BATCH, count - done)));
    return true;
}
