/* Walks the whole text backward by LF. A walker starts at each ISA sample and must arrive at the
 * one before. Together they then make one cycle of n steps; as it meets the sentinel only once, it
 * takes in every row, and the BWT is that of the text that it spells.
 *
 * All walkers take one step per round, in the order of their rows, so that the wavelet tree is read
 * from left to right and not at random. */
#include "cst/verify/verify.h"
#include "lib/checksum.h"
#include "lib/job/parallel.h"

#define PREFETCH_DISTANCE 16

struct walk {
    const struct verifier *verifier;
    struct pair *walkers; /* the row, and the position where the walker's segment starts */
    unsigned offset;      /* within each segment, of the position that this round reaches */
    unsigned shift;
    uint8_t *text;
    _Atomic uint64_t digest;
};

static bool place_walkers(void *context, const struct block *block)
{
    const struct walk *walk = context;
    const struct tree *tree = walk->verifier->tree;
    for (uint64_t k = block->first; k < block->first + block->count; k++) {
        /* The text is a cycle: its last segment ends at position 0. */
        const uint64_t end = (k + 1) * TREE_ISA_STEP < tree->length ? (k + 1) * TREE_ISA_STEP : 0;
        walk->walkers[k] = (struct pair){tree->array.isa_sample(tree, end), k * TREE_ISA_STEP};
        if (walk->walkers[k].key >= tree->length)
            return ck_verify_fail(walk->verifier, "wrong ISA sample at position", end);
    }
    return true;
}

static bool keep_lcp(const struct verifier *verifier, uint64_t row, uint64_t position)
{
    const uint64_t value = verifier->tree->node.lcp_at_position(verifier->tree, position);
    if (value > low_bits(8 * verifier->lcp_size))
        return ck_verify_fail(verifier, "wrong LCP value at position", position);
    for (size_t byte = 0; byte < verifier->lcp_size; byte++)
        verifier->lcp[row * verifier->lcp_size + byte] = (uint8_t)(value >> (8 * byte));
    return true;
}

static bool step(const struct walk *walk, struct pair *walker, uint64_t position)
{
    const struct verifier *verifier = walk->verifier;
    const struct tree *tree = verifier->tree;
    const struct back_step back = tree->array.back(tree, walker->key);
    if (back.row >= tree->length || (back.code == 0) != (position == tree->length - 1))
        return ck_verify_fail(verifier, "its BWT or an ISA sample is wrong near position",
                              position);
    if (back.row % TREE_SA_STEP == 0 && tree->array.sa_sample(tree, back.row) != position)
        return ck_verify_fail(verifier, "its BWT and its samples differ at row", back.row);
    if (walk->offset == 0) {
        if (back.row != tree->array.isa_sample(tree, position))
            return ck_verify_fail(verifier, "its BWT and its samples differ at position", position);
        /* Psi has structures of its own, which this round tries on one row in 64. */
        if (tree->array.psi(tree, back.row) != walker->key)
            return ck_verify_fail(verifier, "Psi does not undo LF at row", walker->key);
    }
    set_symbol(walk->text, walk->shift, position, back.code);
    walker->key = back.row;
    return !verifier->lcp || keep_lcp(verifier, back.row, position);
}

static bool step_walkers(void *context, const struct block *block)
{
    const struct walk *walk = context;
    struct pair *walkers = walk->walkers + block->first;
    for (size_t k = 0; k < block->count; k++) {
        if (k + PREFETCH_DISTANCE < block->count)
            __builtin_prefetch(walk->text + ((walkers[k + PREFETCH_DISTANCE].value + walk->offset)
                                             << walk->shift));
        const uint64_t position = walkers[k].value + walk->offset;
        TRY(position >= walk->verifier->tree->length || step(walk, &walkers[k], position));
    }
    return true;
}

static bool hash_text(void *context, const struct block *block)
{
    struct walk *walk = context;
    walk->digest += ck_hash(walk->text + (block->first << walk->shift), block->count << walk->shift,
                            block->index);
    return true;
}

static bool compare_text(struct walk *walk)
{
    const struct verifier *verifier = walk->verifier;
    const struct corpus *corpus = &verifier->index->corpus;
    for (uint64_t document = 1; document < corpus->documents; document++)
        if (symbol_at(walk->text, walk->shift, corpus->starts[document] - 1) != SEPARATOR_CODE)
            return ck_verify_fail(verifier, "no separator comes before document", document);
    /* A plain sdsl file has no record of its text. */
    if (verifier->index->info.format_version == 0)
        return true;
    TRY(ck_parallel(verifier->job, (struct loop){.items = corpus->length,
                                                 .block_size = DIGEST_BLOCK,
                                                 .work = hash_text,
                                                 .context = walk}));
    return walk->digest == corpus->digest ||
           ck_fail(verifier->job, CSTKIT_ERR_DAMAGED,
                   "%s is damaged: it spells another text than it was built from",
                   verifier->index->path);
}

bool ck_verify_text(const struct verifier *verifier)
{
    struct job *job = verifier->job;
    const uint64_t length = verifier->tree->length;
    const uint64_t count = div_up(length, TREE_ISA_STEP);
    const uint64_t mark = ck_mark(job);
    struct walk walk = {.verifier = verifier, .shift = code_shift(&verifier->index->corpus)};
    struct pair *spare = ck_alloc(job, count, sizeof *spare);
    walk.walkers = ck_alloc(job, count, sizeof *walk.walkers);
    walk.text = ck_alloc(job, count * TREE_ISA_STEP, (size_t)1 << walk.shift);
    TRY(spare && walk.walkers && walk.text);
    struct loop loop = {.items = count,
                        .block_size = block_rows(job, 16384),
                        .work = place_walkers,
                        .context = &walk};
    TRY(ck_parallel(job, loop));
    loop.work = step_walkers;
    for (unsigned round = 1; round <= TREE_ISA_STEP; round++) {
        struct pair *sorted = spare;
        TRY(ck_sort_walkers(job, walk.walkers, sorted, count, length));
        spare = walk.walkers;
        walk.walkers = sorted;
        walk.offset = TREE_ISA_STEP - round;
        ck_span(job, VERIFY_TEXT_DONE * round / TREE_ISA_STEP);
        TRY(ck_parallel(job, loop));
    }
    ck_span(job, VERIFY_TEXT_DONE);
    TRY(compare_text(&walk));
    ck_release(job, mark);
    return true;
}
