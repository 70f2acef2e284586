/* One induction pass on several threads. A block of rows takes three steps:
 *
 *     fetch block 7       | place | store | fetch block 9       | place | store
 *             fetch block 8       | place | store | fetch block 10      | place | store
 *
 * Fetching the symbols before its suffixes and storing their predecessors are the cache misses, and
 * any thread may take those. Placing them, which moves the buckets' cursors, goes in order.
 *
 * Each of T threads holds one block, and block k is placed only once k - T is stored. So while k is
 * placed, none from k + T on is fetched yet, and none from k + 2T on will be before k is stored.
 * Nearer rows are stored at once. Those before k + T are also marked "late", and are fetched when
 * their turn comes. The placing thread owns the cursors and those marks.
 *
 * Rows are counted in steps: from the front in the L pass, from the back in the S pass. */
#include "construct/sa/sais/candidates.h"
#include "construct/sa/sais/level.h"

/* A batch takes 20 bytes a step, and stays in the second cache level until it is placed. Longer
 * blocks make more rows late. */
#define BLOCK_STEPS 8192u
#define NO_STEP UINT64_MAX
/* Placing takes about a sixth of a pass, so more would only wait for their turn. */
#define MAX_THREADS 8u

/* The predecessors that a block induces. */
struct batch {
    size_t count;
    uint32_t steps[BLOCK_STEPS + 1]; /* within the block */
    uint64_t entries[BLOCK_STEPS + AHEAD + 1];
    uint64_t symbols[BLOCK_STEPS + AHEAD]; /* once placed, their rows, or NO_STEP if stored */
};

/* Late steps of one block, with a summary bit per word. */
struct late {
    uint64_t summary[BLOCK_STEPS / 64 / 64];
    uint64_t words[BLOCK_STEPS / 64];
};

struct pass {
    const struct level *level;
    bool s_pass;
    struct level_array cursors, l_ends;
    uint64_t flag;
    unsigned block_shift;
    unsigned threads;
    struct late late[MAX_THREADS];        /* by block number modulo MAX_THREADS */
    _Atomic uint64_t stored[MAX_THREADS]; /* the same: one more than the last block stored */
};

/* What the compiler is to treat as constant. */
struct shape {
    bool s_pass;
    unsigned text_shift, entry_shift;
    bool flagged;
};

/* Other threads write the SA meanwhile, so whole entries must be read and written at once. */
INLINE uint64_t load_entry(struct level_array sa, uint64_t row)
{
    return sa.shift == 3 ? __atomic_load_n((uint64_t *)(void *)sa.bytes + row, __ATOMIC_RELAXED)
                         : __atomic_load_n((uint32_t *)(void *)sa.bytes + row, __ATOMIC_RELAXED);
}

INLINE void store_entry(struct level_array sa, uint64_t row, uint64_t entry)
{
    if (sa.shift == 3)
        __atomic_store_n((uint64_t *)(void *)sa.bytes + row, entry, __ATOMIC_RELAXED);
    else
        __atomic_store_n((uint32_t *)(void *)sa.bytes + row, (uint32_t)entry, __ATOMIC_RELAXED);
}

/* The arrays of a pass, with constant widths. */
struct view {
    struct shape shape;
    struct level_array text, sa, cursors;
    uint64_t last_row, flag;
};

INLINE struct view view_of(const struct pass *pass, struct shape shape)
{
    return (struct view){.shape = shape,
                         .text = {pass->level->text.bytes, shape.text_shift},
                         .sa = {pass->level->sa.bytes, shape.entry_shift},
                         .cursors = {pass->cursors.bytes, shape.entry_shift},
                         .last_row = pass->level->length - 1,
                         .flag =
                             shape.flagged ? UINT64_C(1) << ((8u << shape.entry_shift) - 1) : 0};
}

/* Maps steps to rows, and back. */
INLINE uint64_t mirror(const struct view *view, uint64_t step)
{
    return view->shape.s_pass ? view->last_row - step : step;
}

