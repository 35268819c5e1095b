#include "color/convert/foreign.h"

#include <stdlib.h>
#include <string.h>

#include <libavutil/frame.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

enum { ONE_ROW = 256, LAST_POSITION = 2 * ONE_ROW }; /* of chroma, as libswscale counts */

struct Foreign {
    Access access;
    PixelFormat format;
    PlaneLayout layout;
    /* libswscale wants aligned rows and runs past their ends, so it never sees the caller's. */
    AVFrame *padded, *plain;
    AdvsPicture stand_in;
    bool widened; /* both have an extra column */
    int fields;
    struct SwsContext *scalers[2];
};

/* libswscale warns about the yuvj names. */
static enum AVPixelFormat without_range(enum AVPixelFormat id)
{
    return id == AV_PIX_FMT_YUVJ411P   ? AV_PIX_FMT_YUV411P
           : id == AV_PIX_FMT_YUVJ440P ? AV_PIX_FMT_YUV440P
                                       : id;
}

static AVFrame *new_frame(enum AVPixelFormat id, int width, int height)
{
    AVFrame *frame = av_frame_alloc();
    if (!frame)
        return NULL;
    frame->format = id;
    frame->width = width;
    frame->height = height;
    if (av_frame_get_buffer(frame, 0) < 0)
        av_frame_free(&frame);
    else
        memset(frame->buf[0]->data, 0, frame->buf[0]->size);
    return frame;
}

static int scaler_flags(const Foreign *foreign, const Recipe *recipe)
{
    const bool write = foreign->access == ACCESS_WRITE;
    const int exact = SWS_ACCURATE_RND | SWS_BITEXACT;
    /* SWS_POINT lets RGB be repacked directly, where other flags would send it through YCbCr. */
    if (foreign->format.rgb)
        return exact | SWS_POINT | SWS_FULL_CHR_H_INP;
    return exact | ((write ? recipe->filter_down : recipe->interpolate) ? SWS_BILINEAR : SWS_POINT);
}

/* Gives an FFmpeg status. */
static int open_scaler(Foreign *foreign, const Recipe *recipe, int field)
{
    struct SwsContext *scaler = foreign->scalers[field] = sws_alloc_context();
    if (!scaler)
        return AVERROR(ENOMEM);
    const bool write = foreign->access == ACCESS_WRITE;
    const AVPixFmtDescriptor *about = av_pix_fmt_desc_get(foreign->format.id);
    /* Chroma is sited left, and midway down the rows of the frame that it covers. */
    const int covered = 1 << about->log2_chroma_h;
    const int frame_position = ONE_ROW * (covered - 1) / 2 + ONE_ROW * (covered - 1) * field;
    const bool full_range = foreign->format.rgb || foreign->format.gray;
    const struct {
        const char *name;
        int value;
    } settings[] = {
        {"srcw", foreign->plain->width},
        {"dstw", foreign->plain->width},
        {"srch", recipe->height / foreign->fields},
        {"dsth", recipe->height / foreign->fields},
        {"src_format", (write ? foreign->plain : foreign->padded)->format},
        {"dst_format", (write ? foreign->padded : foreign->plain)->format},
        {"src_range", full_range},
        {"dst_range", full_range},
        {write ? "dst_h_chr_pos" : "src_h_chr_pos", 0},
        {write ? "dst_v_chr_pos" : "src_v_chr_pos",
         MIN(frame_position / foreign->fields, LAST_POSITION)},
        {"sws_flags", scaler_flags(foreign, recipe)},
    };
    int result = 0;
    for (size_t i = 0; result >= 0 && i < ARRAY_SIZE(settings); i++)
        result = av_opt_set_int(scaler, settings[i].name, settings[i].value, 0);
    /* Any other dither makes libswscale print a warning for 16-bit RGB. */
    if (result >= 0 && write && av_get_padded_bits_per_pixel(about) <= 32)
        result = av_opt_set(scaler, "sws_dither", "bayer", 0);
    return result < 0 ? result : sws_init_context(scaler, NULL, NULL);
}

