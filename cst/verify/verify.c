/* Verifies an index through the structures that answer its queries, and through none of the code
 * that built them. */
#include "cst/verify/verify.h"

#include "construct/check.h"

#include <inttypes.h>

bool ck_verify_fail(const struct verifier *verifier, const char *what, uint64_t number)
{
    return ck_fail(verifier->job, CSTKIT_ERR_DAMAGED, "%s is damaged: %s %" PRIu64,
                   verifier->index->path, what, number);
}

/* The rows of the codes must follow each other in order, as many as the BWT has of each. */
static bool verify_alphabet(const struct verifier *verifier, uint64_t *counts)
{
    const struct tree *tree = verifier->tree;
    const struct corpus *corpus = &verifier->index->corpus;
    uint64_t end = 0;
    for (uint64_t number = 0, least = 0; number < tree->distinct; number++) {
        const uint64_t code = tree->array.code(tree, number);
        if (code < least || code >= corpus->sigma)
            return ck_verify_fail(verifier, "its alphabet is out of order at symbol", number);
        const struct rows rows = tree->array.extend(tree, all_rows(tree), code);
        counts[code] = tree->array.rank(tree, tree->length, code);
        if (rows.first != end || counts[code] == 0 || row_count(rows) != counts[code])
            return ck_verify_fail(verifier, "its wavelet tree and its counts differ on code", code);
        end = rows.end;
        least = code + 1;
    }
    if (end != tree->length || counts[0] != 1)
        return ck_verify_fail(verifier, "its number of sentinels is", counts[0]);
    if (corpus->documents > 1 &&
        (corpus->sigma <= SEPARATOR_CODE || counts[SEPARATOR_CODE] != corpus->documents - 1))
        return ck_verify_fail(verifier, "its number of documents is not", corpus->documents);
    return true;
}

static bool make_room_for_lcp(struct verifier *verifier)
{
    const struct tree *tree = verifier->tree;
    if (!tree->node.lcp_at_position)
        return true;
    /* A value exceeds that of the next position by 1 at most, so samples bound them all. */
    uint64_t greatest = 0;
    for (uint64_t position = 0; position < tree->length; position += TREE_ISA_STEP)
        greatest = max64(greatest, tree->node.lcp_at_position(tree, position));
    verifier->lcp_size = div_up(bit_width(min64(greatest, tree->length) + TREE_ISA_STEP), 8);
    const uint64_t size = tree->length * verifier->lcp_size + sizeof(uint64_t);
    const uint64_t others = (tree->length << code_shift(&verifier->index->corpus)) +
                            tree->length / 2 + verifier->job->threads * THREAD_MEMORY;
    if (size + others > ck_memory_left(verifier->job))
        return ck_report(verifier->job, CSTKIT_EVENT_NOTE,
                         "memory is short, so LCP values are looked up one by one, which is slow");
    verifier->lcp = ck_alloc(verifier->job, size, 1);
    return verifier->lcp != NULL;
}

static bool read_bwt(struct job *job, const void *context, uint64_t first, size_t count,
                     uint64_t *values)
{
    const struct tree *tree = ((const struct verifier *)context)->tree;
    tree->array.bwt(tree, (struct rows){first, first + count}, values);
    return job_ok(job);
}

static bool read_lcp(struct job *job, const void *context, uint64_t first, size_t count,
                     uint64_t *values)
{
    for (size_t k = 0; k < count; k++)
        values[k] = verifier_lcp(context, first + k);
    return job_ok(job);
}

static bool verify_lcp(const struct verifier *verifier, const uint64_t *counts)
{
    const char *path = verifier->index->path;
    const struct check check = {.length = verifier->tree->length,
                                .sigma = verifier->index->corpus.sigma,
                                .counts = counts,
                                .bwt = {read_bwt, verifier, path},
                                .lcp = {read_lcp, verifier, path},
                                .failure = CSTKIT_ERR_DAMAGED};
    return ck_check_arrays(verifier->job, &check);
}

static bool verify(struct job *job, const cstkit_index *index)
{
    struct verifier verifier = {.job = job, .index = index, .tree = index->tree};
    job->event.length = index->tree->length;
    TRY(ck_stage_started(job, "verify", "index"));
    uint64_t *counts = ck_alloc(job, index->corpus.sigma, sizeof *counts);
    TRY(counts && verify_alphabet(&verifier, counts) && make_room_for_lcp(&verifier));
    TRY(ck_verify_text(&verifier));
    ck_span(job, VERIFY_LCP_DONE);
    TRY(verify_lcp(&verifier, counts) && ck_verify_topology(&verifier));
    return ck_stage_ended(job, CSTKIT_EVENT_FINISHED, "index");
}

cstkit_status cstkit_verify(const cstkit_index *index, const cstkit_options *options,
                            cstkit_error *error)
{
    struct job job;
    if (ck_job_begin(&job, options) && ck_require(&job, index, "index"))
        verify(&job, index);
    return ck_job_end(&job, error);
}
