#include "kernels/audio/audio.h"

static size_t find_edges_c(uint16_t *edges, const uint64_t *lane, size_t groups, bool level)
{
    size_t count = 0;
    for (size_t group = 0; group < groups; group++) {
        for (uint64_t changes = lane_changes(lane[group], &level); changes; changes &= changes - 1)
            edges[count++] = (uint16_t)(group * LANE_GROUP + (size_t)__builtin_ctzll(changes));
    }
    return count;
}

/* In steps of a fixed size, which compilers turn into vectors. */
static void widen_edges_c(uint64_t *restrict to, const uint16_t *restrict from, size_t count,
                          uint64_t first)
{
    for (size_t i = 0; i < count; i += WIDENED_EDGES) {
        for (size_t j = 0; j < WIDENED_EDGES; j++)
            to[i + j] = first + from[i + j];
    }
}

static uint64_t place_edges_c(const uint64_t *edges, uint32_t scale, uint32_t bias,
                              uint64_t *fractions)
{
    uint64_t places = 0, sum = 0;
    for (int i = 0; i < PLACED_EDGES; i++) {
        const uint64_t time = (edges[i] - edges[0]) * scale + bias;
        if (i < SUMMED_EDGES)
            sum += (uint32_t)time;
        places |= (uint64_t)(time >> 32 < 64) << (time >> 32 & 63);
    }
    *fractions = sum;
    return places;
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
    *kernels = (AudioKernels){find_edges_c, widen_edges_c, place_edges_c, fir_c};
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
