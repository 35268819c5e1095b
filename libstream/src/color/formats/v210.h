/* v210: 10-bit 4:2:2 in UYVY's order, three samples to 32 bits, rows padded to 48 pixels. */
#ifndef ADVS_COLOR_V210_H
#define ADVS_COLOR_V210_H

#include "base/common.h"
#include "kernels/color/color.h"

size_t advs_v210_row_bytes(int width);

/* samples are words in UYVY's order. Both may touch two more after the last pixel pair's. */
void advs_v210_pack(const ColorKernels *kernels, uint8_t *row, uint16_t *samples, int width);
void advs_v210_unpack(const ColorKernels *kernels, uint16_t *samples, const uint8_t *row,
                      int width);

#endif
