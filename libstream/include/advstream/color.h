/* Pictures, and conversion between their pixel formats and colour spaces. */
#ifndef ADVSTREAM_COLOR_H
#define ADVSTREAM_COLOR_H

#include <advstream/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Describes pixels that it does not own. No alignment is needed. */
typedef struct AdvsPicture {
    size_t struct_size;
    int width, height;
    const char *pix_fmt;    /* FFmpeg's name, or "v210" */
    const char *colorspace; /* as the option names it; NULL: the default for format and height */
    bool interlaced;        /* two woven fields, the top one first */
    uint8_t *data[4];       /* planes in FFmpeg's order */
    ptrdiff_t stride[4];    /* in bytes */

    /* Tags for containers. The library sets them in the pictures it makes, and never reads them. */
    int matrix, primaries, transfer; /* ITU-T H.273 code points */
    bool full_range;
} AdvsPicture;

/* The least stride and the number of rows of each plane, from the picture's pix_fmt, width and
 * height. Both are 0 for a plane that the format lacks. */
ADVS_API AdvsStatus advs_picture_planes(const AdvsPicture *picture, size_t row_bytes[4],
                                        int rows[4], AdvsError *error);

/* True for a pixel format that the library's own kernels read and write, without libswscale. */
ADVS_API bool advs_pix_fmt_is_direct(const char *pix_fmt);

/* Changes pixel format, matrix and range; never size, primaries or transfer. Alpha is dropped. */
typedef struct AdvsConverter AdvsConverter;

/* Reads the options "chroma", "csc" and "cpu". options may be NULL. */
ADVS_API AdvsStatus advs_converter_new(AdvsConverter **converter, const AdvsOptions *options,
                                       AdvsError *error);
ADVS_API void advs_converter_free(AdvsConverter **converter);

/* Fills to's planes, which must not overlap from's, and sets its colorspace, interlaced and tags.
 * A NULL to->colorspace keeps from's between YCbCr formats. Formats may change between calls. */
ADVS_API AdvsStatus advs_converter_run(AdvsConverter *converter, AdvsPicture *to,
                                       const AdvsPicture *from, AdvsError *error);

/* Register values for the chip's matrix. Channel A is Y or G, B is Cr or R, and C is Cb or B. */
typedef struct AdvsCsc {
    size_t struct_size;
    int scale;           /* CSC_SCALE */
    uint16_t values[12]; /* CSC_A1 to CSC_A4, B1 to B4, C1 to C4, in 13-bit two's complement */
    double worst_error;  /* over all inputs, in 12-bit steps, before the output is rounded */
} AdvsCsc;

/* matrix has a row for each output A, B and C: the gains of inputs A, B and C, then an offset in
 * 12-bit steps. One that the registers cannot hold is ADVS_ERR_OPTION. */
ADVS_API AdvsStatus advs_csc_from_matrix(AdvsCsc *csc, const double matrix[12], AdvsError *error);

/* The same for two colour spaces, named as in the option "colorspace". */
ADVS_API AdvsStatus advs_csc_from_colorspaces(AdvsCsc *csc, const char *from, const char *to,
                                              AdvsError *error);

#ifdef __cplusplus
}
#endif

#endif
