#include "kernels/check/check.h"

#if ARCH_X86
#include <immintrin.h>

TARGET_AVX512 ALWAYS_INLINE __m512i count_part(const uint8_t *a, const uint8_t *b,
                                               const uint8_t *mask, __mmask64 bytes)
{
    const __m512i wrong = _mm512_and_si512(
        _mm512_xor_si512(_mm512_maskz_loadu_epi8(bytes, a), _mm512_maskz_loadu_epi8(bytes, b)),
        _mm512_maskz_loadu_epi8(bytes, mask));
    return _mm512_sad_epu8(_mm512_popcnt_epi8(wrong), _mm512_setzero_si512());
}

TARGET_AVX512 static uint64_t count_differences(const void *a, const void *b, const void *mask,
                                                size_t size)
{
    const uint8_t *one = a, *other = b, *wanted = mask;
    __m512i sums = _mm512_setzero_si512();
    for (; size >= 64; size -= 64, one += 64, other += 64, wanted += 64)
        sums = _mm512_add_epi64(sums, count_part(one, other, wanted, UINT64_MAX));
    sums = _mm512_add_epi64(sums, count_part(one, other, wanted, (UINT64_C(1) << size) - 1));
    return (uint64_t)_mm512_reduce_add_epi64(sums);
}

void advs_check_kernels_avx512(CheckKernels *kernels)
{
    kernels->count_differences = count_differences;
}
#endif
