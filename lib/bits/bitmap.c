#include "lib/bits/bitmap.h"

#include "lib/job/parallel.h"

#include "lib/bits/row_list.h"
#include "lib/intrinsics.h"

static size_t list_portable(const uint64_t *bitmap, uint64_t first_word, size_t words,
                            uint64_t *list)
{
    return list_ones(bitmap, first_word, words, list);
}

#ifdef HAVE_X86_KERNELS
TARGET_AVX2 static size_t list_avx2(const uint64_t *bitmap, uint64_t first_word, size_t words,
                                    uint64_t *list)
{
    size_t count = 0;
    for (uint64_t at = first_word; at < first_word + words; at++) {
        uint64_t word = bitmap[at];
        __m256i first = _mm256_set1_epi64x((long long)at * 64);
        /* Ones that are never neighbours, as LMS positions, are at most four to a byte. */
        const size_t most = word & word >> 1 ? 8 : 4;
#pragma GCC unroll 8
        for (unsigned byte = 0; byte < 8; byte++, word >>= 8) {
            const uint8_t *places = (const uint8_t *)&ck_ones_of_byte[(uint8_t)word];
            for (size_t k = 0; k < most; k += 4)
                _mm256_storeu_si256(
                    (void *)(list + count + k),
                    _mm256_add_epi64(first, _mm256_cvtepu8_epi64(load_vector32(places + k))));
            count += count_ones((uint8_t)word);
            first = _mm256_add_epi64(first, _mm256_set1_epi64x(8));
        }
    }
    return count;
}

/* LIST_SLACK at a time: a word of LMS positions has about 19 ones, and seldom more than 24. */
TARGET_AVX512 static size_t list_avx512(const uint64_t *bitmap, uint64_t first_word, size_t words,
                                        uint64_t *list)
{
    const __m512i all_places = _mm512_add_epi8(
        _mm512_set1_epi64(0x0706050403020100),
        _mm512_mullo_epi32(_mm512_set1_epi32(0x08080808),
                           _mm512_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7)));
    size_t count = 0;
    for (uint64_t at = first_word; at < first_word + words; at++) {
        const __m512i first = _mm512_set1_epi64((long long)at * 64);
        __m512i places = _mm512_maskz_compress_epi8(bitmap[at], all_places);
        const size_t end = count + count_ones(bitmap[at]);
        for (; count < end; count += LIST_SLACK) {
            for (size_t k = 0; k < LIST_SLACK; k += 8) {
                const __m512i eight = _mm512_cvtepu8_epi64(_mm512_castsi512_si128(places));
                _mm512_storeu_si512(list + count + k, _mm512_add_epi64(first, eight));
                places = _mm512_alignr_epi64(places, places, 1);
            }
        }
        count = end;
    }
    return count;
}
#endif

size_t ck_list_ones(enum cpu_level cpu, const uint64_t *bitmap, uint64_t first_word, size_t words,
                    uint64_t *list)
{
    return BY_CPU(cpu, list_portable, list_avx2, list_avx512)(bitmap, first_word, words, list);
}

/* Words that a thread counts at a time. Fewer would not pay for starting it. */
#define COUNT_WORDS 65536u

struct counting {
    const uint64_t *bitmap;
    uint64_t block;
    uint64_t *before; /* per block */
    struct positions before_words;
};

static bool count_blocks(void *context, const struct block *blocks)
{
    const struct counting *counting = context;
    const uint64_t end = blocks->first + blocks->count;
    for (uint64_t first = blocks->first; first < end; first += counting->block) {
        uint64_t ones = 0;
        for (uint64_t word = first, stop = min64(end, first + counting->block); word < stop; word++)
            ones += count_ones(counting->bitmap[word]);
        counting->before[first / counting->block + 1] = ones;
    }
    return true;
}

uint64_t *ck_ones_before_blocks(struct job *job, const uint64_t *bitmap, uint64_t words,
                                uint64_t block)
{
    const uint64_t blocks = div_up(words, block);
    uint64_t *before = ck_alloc(job, blocks + 1, sizeof *before);
    struct counting counting = {.bitmap = bitmap, .block = block, .before = before};
    const struct loop loop = {.items = words,
                              .block_size = div_up(block_rows(job, COUNT_WORDS), block) * block,
                              .work = count_blocks,
                              .context = &counting};
    if (!before || !ck_parallel(job, loop))
        return NULL;
    for (uint64_t k = 0; k < blocks; k++)
        before[k + 1] += before[k];
    return before;
}

static bool rank_block(void *context, const struct block *block)
{
    const struct counting counting = *(const struct counting *)context;
    uint64_t ones = counting.before[block->index];
    for (uint64_t word = block->first, end = word + block->count; word < end; word++) {
        set_position(counting.before_words, word, ones);
        ones += count_ones(counting.bitmap[word]);
    }
    return true;
}

bool ck_rank_bitmap(struct job *job, const uint64_t *bitmap, uint64_t bits, struct ranked *ranked)
{
    const uint64_t words = bits / 64 + 1;
    const size_t block = block_rows(job, COUNT_WORDS);
    struct counting counting = {.bitmap = bitmap};
    TRY(positions_allocate(job, words, bits, &counting.before_words) &&
        (counting.before = ck_ones_before_blocks(job, bitmap, words, block)) &&
        ck_parallel(job, (struct loop){.items = words,
                                       .block_size = block,
                                       .work = rank_block,
                                       .context = &counting}));
    *ranked = (struct ranked){bitmap, counting.before_words, counting.before[div_up(words, block)]};
    ck_free(job, counting.before);
    return true;
}
