/* Colour matrices in real numbers.
 *
 * Channels are in the order of the planes: Y or G, Cb or B, Cr or R. Values are wide samples, that
 * is codes shifted up to 16 bits, so limited-range black is 4096 at every depth.
 */
#ifndef ADVS_COLOR_AFFINE_H
#define ADVS_COLOR_AFFINE_H

#include "chip/matrices/csc.h"
#include "kernels/color/color.h"

enum { OFFSET = 3, CSC_STEP = 1 << (WIDE_BITS - CSC_DEPTH) };

/* A row for each output: three gains, then the offset. */
typedef struct Affine {
    double m[3][4];
} Affine;

Affine advs_affine_identity(void);

/* The map that applies first, then second. */
Affine advs_affine_then(Affine first, Affine second);

Affine advs_affine_from_csc(const CscRegisters *csc);

/* The chip has Cr before Cb. This turns its order into ours, and ours into its. */
static inline int advs_chip_channel(int channel)
{
    return channel == 1 || channel == 2 ? 3 - channel : channel;
}

#endif
