#include "kernels/audio/audio.h"

#if ARCH_ARM
#include <arm_neon.h>

/* One byte from each of 16 words. A table look-up leaves alone what is out of its reach. */
ALWAYS_INLINE uint8x16_t gather_bytes(const uint8_t *words, int word_bytes, uint8x16_t offsets)
{
    uint8x16_t bytes = vld1q_u8(words);
    if (word_bytes == 1)
        return bytes;
    bytes = vqtbl1q_u8(bytes, offsets);
    for (int i = 1; i < word_bytes; i++) {
        offsets = vsubq_u8(offsets, vdupq_n_u8(16));
        bytes = vqtbx1q_u8(bytes, vld1q_u8(words + 16 * i), offsets);
    }
    return bytes;
}

static void pick_lane_neon(uint64_t *lane, const uint8_t *words, int word_bytes, int bit,
                           size_t groups)
{
    static const uint8_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const uint8x16_t offsets = vmlaq_u8(vdupq_n_u8((uint8_t)(bit / 8)), vld1q_u8(numbers),
                                        vdupq_n_u8((uint8_t)word_bytes));
    const uint8x16_t wanted = vdupq_n_u8((uint8_t)(1 << bit % 8));
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    for (size_t group = 0; group < groups; group++) {
        uint8x16_t set[4];
        for (int i = 0; i < 4; i++, words += 16 * word_bytes)
            set[i] = vandq_u8(vtstq_u8(gather_bytes(words, word_bytes, offsets), wanted), weights);
        const uint8x16_t sums = vpaddq_u8(vpaddq_u8(set[0], set[1]), vpaddq_u8(set[2], set[3]));
        lane[group] = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
    }
}

static size_t find_edges_neon(uint16_t *edges, const uint64_t *lane, size_t groups, bool level)
{
    static const uint16_t set_bits[16][4] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3},
    };
    const uint64_t bit_counts = UINT64_C(0x4332322132212110); /* of 0 to 15, a nibble each */
    uint16_t *next = edges;
    for (size_t group = 0; group < groups; group++) {
        uint16x4_t base = vdup_n_u16((uint16_t)(group * LANE_GROUP));
        for (uint64_t changes = lane_changes(lane[group], &level); changes; changes >>= 4) {
            vst1_u16(next, vadd_u16(vld1_u16(set_bits[changes & 15]), base));
            next += bit_counts >> 4 * (changes & 15) & 15;
            base = vadd_u16(base, vdup_n_u16(4));
        }
    }
    return (size_t)(next - edges);
}

static int64_t fir_neon(const int32_t *samples, const int32_t *taps, size_t count)
{
    int64x2_t sums[4] = {vdupq_n_s64(0), vdupq_n_s64(0), vdupq_n_s64(0), vdupq_n_s64(0)};
    for (size_t i = 0; i < count; i += 8) {
        for (size_t half = 0; half < 2; half++) {
            const int32x4_t a = vld1q_s32(samples + i + 4 * half);
            const int32x4_t b = vld1q_s32(taps + i + 4 * half);
            sums[half] = vmlal_s32(sums[half], vget_low_s32(a), vget_low_s32(b));
            sums[half + 2] = vmlal_high_s32(sums[half + 2], a, b);
        }
    }
    return vaddvq_s64(vaddq_s64(vaddq_s64(sums[0], sums[1]), vaddq_s64(sums[2], sums[3])));
}

void advs_audio_kernels_neon(AudioKernels *kernels)
{
    *kernels = (AudioKernels){pick_lane_neon, find_edges_neon, fir_neon};
}
#endif
