#include "video/surface.h"

#include <string.h>

/* A filesink writes padding too, which must not be whatever the memory held before. Any other
 * layout is downstream's own, and what lies between its rows may be in use. */
static void clear_default_padding(const Surface *surface, const GstVideoInfo *usual)
{
    const GstVideoInfo *info = &surface->frame.info;
    const guint planes = GST_VIDEO_INFO_N_PLANES(info);
    size_t row_bytes[4];
    int rows[4];
    if (memcmp(info->stride, usual->stride, planes * sizeof(*info->stride)) != 0 ||
        memcmp(info->offset, usual->offset, planes * sizeof(*info->offset)) != 0 ||
        gst_buffer_n_memory(surface->buffer) != 1 ||
        gst_buffer_get_size(surface->buffer) != usual->size ||
        advs_picture_planes(&surface->picture, row_bytes, rows, NULL) != ADVS_OK)
        return;
    for (guint plane = 0; plane < planes; plane++) {
        uint8_t *data = surface->frame.data[plane];
        const size_t stride = (size_t)info->stride[plane], used = stride * (size_t)rows[plane];
        const size_t end = plane + 1 < planes ? usual->offset[plane + 1] : usual->size;
        for (size_t row = 0; stride > row_bytes[plane] && row < used; row += stride)
            memset(data + row + row_bytes[plane], 0, stride - row_bytes[plane]);
        memset(data + used, 0, end - usual->offset[plane] - used);
    }
}

Surface *surface_new(GstBuffer *buffer, const GstVideoInfo *info, GstMapFlags access)
{
    Surface *surface = g_new0(Surface, 1);
    if (!buffer || !gst_video_frame_map(&surface->frame, info, buffer,
                                        access | (GstMapFlags)GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
        gst_clear_buffer(&buffer);
        g_free(surface);
        return NULL;
    }
    const GstVideoFormat format = GST_VIDEO_INFO_FORMAT(info);
    surface->buffer = buffer;
    surface->picture =
        (AdvsPicture){sizeof(AdvsPicture), info->width, info->height, video_pix_fmt_of(format)};
    for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES(info); plane++) {
        const guint ours = format == GST_VIDEO_FORMAT_YV12 && plane ? 3 - plane : plane;
        surface->picture.data[ours] = surface->frame.data[plane];
        surface->picture.stride[ours] = surface->frame.info.stride[plane];
    }
    if (access & GST_MAP_WRITE)
        clear_default_padding(surface, info);
    return surface;
}

Surface *surface_allocate(const GstVideoInfo *info)
{
    void *memory = g_try_malloc(info->size);
    return memory ? surface_new(gst_buffer_new_wrapped(memory, info->size), info, GST_MAP_READWRITE)
                  : NULL;
}

GstBuffer *surface_finish(Surface *surface)
{
    GstBuffer *buffer = surface->buffer;
    gst_video_frame_unmap(&surface->frame);
    g_free(surface);
    return buffer;
}

void surface_free(Surface *surface)
{
    gst_buffer_unref(surface_finish(surface));
}
