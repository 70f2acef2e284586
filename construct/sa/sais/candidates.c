#include "construct/sa/sais/candidates.h"

#include "lib/intrinsics.h"

#ifdef HAVE_X86_KERNELS
/* Other threads store entries meanwhile. The processor loads each aligned lane whole, which is all
 * that the pass needs, but the thread sanitizer cannot know that. */
__attribute__((no_sanitize("thread"))) TARGET_AVX512 size_t
ck_list_candidates_avx512(const uint32_t *first_entry, bool s_pass, uint32_t steps,
                          uint32_t *listed_steps, uint64_t *listed_entries)
{
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i order = s_pass ? _mm512_sub_epi32(_mm512_set1_epi32(15), lanes) : lanes;
    size_t count = 0;
    for (uint32_t step = 0; step < steps; step += 16) {
        const __m512i entries = _mm512_permutexvar_epi32(
            order, *(const __m512i_u *)(s_pass ? first_entry - step - 15 : first_entry + step));
        const __mmask16 chosen = s_pass ? _mm512_movepi32_mask(entries)
                                        : _mm512_cmpgt_epi32_mask(entries, _mm512_setzero_si512());
        const __m512i numbers = _mm512_add_epi32(lanes, _mm512_set1_epi32((int)step));
        const __m512i listed = _mm512_mask_compress_epi32(entries, chosen, entries);
        _mm512_storeu_si512(listed_steps + count,
                            _mm512_mask_compress_epi32(numbers, chosen, numbers));
        _mm512_storeu_si512(listed_entries + count,
                            _mm512_cvtepu32_epi64(_mm512_castsi512_si256(listed)));
        _mm512_storeu_si512(listed_entries + count + 8,
                            _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64(listed, 1)));
        count += count_ones(chosen);
    }
    return count;
}
#endif
