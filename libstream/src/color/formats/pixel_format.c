#include "color/formats/pixel_format.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/avstring.h>
#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "color/formats/v210.h"

static const PixelFormat v210 = {
    .name = "v210",
    .id = AV_PIX_FMT_NONE,
    .packing = PACKING_V210,
    .sampling = SAMPLING_422,
    .depth = 10,
    .place = {0, 0, 0, -1},
};

static bool is_rgb(const AVPixFmtDescriptor *about)
{
    return about->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL) ||
           av_strstart(about->name, "xyz", NULL);
}

/* Each sample is an integer with a byte or a word to itself, in a sampling that the bus has. */
static bool has_plain_samples(const AVPixFmtDescriptor *about)
{
    const uint64_t known =
        AV_PIX_FMT_FLAG_BE | AV_PIX_FMT_FLAG_PLANAR | AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_ALPHA;
    const int depth = about->comp[0].depth, shift = about->comp[0].shift;
    for (int i = 0; i < about->nb_components; i++) {
        if (about->comp[i].depth != depth || about->comp[i].shift != shift)
            return false;
    }
    return !(about->flags & ~known) && !av_strstart(about->name, "xyz", NULL) &&
           about->nb_components != 2 && depth >= 8 && depth <= 16 &&
           (shift == 0 || shift + depth == 16) && about->log2_chroma_w <= 1 &&
           about->log2_chroma_h <= about->log2_chroma_w;
}

static bool find_packing(PixelFormat *format, const AVPixFmtDescriptor *about)
{
    const int size = advs_sample_size(format->depth);
    /* libavutil lists R, G, B; our order is G, B, R. */
    const AVComponentDescriptor *const channels[4] = {
        &about->comp[format->rgb ? 1 : 0], &about->comp[format->rgb ? 2 : 1],
        &about->comp[format->rgb ? 0 : 2], &about->comp[ALPHA]};
    const int step = channels[0]->step / size, chroma_step = channels[1]->step / size;
    const bool planar = step == 1 && chroma_step <= 1;
    int *place = format->place;
    for (int i = 0; i < 4; i++) {
        const int position = planar ? channels[i]->plane : channels[i]->offset / size;
        place[i] = i < about->nb_components ? position : -1;
    }
    if (planar) {
        format->packing = PACKING_PLANAR;
    } else if (step <= 2 && chroma_step == 2 * step && about->nb_components == 3) {
        format->packing = step == 1 ? PACKING_SEMIPLANAR : PACKING_PAIRS;
        place[1] = place[1] > place[2];
        place[2] = !place[1];
    } else if ((step == 3 || step == 4) && format->sampling == SAMPLING_444) {
        format->packing = PACKING_PIXELS;
        place[ALPHA] = step == 4 ? 0 + 1 + 2 + 3 - place[0] - place[1] - place[2] : -1;
    } else {
        return false;
    }
    return true;
}

static bool describe_samples(PixelFormat *format, const AVPixFmtDescriptor *about)
{
    if (!has_plain_samples(about))
        return false;
    format->sampling = about->log2_chroma_h   ? SAMPLING_420
                       : about->log2_chroma_w ? SAMPLING_422
                                              : SAMPLING_444;
    format->depth = about->comp[0].depth;
    format->shift = about->comp[0].shift;
    format->big_endian = about->flags & AV_PIX_FMT_FLAG_BE;
    return find_packing(format, about);
}

static PixelFormat describe(enum AVPixelFormat id)
{
    const AVPixFmtDescriptor *about = av_pix_fmt_desc_get(id);
    PixelFormat format = {.name = about->name, .id = id, .rgb = is_rgb(about)};
    format.gray = !format.rgb && about->nb_components <= 2;
    format.full_range = format.gray || av_strstart(about->name, "yuvj", NULL);
    format.foreign = !describe_samples(&format, about);
    if (format.foreign) {
        static const enum AVPixelFormat stand_ins[][2] = {
            {AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUV444P16LE},
            {AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY16LE},
            {AV_PIX_FMT_RGB24, AV_PIX_FMT_RGB48LE},
        };
        format.stand_in = stand_ins[format.rgb ? 2 : format.gray][about->comp[0].depth > 8];
        describe_samples(&format, av_pix_fmt_desc_get(format.stand_in));
    }
    return format;
}

static AdvsStatus look_up(PixelFormat *format, const char *name, AdvsError *error)
{
    char lower[32] = "";
    for (size_t i = 0; name && name[i] && i + 1 < sizeof(lower); i++)
        lower[i] = (char)av_tolower(name[i]);
    if (strcmp(lower, v210.name) == 0) {
        *format = v210;
        return ADVS_OK;
    }
    const enum AVPixelFormat id = av_get_pix_fmt(lower);
    if (id == AV_PIX_FMT_NONE || av_pix_fmt_desc_get(id)->flags & AV_PIX_FMT_FLAG_HWACCEL)
        return FAIL(error, ADVS_ERR_OPTION,
                    "unknown pixel format '%s'; use v210 or a name from 'ffmpeg -pix_fmts', such "
                    "as yuv444p, nv12 or rgb24",
                    name ? name : "");
    *format = describe(id);
    return ADVS_OK;
}

