#include "video/caps.h"

#include <string.h>

#define FORMAT(name, pix_fmt)                                                                      \
    {                                                                                              \
        GST_VIDEO_FORMAT_##name, pix_fmt                                                           \
    }
#define BOTH_ORDERS(name, pix_fmt) FORMAT(name##LE, pix_fmt "le"), FORMAT(name##BE, pix_fmt "be")

/* Planes are in the same order on both sides, except in YV12. */
static const struct {
    GstVideoFormat format;
    const char *pix_fmt;
} formats[] = {
    /* clang-format off */
    FORMAT(Y444, "yuv444p"), BOTH_ORDERS(Y444_10, "yuv444p10"), BOTH_ORDERS(Y444_12, "yuv444p12"),
    FORMAT(Y42B, "yuv422p"), BOTH_ORDERS(I422_10, "yuv422p10"), BOTH_ORDERS(I422_12, "yuv422p12"),
    FORMAT(I420, "yuv420p"), BOTH_ORDERS(I420_10, "yuv420p10"), BOTH_ORDERS(I420_12, "yuv420p12"),
    FORMAT(GBR, "gbrp"), BOTH_ORDERS(GBR_10, "gbrp10"), BOTH_ORDERS(GBR_12, "gbrp12"),
    FORMAT(GBRA, "gbrap"), BOTH_ORDERS(GBRA_10, "gbrap10"), BOTH_ORDERS(GBRA_12, "gbrap12"),
    BOTH_ORDERS(Y444_16, "yuv444p16"), FORMAT(YV12, "yuv420p"), FORMAT(A420, "yuva420p"),
    BOTH_ORDERS(A420_10, "yuva420p10"), BOTH_ORDERS(A422_10, "yuva422p10"),
    BOTH_ORDERS(A444_10, "yuva444p10"),
    FORMAT(NV12, "nv12"), FORMAT(NV21, "nv21"), FORMAT(NV16, "nv16"), FORMAT(NV24, "nv24"),
    BOTH_ORDERS(P010_10, "p010"), BOTH_ORDERS(P012_, "p012"), BOTH_ORDERS(P016_, "p016"),
    FORMAT(UYVY, "uyvy422"), FORMAT(YUY2, "yuyv422"), FORMAT(YVYU, "yvyu422"),
    FORMAT(Y210, "y210le"), BOTH_ORDERS(Y212_, "y212"), FORMAT(v210, "v210"),
    FORMAT(VUYA, "vuya"), FORMAT(AYUV64, "ayuv64le"),
    FORMAT(RGB, "rgb24"), FORMAT(BGR, "bgr24"),
    FORMAT(RGBx, "rgb0"), FORMAT(BGRx, "bgr0"), FORMAT(xRGB, "0rgb"), FORMAT(xBGR, "0bgr"),
    FORMAT(RGBA, "rgba"), FORMAT(BGRA, "bgra"), FORMAT(ARGB, "argb"), FORMAT(ABGR, "abgr"),
    BOTH_ORDERS(RGBA64_, "rgba64"), BOTH_ORDERS(BGRA64_, "bgra64"),
    FORMAT(GRAY8, "gray"), BOTH_ORDERS(GRAY16_, "gray16"),
    FORMAT(RGB16, "rgb565le"), FORMAT(BGR16, "bgr565le"),
    FORMAT(RGB15, "rgb555le"), FORMAT(BGR15, "bgr555le"),
    FORMAT(Y41B, "yuv411p"), FORMAT(YUV9, "yuv410p"),
    /* The same layouts, in full range. */
    FORMAT(I420, "yuvj420p"), FORMAT(Y42B, "yuvj422p"), FORMAT(Y444, "yuvj444p"),
    /* clang-format on */
};

GstVideoFormat video_format_of(const char *pix_fmt)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (strcmp(formats[i].pix_fmt, pix_fmt) == 0)
            return formats[i].format;
    }
    return GST_VIDEO_FORMAT_UNKNOWN;
}

GstVideoFormat video_format_holding(const char *pix_fmt)
{
    const GstVideoFormat format = video_format_of(pix_fmt);
    return format == GST_VIDEO_FORMAT_UNKNOWN && g_str_has_prefix(pix_fmt, "gray")
               ? GST_VIDEO_FORMAT_GRAY16_LE
               : format;
}

