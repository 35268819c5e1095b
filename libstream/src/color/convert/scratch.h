/* Working rows, and the kernels that suit their width. */
#ifndef ADVS_COLOR_SCRATCH_H
#define ADVS_COLOR_SCRATCH_H

#include <stdlib.h>

#include "kernels/color/color.h"

enum { SCRATCH_MARGIN = 64 };

/* Each row holds a word a pixel and has a margin on both sides. Neighbours may be used as one. */
typedef struct Scratch {
    uint8_t *memory; /* release with free() */
    size_t pitch;
    ColorKernels kernels;
} Scratch;

static inline bool advs_scratch_init(Scratch *scratch, int width, int rows, CpuLevel level)
{
    advs_color_kernels_init(&scratch->kernels, width / 2 >= COLOR_MIN_COUNT ? level : CPU_C);
    scratch->pitch = (width * sizeof(uint16_t) / SCRATCH_MARGIN + 2) * SCRATCH_MARGIN;
    scratch->memory = aligned_alloc(SCRATCH_MARGIN, SCRATCH_MARGIN + scratch->pitch * rows);
    return scratch->memory;
}

static inline void *advs_scratch_row(const Scratch *scratch, int index)
{
    return scratch->memory + SCRATCH_MARGIN + scratch->pitch * index;
}

#endif
