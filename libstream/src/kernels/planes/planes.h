/* Words from planes of bits, each of which holds one channel, eight samples a byte. */
#ifndef ADVS_KERNELS_PLANES_H
#define ADVS_KERNELS_PLANES_H

#include "kernels/cpu.h"

enum { PLANE_BLOCK = 32 };

typedef struct PlaneKernels {
    /* Bit n of word i is bit i of planes[n]. word_bytes is 1, 2, 4 or 8, and there is a plane for
     * each of its bits. size, in bytes of a plane, is a multiple of PLANE_BLOCK. */
    void (*join)(uint8_t *words, const uint8_t *const *planes, size_t size, int word_bytes);
} PlaneKernels;

void advs_plane_kernels(PlaneKernels *kernels, CpuLevel level);
void advs_plane_kernels_avx2(PlaneKernels *kernels);

#endif