/* Whether an entry may induce in this pass. With flags, it then does. */
INLINE bool is_candidate(const struct view *view, uint64_t entry)
{
    if (!view->shape.flagged)
        return entry != 0;
    return view->shape.s_pass ? entry >= view->flag : entry - 1 < view->flag - 1;
}

/* Turns a candidate into the entry of its predecessor. Returns false if it does not induce. */
INLINE bool fetch(const struct pass *pass, const struct view *view, uint64_t row, uint64_t *entry,
                  uint64_t *symbol)
{
    const uint64_t position = (*entry & ~view->flag) - 1;
    const uint64_t own = get(view->text, position);
    const uint64_t before = get(view->text, position - (position > 0));
    *symbol = own;
    if (!view->shape.flagged) {
        const uint64_t next = get(view->text, position + 1);
        *entry = position;
        if (!view->shape.s_pass)
            return own >= next;
        return own < next || (own == next && row >= get(pass->l_ends, next));
    }
    if (view->shape.s_pass)
        store_entry(view->sa, row, position + 1);
    const bool before_is_s = view->shape.s_pass ? (before <= own) & (position > 0) : before < own;
    *entry = position | (before_is_s ? view->flag : 0);
    return true;
}

/* Lists the candidates among `steps` <= STORE_GROUP from `first`, after the `count` so far. */
INLINE size_t list_group(const struct view *view, const struct block *block, uint32_t first,
                         uint32_t steps, size_t count)
{
    struct batch *batch = block->scratch;
    uint64_t entries[STORE_GROUP];
    UNROLL_GROUP
    for (uint32_t k = 0; k < steps; k++)
        entries[k] = load_entry(view->sa, mirror(view, block->first + first + k));
    UNROLL_GROUP
    for (uint32_t k = 0; k < steps; k++) {
        batch->steps[count] = first + k;
        batch->entries[count] = entries[k];
        count += is_candidate(view, entries[k]);
    }
    return count;
}

INLINE size_t list_candidates(enum cpu_level cpu, const struct view *view, struct block block)
{
    size_t count = 0;
    uint32_t step = 0;
#ifdef HAVE_X86_KERNELS
    if (cpu == CPU_AVX512 && view->shape.flagged && view->shape.entry_shift == 2) {
        struct batch *batch = block.scratch;
        step = (uint32_t)block.count / 16 * 16;
        count =
            ck_list_candidates_avx512((const void *)address(view->sa, mirror(view, block.first)),
                                      view->shape.s_pass, step, batch->steps, batch->entries);
    }
#else
    (void)cpu;
#endif
    for (; step + STORE_GROUP <= block.count; step += STORE_GROUP)
        count = list_group(view, &block, step, STORE_GROUP, count);
    for (; step < block.count; step++)
        count = list_group(view, &block, step, 1, count);
    return count;
}

/* fetch() reads two symbols, and a stall for each pair that straddles two lines adds up. */
INLINE void prefetch_symbols(const struct view *view, uint64_t entry)
{
    const uint8_t *own = address(view->text, (entry & ~view->flag) - 1);
    __builtin_prefetch(own);
    __builtin_prefetch(own - 1);
}

INLINE void fetch_block(const struct pass *pass, const struct block *block, struct shape shape)
{
    const struct view view = view_of(pass, shape);
    struct batch *batch = block->scratch;
    const uint64_t first = block->first;
    const size_t count = list_candidates(pass->level->job->cpu, &view, *block);
    for (size_t k = 0; k < AHEAD && k < count; k++)
        prefetch_symbols(&view, batch->entries[k]);
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        if (k + AHEAD < count)
            prefetch_symbols(&view, batch->entries[k + AHEAD]);
        const uint32_t step = batch->steps[k];
        uint64_t entry = batch->entries[k];
        const bool induces =
            fetch(pass, &view, mirror(&view, first + step), &entry, &batch->symbols[kept]);
        batch->entries[kept] = entry;
        if (!shape.flagged)
            batch->steps[kept] = step;
        kept += induces;
    }
    batch->count = kept;
}

