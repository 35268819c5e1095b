#include "check/picture/reference.h"

#include <libavutil/pixdesc.h>
#include <stdio.h>
#include <stdlib.h>

Reference advs_reference_card(int width, int height)
{
    return (Reference){
        .width = width ? width : CARD_MOST_SIZE,
        .height = width ? height : CARD_MOST_SIZE,
        .depth = CARD_DEPTH,
        .space = advs_colorspace_plain(MATRIX_RGB, true),
        .endless = !width,
    };
}

static uint16_t *row_of(const Reference *reference, int y)
{
    return reference->pixels + 3 * (size_t)y * (size_t)reference->width;
}

/* Chroma is repeated rather than interpolated, so that the picture's own samples come back. */
static AdvsStatus convert(AdvsPicture *to, const AdvsPicture *from, AdvsError *error)
{
    AdvsOptions *options;
    AdvsConverter *converter = NULL;
    AdvsStatus status = advs_options_new(&options, error);
    if (status == ADVS_OK)
        status = advs_options_set(options, "chroma", "nearest", error);
    if (status == ADVS_OK)
        status = advs_converter_new(&converter, options, error);
    if (status == ADVS_OK)
        status = advs_converter_run(converter, to, from, error);
    advs_converter_free(&converter);
    advs_options_free(&options);
    return status;
}

/* Samples of 8 bits were written to the first half of each plane's row. */
static void widen(const Reference *reference)
{
    for (size_t plane = 0; plane < 3 * (size_t)reference->height; plane++) {
        uint16_t *row = reference->pixels + plane * (size_t)reference->width;
        for (int x = reference->width - 1; x >= 0; x--)
            row[x] = (uint16_t)((reference->depth == 8 ? ((uint8_t *)row)[x] : row[x])
                                << (REFERENCE_DEPTH - reference->depth));
    }
}

AdvsStatus advs_reference_load(Reference *reference, const AdvsPicture *picture, AdvsError *error)
{
    if (!HAS_MEMBER(picture, full_range))
        return FAIL(error, ADVS_ERR_OPTION, "the picture's struct_size is not set");
    if (picture->width < 1 || picture->height < 1 || picture->width > CARD_MOST_SIZE ||
        picture->height > CARD_MOST_SIZE)
        return FAIL(error, ADVS_ERR_INPUT, "the expected picture is %dx%d; the limit is %dx%d",
                    picture->width, picture->height, CARD_MOST_SIZE, CARD_MOST_SIZE);
    const AVPixFmtDescriptor *format =
        picture->pix_fmt ? av_pix_fmt_desc_get(av_get_pix_fmt(picture->pix_fmt)) : NULL;
    const bool rgb = format && ((format->flags & AV_PIX_FMT_FLAG_RGB) || format->nb_components < 3);
    const int bits = format ? format->comp[0].depth : 10; /* only v210 has no description */
    const int depth = bits <= 8 ? 8 : bits <= 10 ? 10 : REFERENCE_DEPTH;
    char pix_fmt[16];
    snprintf(pix_fmt, sizeof(pix_fmt), depth == 8 ? "%s" : "%s%dle", rgb ? "gbrp" : "yuv444p",
             depth);
    *reference = (Reference){picture->width, picture->height, depth};
    const size_t width = (size_t)picture->width;
    reference->pixels = malloc(3 * width * (size_t)picture->height * sizeof(uint16_t));
    if (!reference->pixels)
        return FAIL_MEMORY(error);
    AdvsPicture planar = {sizeof(planar), picture->width, picture->height, pix_fmt};
    for (int plane = 0; plane < 3; plane++) {
        planar.data[plane] = (uint8_t *)(reference->pixels + plane * width);
        planar.stride[plane] = (ptrdiff_t)(3 * width * sizeof(uint16_t));
    }
    TRY(convert(&planar, picture, error));
    widen(reference);
    const ColorSpace *space;
    TRY(advs_colorspace_find(&space, planar.colorspace, error));
    reference->space = advs_colorspace_plain(space->matrix, space->full_range);
    return ADVS_OK;
}

void advs_reference_row(const Reference *reference, int y, int x, int count,
                        uint16_t *const planes[3])
{
    if (advs_is_card(reference)) {
        advs_card_row(reference->endless ? 0 : reference->width, reference->height, y, x, count,
                      planes);
        return;
    }
    for (int plane = 0; plane < 3; plane++)
        memcpy(planes[plane], row_of(reference, y) + plane * reference->width + x,
               (size_t)count * sizeof(uint16_t));
}

bool advs_reference_same_rows(const Reference *reference, int one, int other)
{
    return !advs_is_card(reference) && MIN(one, other) >= 0 &&
           MAX(one, other) < reference->height &&
           memcmp(row_of(reference, one), row_of(reference, other),
                  3 * (size_t)reference->width * sizeof(uint16_t)) == 0;
}
