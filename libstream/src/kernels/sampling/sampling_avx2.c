#include "kernels/sampling/sampling.h"

#if ARCH_X86
#include <immintrin.h>

/* Each half of a vector gathers one byte of 16 samples. */
TARGET_AVX2 ALWAYS_INLINE void take_sized(uint64_t *levels, const uint8_t *samples, size_t groups,
                                          int bit, int word_bytes)
{
    __m256i picks[8];
    for (int part = 0; part < word_bytes; part++) {
        uint8_t bytes[16];
        advs_byte_picks(bytes, word_bytes, bit / 8, part);
        picks[part] = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)bytes));
    }
    const __m128i to_top = _mm_cvtsi32_si128(7 - bit % 8);
    for (size_t group = 0; group < groups; group++) {
        uint64_t level = 0;
        for (int part = 0; part < word_bytes; part++)
            __builtin_prefetch(samples + SAMPLES_AHEAD_BYTES + part * SAMPLE_GROUP);
        for (int half = 0; half < 2; half++, samples += 32 * word_bytes) {
            const __m128i *in = (const __m128i *)samples;
            __m256i bytes = _mm256_setzero_si256();
            for (int part = 0; part < word_bytes; part++) {
                const __m256i both = _mm256_loadu2_m128i(in + word_bytes + part, in + part);
                bytes = _mm256_or_si256(bytes, _mm256_shuffle_epi8(both, picks[part]));
            }
            level |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_sll_epi16(bytes, to_top))
                     << 32 * half;
        }
        levels[group] = level;
    }
}

TARGET_AVX2 static void take_bit(uint64_t *levels, const uint8_t *samples, size_t groups,
                                 int word_bytes, int bit){
    WITH_WORD_BYTES(word_bytes, take_sized, levels, samples, groups, bit)}

/* With BMI the portable loop takes about a cycle a bit, which a table look-up does not beat. */
TARGET_AVX2 static size_t
    list_bits(uint64_t *places, const uint64_t *bits, size_t groups, uint64_t first)
{
    return advs_list_bits(places, bits, groups, first);
}

TARGET_AVX2 static bool any_closer(const uint64_t *places, size_t count, uint64_t least)
{
    return advs_any_closer(places, count, least);
}

TARGET_AVX2 static void space_evenly(uint64_t *places, size_t count, uint64_t first, uint64_t start,
                                     uint64_t step)
{
    advs_space_evenly(places, count, first, start, step);
}

void advs_sampling_kernels_avx2(SamplingKernels *kernels)
{
    kernels->take_bit = take_bit;
    kernels->list_bits = list_bits;
    kernels->any_closer = any_closer;
    kernels->space_evenly = space_evenly;
}
#endif
