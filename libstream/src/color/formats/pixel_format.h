/* How a pixel format lays out its samples, worked out from libavutil's descriptions. */
#ifndef ADVS_COLOR_PIXEL_FORMAT_H
#define ADVS_COLOR_PIXEL_FORMAT_H

#include <advstream/color.h>
#include <libavutil/pixfmt.h>

#include "base/common.h"
#include "chip/sampling.h"
#include "color/formats/plane_layout.h"

enum { ALPHA = 3, MAX_PICTURE_SIDE = 1 << 16 };

typedef enum Packing {
    PACKING_PLANAR,     /* place[] is each channel's plane */
    PACKING_SEMIPLANAR, /* as NV12: place[1] is 0 when Cb comes before Cr */
    PACKING_PAIRS,      /* as UYVY: the same, and place[0] is 0 when luma comes first */
    PACKING_PIXELS,     /* as BGRA: place[] is each channel's position in the pixel */
    PACKING_V210,
} Packing;

/* A foreign format is one that only libswscale handles. From packing on, the members then
 * describe its stand-in: the format of our own that libswscale converts it from and to. */
typedef struct PixelFormat {
    const char *name;
    enum AVPixelFormat id; /* none for v210 */
    bool foreign;
    bool full_range; /* by the format's definition, as for yuvj420p and gray */
    enum AVPixelFormat stand_in;
    Packing packing;
    Sampling sampling;
    int depth;
    int shift; /* unused bits below each sample */
    bool rgb, gray, big_endian;
    int place[4]; /* for Y or G, Cb or B, Cr or R, and alpha or padding; -1 for none */
} PixelFormat;

typedef enum Access { ACCESS_READ, ACCESS_WRITE } Access;

AdvsStatus advs_pixel_format_find(PixelFormat *format, const char *name, Access access,
                                  AdvsError *error);

/* The planar format that holds such samples as they are. */
PixelFormat advs_pixel_format_planar(Sampling sampling, int depth, bool rgb);

void advs_pixel_format_layout(const PixelFormat *format, int width, int height,
                              PlaneLayout *layout);

/* Refuses a caller's picture whose description does not hold together. */
AdvsStatus advs_picture_check(const AdvsPicture *picture, Access access, PixelFormat *format,
                              AdvsError *error);

static inline int advs_sample_size(int depth)
{
    return depth > 8 ? 2 : 1;
}

static inline int advs_chroma_width(Sampling sampling, int width)
{
    return sampling == SAMPLING_444 ? width : (width + 1) / 2;
}

/* The row of a 4:2:0 chroma plane that goes with row y. */
static inline int advs_chroma_row(int y, bool interlaced)
{
    return interlaced ? y / 4 * 2 + y % 2 : y / 2;
}

static inline uint8_t *advs_picture_row(const AdvsPicture *picture, int plane, int y)
{
    return picture->data[plane] + picture->stride[plane] * y;
}

#endif
