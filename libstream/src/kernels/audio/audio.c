#include "kernels/audio/audio.h"

#include <string.h>

static void pick_lane_c(uint64_t *lane, const uint8_t *words, int word_bytes, int bit,
                        size_t groups)
{
    const uint8_t *byte = words + bit / 8;
    for (size_t group = 0; group < groups; group++) {
        uint64_t levels = 0;
        for (int first = 0; first < LANE_GROUP; first += 8, byte += 8 * word_bytes) {
            uint64_t eight = 0;
            if (word_bytes == 1) {
                memcpy(&eight, byte, sizeof(eight));
            } else {
                for (int i = 0; i < 8; i++)
                    eight |= (uint64_t)byte[i * word_bytes] << 8 * i;
            }
            /* The product lines up the lowest bit of each byte in the top byte. */
            eight = eight >> bit % 8 & UINT64_C(0x0101010101010101);
            levels |= eight * UINT64_C(0x0102040810204080) >> 56 << first;
        }
        lane[group] = levels;
    }
}

static size_t find_edges_c(uint16_t *edges, const uint64_t *lane, size_t groups, bool level)
{
    size_t count = 0;
    for (size_t group = 0; group < groups; group++) {
        for (uint64_t changes = lane_changes(lane[group], &level); changes; changes &= changes - 1)
            edges[count++] = (uint16_t)(group * LANE_GROUP + (size_t)__builtin_ctzll(changes));
    }
    return count;
}

static int64_t fir_c(const int32_t *samples, const int32_t *taps, size_t count)
{
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (int64_t)samples[i] * taps[i];
    return sum;
}

void advs_audio_kernels_init(AudioKernels *kernels, CpuLevel level)
{
    *kernels = (AudioKernels){pick_lane_c, find_edges_c, fir_c};
#if ARCH_X86
    if (level >= CPU_AVX2)
        advs_audio_kernels_avx2(kernels);
    if (level >= CPU_AVX512)
        advs_audio_kernels_avx512(kernels);
#elif ARCH_ARM
    if (level >= CPU_NEON)
        advs_audio_kernels_neon(kernels);
#else
    (void)level;
#endif
}
