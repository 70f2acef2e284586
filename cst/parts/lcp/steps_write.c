/* Writes the LCP array in steps. The plain bits of plcp.h put the values in the order of their
 * positions, in a scratch file; all threads then read reaches from there, and encode them. */
#include "cst/parts/lcp/steps.h"

#include "cst/file/window.h"
#include "cst/parts/bits/word.h"
#include "cst/parts/lcp/plcp.h"
#include "cst/parts/placing.h"
#include "lib/bits/bitmap.h"
#include "lib/bits/pack.h"

/* A task's entries of the directory must fill whole bytes, so this is a multiple of 4. */
#define TASK_BLOCKS 256u
#define TINY_TASK_BLOCKS 4u
/* No list takes more than two bits an entry beyond those of the longest text. */
#define MOST_BLOCK_BYTES (STEP_HEADER_BYTES + STEP_BLOCK * 6)
/* The plain bits are counted in stretches of so many words, to find where a task starts. */
#define STRETCH_WORDS (WINDOW_BYTES / 8)

struct steps_writer {
    struct job *job;
    struct vector bits, directory;
    uint64_t length;
    uint64_t *ones; /* before each stretch */
    uint64_t data;  /* its offset in the index */
};

struct steps_buffers {
    struct window window;
    uint64_t word,
        next_word; /* the plain bits that are left of a word, and the number of the next */
    /* A block's, the first of the next, and those that the last word had beyond it. */
    uint64_t reaches[STEP_BLOCK + 1 + 64 + LIST_SLACK];
    uint64_t places[STEP_BLOCK], risen[STEP_BLOCK];
    uint64_t words[MOST_BLOCK_BYTES / 8 + 2];
    uint64_t directory[2 * (TASK_BLOCKS + 1)];
    uint64_t size;
    uint8_t bytes[TASK_BLOCKS * MOST_BLOCK_BYTES];
};

static bool count_stretch(void *context, const struct block *stretch)
{
    const struct steps_writer *writer = context;
    uint64_t *words = stretch->scratch;
    TRY(ck_read(writer->job, writer->bits.file, writer->bits.offset + 8 * stretch->first, words,
                8 * stretch->count));
    uint64_t ones = 0;
    for (size_t k = 0; k < stretch->count; k++)
        ones += count_ones(words[k]);
    writer->ones[stretch->index] = ones;
    return true;
}

static uint64_t stretch_count(const struct steps_writer *writer)
{
    return div_up(div_up(writer->bits.length, 64), STRETCH_WORDS);
}

/* Leaves the bits before that of `position` behind. */
static void seek_position(const struct steps_writer *writer, uint64_t position,
                          struct steps_buffers *buffers)
{
    uint64_t stretch = 0;
    for (uint64_t left = stretch_count(writer); left > 1; left -= left / 2)
        stretch += writer->ones[stretch + left / 2] <= position ? left / 2 : 0;
    ck_window_open(&buffers->window, writer->job, writer->bits.file);
    buffers->next_word = stretch * STRETCH_WORDS;
    for (uint64_t rank = position - writer->ones[stretch]; job_ok(writer->job);) {
        buffers->word = window_word(&buffers->window, &writer->bits, buffers->next_word++);
        if (rank < count_ones(buffers->word)) {
            buffers->word &= ~low_bits(select_in_word(buffers->word, rank));
            return;
        }
        rank -= count_ones(buffers->word);
    }
}

/* Reads the reaches of `count` positions from `first` on, and keeps the last one's bit to be read
 * again. */
static bool read_reaches(const struct steps_writer *writer, uint64_t first, size_t count,
                         struct steps_buffers *buffers)
{
    uint64_t *reaches = buffers->reaches;
    uint64_t word = buffers->word;
    uint64_t next = buffers->next_word;
    for (size_t done = 0;; word = window_word(&buffers->window, &writer->bits, next++)) {
        const size_t end = done + list_ones(&word, 0, 1, reaches + done);
        for (; done < end; done++)
            reaches[done] += 64 * (next - 1) - (first + done);
        if (done >= count)
            break;
        TRY(job_ok(writer->job));
    }
    buffers->word = word & ~low_bits((reaches[count - 1] + first + count - 1) % 64);
    buffers->next_word = next;
    return true;
}

static void put_list(struct rising_list list, const uint64_t *entries,
                     struct steps_buffers *buffers)
{
    struct bit_writer writer = {.words = buffers->words};
    for (uint64_t k = 0, high = 0; k < list.count; k++) {
        const uint64_t zeros = (entries[k] >> list.low_width) - high;
        high += zeros;
        if (zeros >= 64)
            put_zeros(&writer, zeros / 64 * 64);
        put_bits(&writer, UINT64_C(1) << zeros % 64, zeros % 64 + 1);
    }
    put_zeros(&writer, list.high_bits - writer.size);
    for (uint32_t k = 0; list.low_width > 0 && k < list.count; k++)
        put_bits(&writer, entries[k] & low_bits(list.low_width), list.low_width);
    flush_bits(&writer);
    memcpy(buffers->bytes + buffers->size, buffers->words, list.size);
    buffers->size += list.size;
}

