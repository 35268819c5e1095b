#include "color/formats/v210.h"

#include <string.h>

enum { BLOCK_PIXELS = 48, BLOCK_BYTES = 128 };

static int sample_count(int width)
{
    return (width + 1) / 2 * 4;
}

size_t advs_v210_row_bytes(int width)
{
    return (size_t)(width + BLOCK_PIXELS - 1) / BLOCK_PIXELS * BLOCK_BYTES;
}

void advs_v210_pack(const ColorKernels *kernels, uint8_t *row, uint16_t *samples, int width)
{
    const int count = sample_count(width), groups = (count + 2) / 3;
    const size_t used = (size_t)groups * sizeof(uint32_t);
    samples[count] = samples[count + 1] = 0;
    kernels->pack_tens(row, samples, groups);
    memset(row + used, 0, advs_v210_row_bytes(width) - used);
}

void advs_v210_unpack(const ColorKernels *kernels, uint16_t *samples, const uint8_t *row, int width)
{
    kernels->unpack_tens(samples, row, (sample_count(width) + 2) / 3);
}