AdvsStatus advs_pixel_format_find(PixelFormat *format, const char *name, Access access,
                                  AdvsError *error)
{
    TRY(look_up(format, name, error));
    const bool write = access == ACCESS_WRITE;
    if (format->foreign && !(write ? sws_isSupportedOutput : sws_isSupportedInput)(format->id))
        return FAIL(error, ADVS_ERR_OPTION,
                    "the pixel format '%s' cannot be %s; use one that 'ffmpeg -pix_fmts' marks %s",
                    format->name, write ? "written" : "read", write ? "O" : "I");
    return ADVS_OK;
}

PixelFormat advs_pixel_format_planar(Sampling sampling, int depth, bool rgb)
{
    static const char *const stems[] = {[SAMPLING_GRAY] = "gray",
                                        [SAMPLING_444] = "yuv444p",
                                        [SAMPLING_422] = "yuv422p",
                                        [SAMPLING_420] = "yuv420p"};
    char name[32];
    snprintf(name, sizeof(name), depth > 8 ? "%s%dle" : "%s", rgb ? "gbrp" : stems[sampling],
             depth);
    return describe(av_get_pix_fmt(name));
}

void advs_pixel_format_layout(const PixelFormat *format, int width, int height, PlaneLayout *layout)
{
    if (format->packing == PACKING_V210) {
        *layout = (PlaneLayout){1, {advs_v210_row_bytes(width)}, {height}};
        return;
    }
    const AVPixFmtDescriptor *about = av_pix_fmt_desc_get(format->id);
    *layout = (PlaneLayout){.count = av_pix_fmt_count_planes(format->id)};
    for (int i = 0; i < layout->count; i++) {
        layout->row_bytes[i] = (size_t)av_image_get_linesize(format->id, width, i);
        layout->rows[i] = i == 1 || i == 2 ? AV_CEIL_RSHIFT(height, about->log2_chroma_h) : height;
    }
    if (about->flags & AV_PIX_FMT_FLAG_PAL) {
        layout->count = 2;
        layout->row_bytes[1] = AVPALETTE_SIZE;
        layout->rows[1] = 1;
    }
}

static AdvsStatus check_size(const AdvsPicture *picture, AdvsError *error)
{
    if (!HAS_MEMBER(picture, full_range))
        return FAIL(error, ADVS_ERR_OPTION, "set AdvsPicture's struct_size to its sizeof");
    if (MIN(picture->width, picture->height) < 1 ||
        MAX(picture->width, picture->height) > MAX_PICTURE_SIDE)
        return FAIL(error, ADVS_ERR_OPTION, "a picture cannot be %dx%d; each side is 1 to %d",
                    picture->width, picture->height, MAX_PICTURE_SIDE);
    return ADVS_OK;
}

AdvsStatus advs_picture_check(const AdvsPicture *picture, Access access, PixelFormat *format,
                              AdvsError *error)
{
    TRY(check_size(picture, error));
    TRY(advs_pixel_format_find(format, picture->pix_fmt, access, error));
    PlaneLayout layout;
    advs_pixel_format_layout(format, picture->width, picture->height, &layout);
    for (int i = 0; i < layout.count; i++) {
        const bool cramped = (size_t)llabs(picture->stride[i]) < layout.row_bytes[i];
        if (!picture->data[i] || (cramped && layout.rows[i] > 1))
            return FAIL(
                error, ADVS_ERR_OPTION,
                "plane %d of a %s picture %d wide needs data, with a stride of at least %zu", i,
                format->name, picture->width, layout.row_bytes[i]);
    }
    return ADVS_OK;
}

AdvsStatus advs_picture_planes(const AdvsPicture *picture, size_t row_bytes[4], int rows[4],
                               AdvsError *error)
{
    PixelFormat format;
    TRY(check_size(picture, error));
    TRY(look_up(&format, picture->pix_fmt, error));
    PlaneLayout layout;
    advs_pixel_format_layout(&format, picture->width, picture->height, &layout);
    memcpy(row_bytes, layout.row_bytes, sizeof(layout.row_bytes));
    memcpy(rows, layout.rows, sizeof(layout.rows));
    return ADVS_OK;
}

bool advs_pix_fmt_is_direct(const char *pix_fmt)
{
    PixelFormat format;
    return look_up(&format, pix_fmt, NULL) == ADVS_OK && !format.foreign;
}
