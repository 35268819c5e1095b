#include "kernels/sampling/sampling.h"

#if ARCH_ARM
#include <arm_neon.h>

ALWAYS_INLINE void take_sized(uint64_t *levels, const uint8_t *samples, size_t groups, int bit,
                              int word_bytes)
{
    uint8x16_t picks[8];
    for (int part = 0; part < word_bytes; part++) {
        uint8_t bytes[16];
        advs_byte_picks(bytes, word_bytes, bit / 8, part);
        picks[part] = vld1q_u8(bytes);
    }
    const uint8x16_t wanted = vdupq_n_u8((uint8_t)(1 << bit % 8));
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    for (size_t group = 0; group < groups; group++) {
        uint8x16_t quarters[4];
        for (int quarter = 0; quarter < 4; quarter++) {
            uint8x16_t bytes = vdupq_n_u8(0);
            for (int part = 0; part < word_bytes; part++, samples += 16)
                bytes = vqtbx1q_u8(bytes, vld1q_u8(samples), picks[part]);
            quarters[quarter] = vandq_u8(vtstq_u8(bytes, wanted), weights);
        }
        const uint8x16_t sums =
            vpaddq_u8(vpaddq_u8(quarters[0], quarters[1]), vpaddq_u8(quarters[2], quarters[3]));
        levels[group] = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
    }
}

static void take_bit(uint64_t *levels, const uint8_t *samples, size_t groups, int word_bytes,
                     int bit)
{
    WITH_WORD_BYTES(word_bytes, take_sized, levels, samples, groups, bit)
}

/* NEON cannot compress a vector, so listing bits stays scalar. */
void advs_sampling_kernels_neon(SamplingKernels *kernels)
{
    kernels->take_bit = take_bit;
}
#endif
