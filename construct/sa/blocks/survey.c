/* Bounds the digits of any block by one code for the whole text: Huffman's for the block itself is
 * no longer. */
#include "construct/sa/blocks/lf_table.h"
#include "construct/text.h"
#include "lib/bits/histogram.h"

/* That code gives the most frequent codes one digit, and has room for these many in two. */
#define MOST_CODES 320u
#define FREQUENT_CODES (DEGREE - MOST_CODES / DEGREE)
#define READ_CODES 65536u

struct surveying {
    struct job *job;
    const struct vector *text;
    unsigned shift;
    uint64_t (*counts)[MOST_CODES]; /* per part, then of all */
};

static bool count_part(void *context, const struct block *block)
{
    const struct surveying *surveying = context;
    const unsigned shift = surveying->shift;
    uint64_t *counts = surveying->counts[block->index];
    for (size_t done = 0; done < block->count; done += READ_CODES) {
        const size_t count = min64(READ_CODES, block->count - done);
        TRY(ck_symbols_read(surveying->job, surveying->text, block->first + done, count, shift,
                            block->scratch));
        if (shift == 0)
            ck_count_bytes(surveying->job->cpu, block->scratch, count, counts);
        for (size_t k = 0; shift > 0 && k < count; k++)
            counts[symbol_at(block->scratch, shift, k)]++;
    }
    return true;
}

static bool is_rare(const uint64_t *counts, unsigned code)
{
    unsigned ahead = 0;
    for (unsigned other = 0; other < MOST_CODES; other++)
        ahead += counts[other] > counts[code] || (counts[other] == counts[code] && other < code);
    return ahead >= FREQUENT_CODES;
}

bool ck_survey(struct job *job, const struct corpus *corpus, const struct vector *text,
               struct survey **survey)
{
    *survey = NULL;
    if (corpus->distinct < DEGREE || corpus->sigma > MOST_CODES)
        return true;
    struct surveying surveying = {.job = job, .text = text, .shift = code_shift(corpus)};
    const uint64_t size = div_up(text->length, SURVEY_PARTS);
    TRY((*survey = ck_alloc(job, 1, sizeof **survey)) &&
        (surveying.counts = ck_alloc(job, SURVEY_PARTS + 1, sizeof *surveying.counts)) &&
        ck_parallel(job, (struct loop){.items = text->length,
                                       .block_size = size,
                                       .scratch_size = min64(size, READ_CODES) << surveying.shift,
                                       .work = count_part,
                                       .context = &surveying}));
    uint64_t *totals = surveying.counts[SURVEY_PARTS];
    uint64_t *before = (*survey)->rare_before;
    for (unsigned part = 0; part < SURVEY_PARTS; part++)
        for (unsigned code = 0; code < MOST_CODES; code++)
            totals[code] += surveying.counts[part][code];
    for (unsigned code = 0; code < MOST_CODES; code++)
        for (unsigned part = is_rare(totals, code) ? 0 : SURVEY_PARTS; part < SURVEY_PARTS; part++)
            before[part] += surveying.counts[part][code];
    counts_to_starts(before, SURVEY_PARTS + 1);
    (*survey)->part_size = size;
    ck_free(job, surveying.counts);
    return true;
}
