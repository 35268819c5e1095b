#include "kernels/sampling/sampling.h"

ALWAYS_INLINE void take_sized(uint64_t *levels, const uint8_t *samples, size_t groups, int bit,
                              int word_bytes)
{
    const uint8_t *byte = samples + bit / 8;
    for (size_t group = 0; group < groups; group++) {
        uint64_t level = 0;
        for (int at = 0; at < SAMPLE_GROUP; at += 8, byte += 8 * word_bytes) {
            uint64_t eight = 0;
            for (int i = 0; i < 8; i++)
                eight |= (uint64_t)byte[i * word_bytes] << 8 * i;
            /* The product gathers the low bit of each byte in the top byte. */
            eight = eight >> bit % 8 & UINT64_C(0x0101010101010101);
            level |= eight * UINT64_C(0x0102040810204080) >> 56 << at;
        }
        levels[group] = level;
    }
}

static void take_bit(uint64_t *levels, const uint8_t *samples, size_t groups, int word_bytes,
                     int bit)
{
    WITH_WORD_BYTES(word_bytes, take_sized, levels, samples, groups, bit)
}

static size_t list_bits(uint64_t *places, const uint64_t *bits, size_t groups, uint64_t first)
{
    return advs_list_bits(places, bits, groups, first);
}

static bool any_closer(const uint64_t *places, size_t count, uint64_t least)
{
    return advs_any_closer(places, count, least);
}

static void space_evenly(uint64_t *places, size_t count, uint64_t first, uint64_t start,
                         uint64_t step)
{
    advs_space_evenly(places, count, first, start, step);
}

static void pick_words(uint8_t *words, const uint8_t *samples, const uint64_t *places, size_t count,
                       uint64_t shift, int word_bytes)
{
    WITH_WORD_BYTES(word_bytes, advs_pick_sized, words, samples, places, count, shift)
}

void advs_sampling_kernels(SamplingKernels *kernels, CpuLevel level)
{
    *kernels = (SamplingKernels){take_bit, list_bits, any_closer, space_evenly, pick_words};
#if ARCH_X86
    if (level >= CPU_AVX2)
        advs_sampling_kernels_avx2(kernels);
    if (level >= CPU_AVX512)
        advs_sampling_kernels_avx512(kernels);
#elif ARCH_ARM
    if (level >= CPU_NEON)
        advs_sampling_kernels_neon(kernels);
#else
    (void)level;
#endif
}
