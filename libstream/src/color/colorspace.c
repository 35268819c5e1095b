#include "color/colorspace.h"

#include <strings.h>

/* The codes of ITU-T H.273. FFmpeg's header has them too, but a static advctl goes without it. */
enum {
    PRIMARIES_BT709 = 1,
    PRIMARIES_UNSPECIFIED = 2,
    PRIMARIES_BT470BG = 5,
    PRIMARIES_SMPTE170M = 6,
    PRIMARIES_BT2020 = 9,
};
enum {
    TRANSFER_BT709 = 1,
    TRANSFER_GAMMA22 = 4,
    TRANSFER_SMPTE170M = 6,
    TRANSFER_IEC61966_2_4 = 11,
    TRANSFER_IEC61966_2_1 = 13,
    TRANSFER_BT2020_10 = 14,
};
enum {
    COEFFICIENTS_RGB = 0,
    COEFFICIENTS_BT709 = 1,
    COEFFICIENTS_BT470BG = 5,
    COEFFICIENTS_SMPTE170M = 6,
    COEFFICIENTS_BT2020_NCL = 9,
};

enum { MOST_SD_LINES = 576, MOST_525_LINES = 525, HDMI_SPACE_COUNT = 11 };

/* In the order of HDMI_COLORSPACE, as far as that goes. H.273 has no code for Adobe's primaries. */
static const ColorSpace spaces[] = {
    {"rgb-limited", MATRIX_RGB, false, PRIMARIES_BT709, TRANSFER_BT709},
    {"rgb", MATRIX_RGB, true, PRIMARIES_BT709, TRANSFER_IEC61966_2_1},
    {"601", MATRIX_601, false, PRIMARIES_SMPTE170M, TRANSFER_SMPTE170M},
    {"709", MATRIX_709, false, PRIMARIES_BT709, TRANSFER_BT709},
    {"xvycc601", MATRIX_601, false, PRIMARIES_BT709, TRANSFER_IEC61966_2_4},
    {"xvycc709", MATRIX_709, false, PRIMARIES_BT709, TRANSFER_IEC61966_2_4},
    {"601-full", MATRIX_601, true, PRIMARIES_SMPTE170M, TRANSFER_SMPTE170M},
    {"709-full", MATRIX_709, true, PRIMARIES_BT709, TRANSFER_BT709},
    {"sycc", MATRIX_601, true, PRIMARIES_BT709, TRANSFER_IEC61966_2_1},
    {"adobe-ycc", MATRIX_601, false, PRIMARIES_UNSPECIFIED, TRANSFER_GAMMA22},
    {"adobe-rgb", MATRIX_RGB, true, PRIMARIES_UNSPECIFIED, TRANSFER_GAMMA22},
    {"2020", MATRIX_2020, false, PRIMARIES_BT2020, TRANSFER_BT2020_10},
    {"2020-full", MATRIX_2020, true, PRIMARIES_BT2020, TRANSFER_BT2020_10},
};

static const struct {
    double red, blue; /* their shares of luma */
    int code;         /* H.273 */
} matrices[] = {
    [MATRIX_RGB] = {0, 0, COEFFICIENTS_RGB},
    [MATRIX_601] = {0.299, 0.114, COEFFICIENTS_BT470BG},
    [MATRIX_709] = {0.2126, 0.0722, COEFFICIENTS_BT709},
    [MATRIX_2020] = {0.2627, 0.0593, COEFFICIENTS_BT2020_NCL},
};

AdvsStatus advs_colorspace_find(const ColorSpace **space, const char *name, AdvsError *error)
{
    for (size_t i = 0; name && i < ARRAY_SIZE(spaces); i++) {
        *space = &spaces[i];
        if (strcasecmp(name, spaces[i].name) == 0)
            return ADVS_OK;
    }
    return FAIL(error, ADVS_ERR_OPTION,
                "unknown colour space '%s'; use rgb, rgb-limited, 601, 709, 2020, 601-full, "
                "709-full, 2020-full, xvycc601, xvycc709, sycc, adobe-ycc or adobe-rgb",
                name ? name : "");
}

const ColorSpace *advs_colorspace_plain(Matrix matrix, bool full_range)
{
    const ColorSpace *space = spaces;
    while (space->matrix != matrix || space->full_range != full_range)
        space++;
    return space;
}

const ColorSpace *advs_colorspace_from_hdmi(int code)
{
    return code >= 0 && code < HDMI_SPACE_COUNT ? &spaces[code] : NULL;
}

bool advs_colorspace_is_extended(const ColorSpace *space)
{
    return space->transfer == TRANSFER_IEC61966_2_4;
}

Matrix advs_default_matrix(int height)
{
    return height <= MOST_SD_LINES ? MATRIX_601 : MATRIX_709;
}

typedef struct Levels {
    double zero, span;
} Levels;

static Levels levels(const ColorSpace *space, int depth, int channel)
{
    const bool chroma = channel > 0 && !advs_is_rgb(space);
    if (space->full_range)
        return (Levels){chroma ? WIDE_MIDDLE : 0, ((1 << depth) - 1) << (WIDE_BITS - depth)};
    return chroma ? (Levels){WIDE_MIDDLE, LIMITED_CHROMA_TOP - LIMITED_BLACK}
                  : (Levels){LIMITED_BLACK, LIMITED_WHITE - LIMITED_BLACK};
}

/* Between RGB from 0 to 1 and YCbCr with chroma from -0.5 to 0.5. */
static Affine unit_matrix(Matrix matrix, bool to_rgb)
{
    if (matrix == MATRIX_RGB)
        return advs_affine_identity();
    const double r = matrices[matrix].red, b = matrices[matrix].blue, g = 1 - r - b;
    const double cb = 2 * (1 - b), cr = 2 * (1 - r);
    if (to_rgb)
        return (Affine){{{1, -b * cb / g, -r * cr / g}, {1, cb, 0}, {1, 0, cr}}};
    return (Affine){{{g, b, r}, {-g / cb, 0.5, -r / cb}, {-g / cr, -b / cr, 0.5}}};
}

Affine advs_colorspace_map(const ColorSpace *from, int from_depth, const ColorSpace *to,
                           int to_depth)
{
    /* Kept exact within one matrix, so that planes which only pass through are recognised. */
    Affine map = from->matrix == to->matrix ? advs_affine_identity()
                                            : advs_affine_then(unit_matrix(from->matrix, true),
                                                               unit_matrix(to->matrix, false));
    for (int i = 0; i < 3; i++) {
        const Levels out = levels(to, to_depth, i);
        map.m[i][OFFSET] = out.zero;
        for (int j = 0; j < 3; j++) {
            const Levels in = levels(from, from_depth, j);
            map.m[i][j] *= out.span / in.span;
            map.m[i][OFFSET] -= map.m[i][j] * in.zero;
        }
    }
    return map;
}

void advs_colorspace_tag(AdvsPicture *picture, const ColorSpace *space, const ColorSpace *origin)
{
    picture->colorspace = space->name;
    picture->full_range = space->full_range;
    picture->matrix = matrices[space->matrix].code;
    picture->primaries = origin->primaries;
    picture->transfer = origin->transfer;
    /* BT.601 has one set of codes for 525 lines and another for 625. */
    if (picture->height > MOST_525_LINES && picture->height <= MOST_SD_LINES) {
        if (origin->primaries == PRIMARIES_SMPTE170M)
            picture->primaries = PRIMARIES_BT470BG;
    } else if (space->primaries == PRIMARIES_SMPTE170M) {
        picture->matrix = COEFFICIENTS_SMPTE170M;
    }
}
