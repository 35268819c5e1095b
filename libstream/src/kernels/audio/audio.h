/* Kernels for the audio pins. A lane is one pin's levels, 64 to a group, earliest bit lowest,
 * as take_bit of the sampling kernels makes it. */
#ifndef ADVS_KERNELS_AUDIO_H
#define ADVS_KERNELS_AUDIO_H

#include "kernels/sampling/sampling.h"

enum {
    LANE_GROUP = SAMPLE_GROUP,
    EDGES_SLACK = 64,  /* entries that find_edges may write past those it counts */
    WIDENED_EDGES = 8, /* widen_edges reads and writes a multiple of this */
    PLACED_EDGES = 60, /* the most in an S/PDIF subframe */
    SUMMED_EDGES = 32, /* the fewest */
    FIR_TAP_STEP = 32, /* tap counts are a multiple of this */
};

typedef struct AudioKernels {
    /* Lists the bits that differ from the one before; level precedes the first. Up to 1024 groups.
     * Returns how many there are. */
    size_t (*find_edges)(uint16_t *edges, const uint64_t *lane, size_t groups, bool level);

    /* to[i] is first + from[i]. */
    void (*widen_edges)(uint64_t *to, const uint16_t *from, size_t count, uint64_t first);

    /* Edge i lies at (edges[i] - edges[0]) * scale + bias, a number with 32 fractional bits that is
     * below 2^63; the difference has 32 bits. Of PLACED_EDGES, each that lies below 64 sets that
     * bit of the result. fractions gets the sum of the fractional parts of the first SUMMED_EDGES.
     */
    uint64_t (*place_edges)(const uint64_t *edges, uint32_t scale, uint32_t bias,
                            uint64_t *fractions);

    /* The sum of samples[i] * taps[i]. */
    int64_t (*fir)(const int32_t *samples, const int32_t *taps, size_t count);
} AudioKernels;

void advs_audio_kernels_init(AudioKernels *kernels, CpuLevel level);

void advs_audio_kernels_avx2(AudioKernels *kernels);
void advs_audio_kernels_avx512(AudioKernels *kernels);
void advs_audio_kernels_neon(AudioKernels *kernels);

/* Stops the compiler from loading two unaligned x86 vectors again for each use. */
#define KEEP_IN_REGISTERS(a, b) __asm__("" : "+v"(a), "+v"(b))

/* The changes within a group. Leaves the group's last level for the next. */
ALWAYS_INLINE uint64_t lane_changes(uint64_t group, bool *level)
{
    const uint64_t changes = group ^ (group << 1 | *level);
    *level = group >> 63;
    return changes;
}

#endif
