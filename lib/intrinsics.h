/* What the vector forms of a kernel are written with. It stands apart from cpu.h because the
 * compiler's header takes longer to read than most of our files. */
#ifndef CK_INTRINSICS_H
#define CK_INTRINSICS_H

#include "lib/cpu.h"

#ifdef HAVE_X86_KERNELS
#include <immintrin.h>
#include <string.h>

/* These stand in for intrinsics that older compilers lack: _mm_loadu_si32 came with GCC 11, whose
 * first releases compile it wrongly, and _mm256_loadu2_m128i with 10. */

static inline __m128i load_vector32(const void *from)
{
    int lane;
    memcpy(&lane, from, sizeof lane);
    return _mm_cvtsi32_si128(lane);
}

TARGET_AVX2 static inline __m256i load_halves(const void *low, const void *high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)low)),
                                   _mm_loadu_si128((const __m128i *)high), 1);
}
#endif

#endif
