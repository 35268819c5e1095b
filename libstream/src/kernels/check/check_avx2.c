#include "kernels/check/check.h"

#if ARCH_X86
#include <immintrin.h>

TARGET_AVX2 ALWAYS_INLINE __m256i load(const void *bytes, size_t at)
{
    return _mm256_loadu_si256((const void *)((const uint8_t *)bytes + at));
}

TARGET_AVX2 static uint64_t count_differences(const void *a, const void *b, const void *mask,
                                              size_t size)
{
    const __m256i nibble = _mm256_set1_epi8(0x0F), zero = _mm256_setzero_si256();
    const __m256i ones_in =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    __m256i sums = zero;
    size_t at = 0;
    for (; at + 32 <= size; at += 32) {
        const __m256i wrong =
            _mm256_and_si256(_mm256_xor_si256(load(a, at), load(b, at)), load(mask, at));
        const __m256i low = _mm256_shuffle_epi8(ones_in, _mm256_and_si256(wrong, nibble));
        const __m256i high =
            _mm256_shuffle_epi8(ones_in, _mm256_and_si256(_mm256_srli_epi16(wrong, 4), nibble));
        sums = _mm256_add_epi64(sums, _mm256_sad_epu8(_mm256_add_epi8(low, high), zero));
    }
    uint64_t parts[4];
    _mm256_storeu_si256((void *)parts, sums);
    return parts[0] + parts[1] + parts[2] + parts[3] +
           advs_count_differences_from(a, b, mask, at, size);
}

void advs_check_kernels_avx2(CheckKernels *kernels)
{
    kernels->count_differences = count_differences;
}
#endif
