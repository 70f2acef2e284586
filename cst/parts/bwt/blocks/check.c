/* Proves that every count of a BWT in blocks follows from its digits. Then each level is the stable
 * sort that the kernels take it for, whichever digit they ask about in whichever block. That the
 * digits are those of the text is for the sweep to prove. */
#include "cst/parts/bwt/blocks/blocks.h"
#include "cst/parts/scan.h"
#include "lib/bits/histogram.h"
#include "lib/job/parallel.h"

/* About a megabyte at most, after which the pages are let go. */
#define TASK_SUPERBLOCKS 16u

struct level_check {
    const struct scan *scan;
    const struct digit_level *level;
};

/* `counts` are those since the superblock's start, and take in the block's. */
static bool is_sound_block(const struct digit_block *block, uint64_t counts[MAX_DIGITS])
{
    uint8_t digits[MOST_BLOCK_ROWS + 128];
    bool listed[MAX_DIGITS] = {false};
    TRY(ck_block_decode(block, digits));
    for (uint32_t offset = 0; offset < block_list_size(block); offset += LIST_ENTRY_BYTES) {
        const uint8_t digit = block_list(block)[offset];
        TRY(!listed[digit] && listed_count(block_list(block) + offset) == counts[digit]);
        listed[digit] = true;
    }
    ck_count_bytes(CPU_PORTABLE, digits, block->rows, counts);
    return true;
}

static bool is_sound_superblock(const struct digit_level *level, uint64_t number)
{
    uint64_t counts[MAX_DIGITS] = {0};
    TRY(superblock_ready(level, number));
    const struct superblock superblock = superblock_at(level, number);
    for (uint32_t k = 0; k < block_count(level, &superblock); k++) {
        const struct digit_block block = block_at(level, &superblock, k);
        TRY(is_sound_block(&block, counts));
    }
    const bool last = number + 1 == superblock_count(level->length);
    for (unsigned digit = 0; digit < MAX_DIGITS; digit++) {
        uint64_t before = 0;
        uint64_t after = 0;
        TRY(count_before(level, digit, number, &before) &&
            count_before(level, digit, number + 1, &after));
        TRY(after == before + counts[digit] && (number > 0 || before == 0) &&
            (!last || after == digit_total(level, digit)));
    }
    return true;
}

static bool check_superblocks(void *context, const struct block *task)
{
    const struct level_check *check = context;
    for (uint64_t number = task->first; number < task->first + task->count; number++)
        if (!is_sound_superblock(check->level, number))
            return ck_scan_fail(check->scan, "its BWT has a wrong block after row",
                                number * SUPERBLOCK_ROWS);
    scan_let_go(check->scan);
    return true;
}

static bool check_alphabet(const struct scan *scan)
{
    uint64_t distinct = 0;
    for (uint64_t code = 0; code < scan->sigma; code++)
        distinct += scan->first_rows[code] < scan->first_rows[code + 1];
    return distinct == scan->body.distinct ||
           ck_scan_fail(scan, "its BWT misstates the number of its codes, which is", distinct);
}

bool ck_blocks_check(const struct scan *scan)
{
    const struct block_bwt *bwt = scan->body.bwt;
    for (unsigned level = 0; level < bwt->level_count; level++) {
        struct level_check check = {.scan = scan, .level = &bwt->levels[level]};
        TRY(ck_parallel(scan->job, (struct loop){.items = superblock_count(scan->length),
                                                 .block_size = TASK_SUPERBLOCKS,
                                                 .work = check_superblocks,
                                                 .context = &check}));
    }
    return check_alphabet(scan);
}
