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
    const char *colorspace; /* as --colorspace names it; NULL: the default for format and height */
    bool interlaced;        /* two woven fields, the top one first */
    uint8_t *data[4];       /* planes in FFmpeg's order */
    ptrdiff_t stride[4];    /* in bytes */

    /* Tags for containers. The library sets them in the pictures it makes, and never reads them. */
    int matrix, primaries, transfer; /* ITU-T H.273 code points */
    bool full_range;
} AdvsPicture;

#ifdef __cplusplus
}
#endif

#endif
