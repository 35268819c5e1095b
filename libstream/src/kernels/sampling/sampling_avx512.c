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
        for (int part = 0; part < word_bytes; part++, samples += 64) {
            __builtin_prefetch(samples + SAMPLES_AHEAD_BYTES);
            bytes = _mm512_mask_permutexvar_epi8(bytes, in_part[part], picks,
                                                 _mm512_loadu_si512(samples));
        }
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

/* Eight words at a time, by one shuffle, wherever they lie within two vectors of samples. */
TARGET_AVX512 ALWAYS_INLINE void pick_sized(uint8_t *words, const uint8_t *samples,
                                            const uint64_t *places, size_t count, uint64_t shift,
                                            int word_bytes)
{
    const size_t size = (size_t)word_bytes;
    uint8_t sources[2][64];
    for (int i = 0; i < 64; i++) {
        sources[0][i] = (uint8_t)(i / word_bytes * 8);
        sources[1][i] = (uint8_t)(i % word_bytes);
    }
    const __m512i spread = _mm512_loadu_si512(sources[0]), within = _mm512_loadu_si512(sources[1]);
    size_t i = 0;
    for (; i + 8 <= count && places[i + 7] - places[i] < PICK_SLACK / size; i += 8) {
        const uint8_t *first = samples + (places[i] + shift) * size;
        const __m512i offsets =
            _mm512_mul_epu32(_mm512_sub_epi64(_mm512_loadu_si512(places + i),
                                              _mm512_set1_epi64((long long)places[i])),
                             _mm512_set1_epi64(word_bytes));
        const __m512i bytes = _mm512_add_epi8(_mm512_permutexvar_epi8(spread, offsets), within);
        const __m512i picked = _mm512_permutex2var_epi8(_mm512_loadu_si512(first), bytes,
                                                        _mm512_loadu_si512(first + 64));
        if (size <= 2)
            _mm_storeu_si128((__m128i *)(words + i * size), _mm512_castsi512_si128(picked));
        else
            _mm512_storeu_si512(words + i * size, picked);
    }
    advs_pick_sized(words + i * size, samples, places + i, count - i, shift, word_bytes);
}

TARGET_AVX512 static void pick_words(uint8_t *words, const uint8_t *samples, const uint64_t *places,
                                     size_t count, uint64_t shift, int word_bytes)
{
    WITH_WORD_BYTES(word_bytes, pick_sized, words, samples, places, count, shift)
}

void advs_sampling_kernels_avx512(SamplingKernels *kernels)
{
    kernels->take_bit = take_bit;
    kernels->list_bits = list_bits;
    kernels->pick_words = pick_words;
}
#endif
