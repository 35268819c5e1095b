#include "pictures.h"

#include <stdlib.h>
#include <string.h>

#include <libavutil/pixdesc.h>

AdvsPicture new_picture(const char *pix_fmt, const char *colorspace, int width, int height)
{
    AdvsPicture picture = {sizeof(picture), width, height, pix_fmt, colorspace};
    size_t row_bytes[4];
    int rows[4];
    ck_assert_int_eq(advs_picture_planes(&picture, row_bytes, rows, NULL), ADVS_OK);
    for (int i = 0; i < 4 && rows[i]; i++) {
        picture.data[i] = calloc(rows[i], row_bytes[i]);
        picture.stride[i] = (ptrdiff_t)row_bytes[i];
    }
    return picture;
}

void free_picture(AdvsPicture *picture)
{
    for (int i = 0; i < 4; i++)
        free(picture->data[i]);
}

static const AVPixFmtDescriptor *about(const AdvsPicture *picture)
{
    static const char *name;
    static const AVPixFmtDescriptor *found;
    if (name != picture->pix_fmt)
        found = av_pix_fmt_desc_get(av_get_pix_fmt(picture->pix_fmt));
    name = picture->pix_fmt;
    return found;
}

int component_width(const AdvsPicture *picture, int component)
{
    const int shift = component % 3 ? about(picture)->log2_chroma_w : 0;
    return (picture->width + (1 << shift) - 1) >> shift;
}

int component_height(const AdvsPicture *picture, int component)
{
    const int shift = component % 3 ? about(picture)->log2_chroma_h : 0;
    return (picture->height + (1 << shift) - 1) >> shift;
}

int picture_depth(const AdvsPicture *picture)
{
    return about(picture)->comp[0].depth;
}

#define STRIDES(picture)                                                                           \
    ((const int[4]){(picture)->stride[0], (picture)->stride[1], (picture)->stride[2],              \
                    (picture)->stride[3]})

int get_sample(const AdvsPicture *picture, int component, int x, int y)
{
    const uint8_t *planes[4] = {picture->data[0], picture->data[1], picture->data[2],
                                picture->data[3]};
    uint16_t value;
    av_read_image_line(&value, planes, STRIDES(picture), about(picture), x, y, component, 1, 0);
    return value;
}

void set_sample(AdvsPicture *picture, int component, int x, int y, int value)
{
    av_write_image_line(&(uint16_t){value}, picture->data, STRIDES(picture), about(picture), x, y,
                        component, 1);
}

void fill_with_noise(AdvsPicture *picture, Random *random)
{
    const int top = (1 << picture_depth(picture)) - 1;
    for (int c = 0; c < MIN(about(picture)->nb_components, 3); c++) {
        for (int y = 0; y < component_height(picture, c); y++) {
            for (int x = 0; x < component_width(picture, c); x++) {
                /* Errors are largest at the ends of the range, so half the samples are there. */
                const int kind = random_between(random, 0, 3);
                set_sample(picture, c, x, y,
                           kind < 2 ? kind * top : random_between(random, 0, top));
            }
        }
    }
}

AdvsPicture converted(const AdvsPicture *from, const char *pix_fmt, const char *colorspace,
                      const char *option, const char *value)
{
    AdvsPicture to = new_picture(pix_fmt, colorspace, from->width, from->height);
    AdvsOptions *options = make_options(option, value, NULL);
    AdvsConverter *converter;
    AdvsError error;
    ck_assert_int_eq(advs_converter_new(&converter, options, NULL), ADVS_OK);
    ck_assert_msg(advs_converter_run(converter, &to, from, &error) == ADVS_OK, "%s to %s: %s",
                  from->pix_fmt, pix_fmt, error.message);
    advs_converter_free(&converter);
    advs_options_free(&options);
    return to;
}

bool same_bytes(const AdvsPicture *a, const AdvsPicture *b)
{
    size_t row_bytes[4];
    int rows[4];
    bool same = advs_picture_planes(a, row_bytes, rows, NULL) == ADVS_OK;
    for (int i = 0; same && i < 4 && rows[i]; i++)
        same = memcmp(a->data[i], b->data[i], row_bytes[i] * rows[i]) == 0;
    return same;
}
