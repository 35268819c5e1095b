/* The colour spaces that users can name, and the standard matrices between them. */
#ifndef ADVS_COLOR_COLORSPACE_H
#define ADVS_COLOR_COLORSPACE_H

#include <advstream/color.h>

#include "color/affine.h"

/* The first three are CscSpace's. */
typedef enum Matrix {
    MATRIX_RGB = CSC_RGB,
    MATRIX_601 = CSC_601,
    MATRIX_709 = CSC_709,
    MATRIX_2020,
} Matrix;

enum { LIMITED_BLACK = 16 << 8, LIMITED_WHITE = 235 << 8, LIMITED_CHROMA_TOP = 240 << 8 };

typedef struct ColorSpace {
    const char *name;
    Matrix matrix;
    bool full_range;
    int primaries, transfer; /* H.273 */
} ColorSpace;

static inline bool advs_is_rgb(const ColorSpace *space)
{
    return space->matrix == MATRIX_RGB;
}

AdvsStatus advs_colorspace_find(const ColorSpace **space, const char *name, AdvsError *error);
const ColorSpace *advs_colorspace_plain(Matrix matrix, bool full_range);

/* By the codes of HDMI_COLORSPACE, which INP_COLOR_SPACE shares. NULL for any other value. */
const ColorSpace *advs_colorspace_from_hdmi(int code);

/* xvYCC: limited range, but the codes outside it are colours too. */
bool advs_colorspace_is_extended(const ColorSpace *space);

/* The YCbCr matrix that goes with a picture's height. */
Matrix advs_default_matrix(int height);

Affine advs_colorspace_map(const ColorSpace *from, int from_depth, const ColorSpace *to,
                           int to_depth);

/* Tags a picture in space. A matrix leaves primaries and transfer alone, so they are origin's. */
void advs_colorspace_tag(AdvsPicture *picture, const ColorSpace *space, const ColorSpace *origin);

#endif
