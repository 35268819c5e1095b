/* Real matrices as the kernels' integers. */
#ifndef ADVS_COLOR_QUANTIZE_H
#define ADVS_COLOR_QUANTIZE_H

#include "color/convert/recipe.h"

/* Leaves up[] at 0. The error is nil at the wide samples in anchor, which should be black. */
RowMatrix advs_quantize_matrix(const Stage *stage, const int anchor[3], int out_bits);

/* Rewrites the matrix for the plain kernel, with the same results. False if only the general
 * kernel can run it. */
bool advs_simplify_matrix(RowMatrix *matrix);

/* One channel of a map that does not mix them. */
RowGain advs_quantize_gain(const Affine *map, int channel, int in_bits, int out_bits);

/* A standard map from YCbCr to RGB. first is the chroma channel that the kernel gets first. */
RgbMatrix advs_quantize_rgb(const Affine *map, int first);

#endif