/* Some of the names need a later FFmpeg than the least that will do. */
static bool library_knows(const char *pix_fmt)
{
    size_t row_bytes[4];
    int rows[4];
    return advs_picture_planes(&(AdvsPicture){sizeof(AdvsPicture), 2, 2, pix_fmt}, row_bytes, rows,
                               NULL) == ADVS_OK;
}

const char *video_pix_fmt_of(GstVideoFormat format)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (formats[i].format == format)
            return formats[i].pix_fmt;
    }
    return NULL;
}

GstCaps *video_caps_new(void)
{
    GstVideoFormat known[G_N_ELEMENTS(formats)];
    guint count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (video_pix_fmt_of(formats[i].format) == formats[i].pix_fmt &&
            library_knows(formats[i].pix_fmt))
            known[count++] = formats[i].format;
    }
    return gst_video_make_raw_caps(known, count);
}

/* Any loss outweighs all lesser ones; waste only settles ties. */
static int cost_of(GstVideoFormat format, GstVideoFormat native)
{
    const GstVideoFormatInfo *to = gst_video_format_get_info(format);
    const GstVideoFormatInfo *from = gst_video_format_get_info(native);
    const int depth = (int)to->depth[0] - (int)from->depth[0];
    const bool from_gray = GST_VIDEO_FORMAT_INFO_IS_GRAY(from);
    const bool to_gray = GST_VIDEO_FORMAT_INFO_IS_GRAY(to);
    const int chroma =
        from_gray ? !to_gray
                  : (int)(from->w_sub[1] + from->h_sub[1]) - (int)(to->w_sub[1] + to->h_sub[1]);
    const int losses[] = {
        to_gray && !from_gray,
        !advs_pix_fmt_is_direct(video_pix_fmt_of(format)),
        MAX(-chroma, 0),
        MAX(-depth, 0),
        GST_VIDEO_FORMAT_INFO_IS_RGB(to) != GST_VIDEO_FORMAT_INFO_IS_RGB(from),
        MAX(chroma, 0) + MAX(depth, 0),
        format != native,
    };
    int cost = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(losses); i++)
        cost = 16 * cost + losses[i];
    return cost;
}

GstVideoFormat video_choose_format(const GstCaps *caps, GstVideoFormat native)
{
    GstVideoFormat best = GST_VIDEO_FORMAT_UNKNOWN;
    int least = G_MAXINT;
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        const GValue *names = gst_structure_get_value(gst_caps_get_structure(caps, i), "format");
        const bool is_list = names->g_type == GST_TYPE_LIST;
        for (guint j = 0; j < (is_list ? gst_value_list_get_size(names) : 1); j++) {
            const GstVideoFormat format = gst_video_format_from_string(
                g_value_get_string(is_list ? gst_value_list_get_value(names, j) : names));
            const int cost = cost_of(format, native);
            best = cost < least ? format : best;
            least = MIN(cost, least);
        }
    }
    return best;
}

void video_info_from_picture(GstVideoInfo *info, const AdvsPicture *picture, GstVideoFormat format)
{
    gst_video_info_set_interlaced_format(info, format,
                                         picture->interlaced ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                                                             : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE,
                                         (guint)picture->width, (guint)picture->height);
    if (picture->interlaced)
        GST_VIDEO_INFO_FIELD_ORDER(info) = GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
    info->colorimetry = (GstVideoColorimetry){
        picture->full_range ? GST_VIDEO_COLOR_RANGE_0_255 : GST_VIDEO_COLOR_RANGE_16_235,
        gst_video_color_matrix_from_iso((guint)picture->matrix),
        gst_video_transfer_function_from_iso((guint)picture->transfer),
        gst_video_color_primaries_from_iso((guint)picture->primaries),
    };
    const bool is_subsampled = GST_VIDEO_INFO_IS_YUV(info) && info->finfo->w_sub[1];
    info->chroma_site = is_subsampled ? GST_VIDEO_CHROMA_SITE_MPEG2 : GST_VIDEO_CHROMA_SITE_UNKNOWN;
}

const char *video_colorspace_of(const GstVideoInfo *info)
{
    const bool full = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
    if (GST_VIDEO_INFO_IS_RGB(info))
        return info->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235 ? "rgb-limited" : "rgb";
    switch (info->colorimetry.matrix) {
    case GST_VIDEO_COLOR_MATRIX_BT601:
        return full ? "601-full" : "601";
    case GST_VIDEO_COLOR_MATRIX_BT709:
        return full ? "709-full" : "709";
    case GST_VIDEO_COLOR_MATRIX_BT2020:
        return full ? "2020-full" : "2020";
    default:
        return NULL;
    }
}