INLINE uint64_t first_late(const struct late *late)
{
    for (size_t k = 0; k < COUNT_OF(late->summary); k++) {
        if (late->summary[k]) {
            const uint64_t word = k * 64 + lowest_one(late->summary[k]);
            return word * 64 + lowest_one(late->words[word]);
        }
    }
    return NO_STEP;
}

INLINE void clear_first_late(struct late *late, uint64_t step)
{
    late->words[step / 64] &= late->words[step / 64] - 1;
    late->summary[step / 4096] &= ~((uint64_t)!late->words[step / 64] << (step / 64 % 64));
}

INLINE uint64_t take_row(const struct view *view, uint64_t bucket)
{
    const uint64_t row = get(view->cursors, bucket) - view->shape.s_pass;
    ASSERT(row <= view->last_row);
    put(view->cursors, bucket, row + !view->shape.s_pass);
    return row;
}

/* Stores an entry while `block` is placed, and marks it if it is late. */
INLINE void store_at_once(struct pass *pass, const struct view *view, const struct block *block,
                          uint64_t row, uint64_t entry)
{
    store_entry(view->sa, row, entry);
    const uint64_t step = mirror(view, row);
    ASSERT(step >= block->first);
    if (step >> pass->block_shift >= block->index + pass->threads || !is_candidate(view, entry))
        return;
    struct late *late = &pass->late[(step >> pass->block_shift) % MAX_THREADS];
    const uint64_t within = step & low_bits(pass->block_shift);
    set_bit(late->words, within);
    set_bit(late->summary, within / 64);
}

/* Gives the predecessors from `k` on their rows, up to `end` or to the first whose row is before
 * the step `near_end`. Returns which that is. */
INLINE size_t place_far(const struct view *view, uint64_t *symbols, size_t k, size_t end,
                        uint64_t near_end)
{
#pragma GCC unroll 2
    for (; k < end; k++) {
        /* Past the end of the batch lies rubbish, which is harmless to prefetch. */
        if (view->shape.text_shift > 0)
            __builtin_prefetch(address(view->cursors, (uint32_t)symbols[k + AHEAD]), 1);
        const uint64_t row = symbols[k] = take_row(view, symbols[k]);
        if (__builtin_expect(mirror(view, row) < near_end, 0))
            break;
    }
    return k;
}

INLINE void place_block(struct pass *pass, const struct block *block, struct shape shape)
{
    const struct view view = view_of(pass, shape);
    struct batch *batch = block->scratch;
    struct late *late = &pass->late[block->index % MAX_THREADS];
    const uint64_t near_end = (block->index + 2 * (uint64_t)pass->threads) << pass->block_shift;
    const size_t count = batch->count;
    batch->steps[count] = UINT32_MAX;
    uint64_t next_late = first_late(late);
    for (size_t k = 0;;) {
        while (next_late <= batch->steps[k]) {
            clear_first_late(late, next_late);
            const uint64_t row = mirror(&view, block->first + next_late);
            uint64_t entry = load_entry(view.sa, row);
            uint64_t symbol;
            /* The fetching thread may have seen it after all. */
            if (next_late < batch->steps[k] && fetch(pass, &view, row, &entry, &symbol))
                store_at_once(pass, &view, block, take_row(&view, symbol), entry);
            next_late = first_late(late);
        }
        if (k == count)
            return;
        const size_t end = next_late == NO_STEP ? count : k + 1;
        if ((k = place_far(&view, batch->symbols, k, end, near_end)) < end) {
            store_at_once(pass, &view, block, batch->symbols[k], batch->entries[k]);
            batch->symbols[k++] = NO_STEP;
            next_late = first_late(late);
        }
    }
}

