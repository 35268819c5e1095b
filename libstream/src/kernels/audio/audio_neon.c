#include "kernels/audio/audio.h"

#if ARCH_ARM
#include <arm_neon.h>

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

static uint64_t place_edges_neon(const uint64_t *edges, uint32_t scale, uint32_t bias,
                                 uint64_t *fractions)
{
    const uint64x2_t first = vdupq_n_u64(edges[0]), one = vdupq_n_u64(1),
                     biases = vdupq_n_u64(bias);
    uint64x2_t places = vdupq_n_u64(0), sums = places;
    for (int i = 0; i < PLACED_EDGES; i += 2) {
        const uint64x2_t times =
            vmlal_n_u32(biases, vmovn_u64(vsubq_u64(vld1q_u64(edges + i), first)), scale);
        if (i < SUMMED_EDGES)
            sums = vaddw_u32(sums, vmovn_u64(times));
        /* A shift reads only the low byte of its count. */
        const uint32x2_t cells = vmin_u32(vshrn_n_u64(times, 32), vdup_n_u32(64));
        places = vorrq_u64(places, vshlq_u64(one, vreinterpretq_s64_u64(vmovl_u32(cells))));
    }
    *fractions = vaddvq_u64(sums);
    return vgetq_lane_u64(places, 0) | vgetq_lane_u64(places, 1);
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
    *kernels = (AudioKernels){find_edges_neon, kernels->widen_edges, place_edges_neon, fir_neon};
}
#endif
