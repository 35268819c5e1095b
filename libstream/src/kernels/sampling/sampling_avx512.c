#include "kernels/sampling/sampling.h"

#if ARCH_X86
#include <immintrin.h>

TARGET_AVX512 ALWAYS_INLINE __m512i byte_ramp(int start, int step)
{
    uint8_t bytes[64];
    for (int i = 0; i < 64; i++)
        bytes[i] = (uint8_t)(start + i * step);
    return _mm512_loadu_si512(bytes);
}

TARGET_AVX512 ALWAYS_INLINE void take_sized(uint64_t *levels, const uint8_t *samples, size_t groups,
                                            int bit, int word_bytes)
{
    const __m512i picks = byte_ramp(bit / 8, word_bytes);
    const __m512i wanted = _mm512_set1_epi8((char)(1 << bit % 8));
    __mmask64 in_part[8] = {0};
    for (int i = 0; i < SAMPLE_GROUP; i++)
        in_part[(i * word_bytes + bit / 8) / 64] |= UINT64_C(1) << i;
    for (size_t group = 0; group < groups; group++) {
        __m512i bytes = _mm512_setzero_si512();
        for (int part = 0; part < word_bytes; part++, samples += 64)
            bytes = _mm512_mask_permutexvar_epi8(bytes, in_part[part], picks,
                                                 _mm512_loadu_si512(samples));
        levels[group] = _mm512_test_epi8_mask(bytes, wanted);
    }
}

TARGET_AVX512 static void take_bit(uint64_t *levels, const uint8_t *samples, size_t groups,
                                   int word_bytes, int bit){
    WITH_WORD_BYTES(word_bytes, take_sized, levels, samples, groups, bit)}

TARGET_AVX512 static size_t
    list_bits(uint64_t *places, const uint64_t *bits, size_t groups, uint64_t first)
{
    const __m512i ramp = byte_ramp(0, 1);
    size_t count = 0;
    for (size_t group = 0; group < groups; group++, first += SAMPLE_GROUP) {
        const __m512i base = _mm512_set1_epi64((long long)first);
        const size_t found = (size_t)__builtin_popcountll(bits[group]);
        __m512i offsets = _mm512_maskz_compress_epi8(bits[group], ramp);
        for (size_t i = 0; i < found; i += 8) {
            const __m512i eight = _mm512_cvtepu8_epi64(_mm512_castsi512_si128(offsets));
            _mm512_storeu_si512(places + count + i, _mm512_add_epi64(base, eight));
            offsets = _mm512_alignr_epi64(offsets, offsets, 1);
        }
        count += found;
    }
    return count;
}

void advs_sampling_kernels_avx512(SamplingKernels *kernels)
{
    *kernels = (SamplingKernels){take_bit, list_bits};
}
#endif