/* `rise` is from the block's first reach to the next block's. */
static void put_block(uint32_t positions, uint64_t rise, struct steps_buffers *buffers)
{
    const uint64_t first_reach = buffers->reaches[0];
    uint32_t steps = 0;
    for (uint64_t k = 0, before = 0; k < positions; k++) {
        const uint64_t reach = buffers->reaches[k] -= first_reach;
        buffers->places[steps] = k;
        steps += reach != before;
        before = reach;
    }
    if (steps == 0)
        return;
    const struct rising_list all = rising_list_of(positions, rise);
    const bool by_steps = step_places(steps).size + step_reaches(steps, rise).size < all.size;
    const uint16_t header = by_steps ? (uint16_t)steps : ALL_REACHES;
    memcpy(buffers->bytes + buffers->size, &header, STEP_HEADER_BYTES);
    buffers->size += STEP_HEADER_BYTES;
    if (!by_steps) {
        put_list(all, buffers->reaches, buffers);
        return;
    }
    for (uint32_t k = 0; k < steps; k++)
        buffers->risen[k] = buffers->reaches[buffers->places[k]] - (k + 1);
    put_list(step_places(steps), buffers->places, buffers);
    put_list(step_reaches(steps, rise), buffers->risen, buffers);
}

static bool encode_blocks(void *context, const struct block *task, uint64_t *size)
{
    const struct steps_writer *writer = context;
    struct steps_buffers *buffers = task->scratch;
    seek_position(writer, task->first * STEP_BLOCK, buffers);
    buffers->size = 0;
    for (size_t k = 0; k < task->count; k++) {
        const uint64_t first = (task->first + k) * STEP_BLOCK;
        /* The last block rises to its own last reach. */
        const size_t count = min64(STEP_BLOCK + 1, writer->length - first);
        TRY(job_ok(writer->job) && read_reaches(writer, first, count, buffers));
        uint64_t *entries = buffers->directory + 2 * k;
        entries[0] = buffers->reaches[0];
        entries[1] = buffers->size;
        entries[2] = buffers->reaches[count - 1];
        put_block((uint32_t)min64(STEP_BLOCK, count), entries[2] - entries[0], buffers);
        entries[3] = buffers->size;
    }
    *size = buffers->size;
    return true;
}

static bool put_blocks(void *context, const struct block *task, uint64_t start)
{
    const struct steps_writer *writer = context;
    struct steps_buffers *buffers = task->scratch;
    const bool last = (task->first + task->count) * STEP_BLOCK >= writer->length;
    for (size_t k = 0; k <= task->count; k++)
        buffers->directory[2 * k + 1] += start;
    return ck_vector_write(writer->job, &writer->directory, 2 * task->first,
                           2 * (task->count + last), buffers->directory) &&
           ck_write(writer->job, writer->directory.file, writer->data + start, buffers->bytes,
                    buffers->size);
}

static bool count_plain_bits(struct steps_writer *writer)
{
    struct job *job = writer->job;
    const uint64_t stretches = stretch_count(writer);
    TRY((writer->ones = ck_table_allocate(job, stretches, sizeof *writer->ones)) &&
        ck_share(job, (struct loop){.items = div_up(writer->bits.length, 64),
                                    .block_size = STRETCH_WORDS,
                                    .scratch_size = STRETCH_WORDS * sizeof(uint64_t),
                                    .work = count_stretch,
                                    .context = writer}) &&
        ck_table_to_starts(job, writer->ones, stretches, 1));
    return writer->ones[stretches] == writer->length ||
           ck_fail(job, CSTKIT_ERR_DAMAGED, "the LCP array does not belong to the suffix array");
}

bool ck_lcp_steps_write(struct job *job, struct file *index, const struct part_sources *sources)
{
    const uint64_t mark = ck_mark(job);
    const uint64_t length = sources->corpus->length;
    struct steps_writer writer = {.job = job, .length = length};
    struct file *scratch = ck_shared_scratch(job);
    TRY(scratch && ck_plcp_bits(job, scratch, sources, &writer.bits) && count_plain_bits(&writer) &&
        ck_shared_vector(job, index, step_directory_length(length), step_directory_width(length),
                         false, &writer.directory));
    writer.data = index->size;
    uint64_t size = 0;
    TRY(ck_place_blocks(
            job,
            (struct placed_loop){.items = div_up(length, STEP_BLOCK),
                                 .block_size = job->tiny ? TINY_TASK_BLOCKS : TASK_BLOCKS,
                                 .scratch_size = sizeof(struct steps_buffers),
                                 .make = encode_blocks,
                                 .put = put_blocks,
                                 .context = &writer,
                                 .grown = index},
            &size) &&
        ck_shared_sync(job, index));
    ck_release(job, mark);
    return true;
}

/* As if it were the plain bits. Their scratch file is gone before the topology, which is larger. */
uint64_t ck_lcp_steps_size(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return corpus->length / 4 + corpus->length / 64 + 64;
}