INLINE void store_block(const struct pass *pass, const struct block *block, struct shape shape)
{
    const struct level_array sa = view_of(pass, shape).sa;
    const struct batch *batch = block->scratch;
    const uint64_t *rows = batch->symbols;
    for (size_t k = 0, count = batch->count; k < count; k++) {
        if (shape.text_shift > 0 && k + AHEAD < count)
            __builtin_prefetch(address(sa, rows[k + AHEAD] + (rows[k + AHEAD] == NO_STEP)), 1);
        if (rows[k] != NO_STEP)
            store_entry(sa, rows[k], batch->entries[k]);
    }
}

enum action { FETCH, PLACE, STORE };

INLINE void run_shaped(struct pass *pass, const struct block *block, enum action action,
                       struct shape shape)
{
    if (action == FETCH)
        fetch_block(pass, block, shape);
    else if (action == PLACE)
        place_block(pass, block, shape);
    else
        store_block(pass, block, shape);
}

/* The usual shapes get code of their own. */
INLINE bool run(struct pass *pass, const struct block *block, bool s_pass, enum action action)
{
    const struct level *level = pass->level;
    const struct shape shape = {.s_pass = s_pass,
                                .text_shift = level->text.shift,
                                .entry_shift = level->sa.shift,
                                .flagged = pass->flag};
    const bool usual = shape.flagged && shape.entry_shift == 2;
    if (usual && shape.text_shift == 0)
        run_shaped(pass, block, action,
                   (struct shape){.s_pass = s_pass, .entry_shift = 2, .flagged = true});
    else if (usual && shape.text_shift == 1)
        run_shaped(
            pass, block, action,
            (struct shape){.s_pass = s_pass, .text_shift = 1, .entry_shift = 2, .flagged = true});
    else if (usual && shape.text_shift == 2)
        run_shaped(
            pass, block, action,
            (struct shape){.s_pass = s_pass, .text_shift = 2, .entry_shift = 2, .flagged = true});
    else
        run_shaped(pass, block, action, shape);
    return true;
}

static bool fetch_rows(void *context, const struct block *block)
{
    struct pass *pass = context;
    return pass->s_pass ? run(pass, block, true, FETCH) : run(pass, block, false, FETCH);
}

static bool place_rows(void *context, const struct block *block)
{
    struct pass *pass = context;
    const struct job *job = pass->level->job;
    const uint64_t due = block->index - pass->threads;
    for (unsigned rounds = 0;
         block->index >= pass->threads && pass->stored[due % MAX_THREADS] <= due;
         ck_pause(job, &rounds))
        TRY(job_ok(job));
    return pass->s_pass ? run(pass, block, true, PLACE) : run(pass, block, false, PLACE);
}

static bool store_rows(void *context, const struct block *block)
{
    struct pass *pass = context;
    run(pass, block, false, STORE);
    pass->stored[block->index % MAX_THREADS] = block->index + 1;
    return true;
}

bool ck_induce_pass(const struct level *level, bool s_pass, struct level_array cursors,
                    struct level_array l_ends)
{
    struct job *job = level->job;
    /* In a short text, large blocks would make most rows late. */
    const uint64_t steps = min64(block_rows(job, BLOCK_STEPS), max64(64, level->length / 256));
    struct pass pass = {
        .level = level,
        .s_pass = s_pass,
        .cursors = cursors,
        .l_ends = l_ends,
        .flag = entry_flag(level),
        .block_shift = bit_width(steps) - 1,
        .threads = steps < block_rows(job, 1024) ? 1 : (unsigned)min64(job->threads, MAX_THREADS),
    };
    return ck_parallel_then(job,
                            (struct loop){.items = level->length,
                                          .block_size = (size_t)1 << pass.block_shift,
                                          .scratch_size = sizeof(struct batch),
                                          .work = fetch_rows,
                                          .commit = place_rows,
                                          .context = &pass,
                                          .most_threads = pass.threads},
                            store_rows);
}