static AdvsStatus prepare(Foreign *foreign, const Recipe *recipe, AdvsError *error)
{
    const PixelFormat *format = &foreign->format;
    advs_pixel_format_layout(format, recipe->width, recipe->height, &foreign->layout);
    /* libswscale also warns when it writes RGB or monochrome of an odd width. */
    foreign->widened =
        foreign->access == ACCESS_WRITE && (format->rgb || format->gray) && recipe->width % 2;
    const int width = recipe->width + foreign->widened;
    foreign->padded = new_frame(without_range(format->id), width, recipe->height);
    foreign->plain = new_frame(format->stand_in, width, recipe->height);
    if (!foreign->padded || !foreign->plain)
        return FAIL_MEMORY(error);
    for (int i = 0; i < 4; i++) {
        foreign->stand_in.data[i] = foreign->plain->data[i];
        foreign->stand_in.stride[i] = foreign->plain->linesize[i];
    }
    /* Fields are scaled apart when that matters and each has its own whole chroma rows. */
    const bool apart = recipe->interlaced && av_pix_fmt_desc_get(format->id)->log2_chroma_h &&
                       recipe->height % 2 == 0 && foreign->layout.rows[1] % 2 == 0;
    foreign->fields = apart ? 2 : 1;
    for (int field = 0; field < foreign->fields; field++) {
        const int result = open_scaler(foreign, recipe, field);
        if (result == AVERROR(ENOMEM))
            return FAIL_MEMORY(error);
        if (result < 0)
            return FAIL(error, ADVS_ERR_OPTION,
                        "libswscale cannot convert %s at %dx%d; try another pixel format",
                        format->name, recipe->width, recipe->height);
    }
    return ADVS_OK;
}

AdvsStatus advs_foreign_new(Foreign **foreign, const Recipe *recipe, Access access,
                            AdvsError *error)
{
    *foreign = calloc(1, sizeof(**foreign));
    if (!*foreign)
        return FAIL_MEMORY(error);
    (*foreign)->access = access;
    (*foreign)->format = access == ACCESS_WRITE ? recipe->to : recipe->from;
    const AdvsStatus status = prepare(*foreign, recipe, error);
    if (status != ADVS_OK)
        advs_foreign_free(foreign);
    return status;
}

void advs_foreign_free(Foreign **foreign)
{
    if (!*foreign)
        return;
    sws_freeContext((*foreign)->scalers[0]);
    sws_freeContext((*foreign)->scalers[1]);
    av_frame_free(&(*foreign)->padded);
    av_frame_free(&(*foreign)->plain);
    free(*foreign);
    *foreign = NULL;
}

const AdvsPicture *advs_foreign_stand_in(const Foreign *foreign)
{
    return &foreign->stand_in;
}

static void copy_planes(const Foreign *foreign, const AdvsPicture *picture)
{
    const bool write = foreign->access == ACCESS_WRITE;
    for (int i = 0; i < foreign->layout.count; i++) {
        for (int y = 0; y < foreign->layout.rows[i]; y++) {
            uint8_t *ours = foreign->padded->data[i] + (ptrdiff_t)foreign->padded->linesize[i] * y;
            uint8_t *theirs = advs_picture_row(picture, i, y);
            memcpy(write ? theirs : ours, write ? ours : theirs, foreign->layout.row_bytes[i]);
        }
    }
}

static void repeat_last_column(const Foreign *foreign)
{
    const size_t pixel =
        (size_t)(foreign->format.rgb ? 3 : 1) * advs_sample_size(foreign->format.depth);
    for (int y = 0; y < foreign->plain->height; y++) {
        uint8_t *last =
            advs_picture_row(&foreign->stand_in, 0, y) + (foreign->plain->width - 1) * pixel;
        memcpy(last, last - pixel, pixel);
    }
}

static bool scale_field(const Foreign *foreign, const AVFrame *to, const AVFrame *from, int field)
{
    const uint8_t *in[4] = {0};
    uint8_t *out[4] = {0};
    int in_strides[4], out_strides[4];
    for (int i = 0; i < 4; i++) {
        if (from->data[i])
            in[i] = from->data[i] + (ptrdiff_t)from->linesize[i] * field;
        if (to->data[i])
            out[i] = to->data[i] + (ptrdiff_t)to->linesize[i] * field;
        in_strides[i] = from->linesize[i] * foreign->fields;
        out_strides[i] = to->linesize[i] * foreign->fields;
    }
    return sws_scale(foreign->scalers[field], in, in_strides, 0, from->height / foreign->fields,
                     out, out_strides) >= 0;
}

AdvsStatus advs_foreign_convert(Foreign *foreign, const AdvsPicture *picture, AdvsError *error)
{
    const bool write = foreign->access == ACCESS_WRITE;
    if (!write)
        copy_planes(foreign, picture);
    if (foreign->widened)
        repeat_last_column(foreign);
    for (int field = 0; field < foreign->fields; field++) {
        if (!scale_field(foreign, write ? foreign->padded : foreign->plain,
                         write ? foreign->plain : foreign->padded, field))
            return FAIL(error, ADVS_ERR_INPUT, "libswscale failed on %s; try another pixel format",
                        foreign->format.name);
    }
    if (write)
        copy_planes(foreign, picture);
    return ADVS_OK;
}
