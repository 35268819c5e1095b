#include "video/output.h"

#include <string.h>

#include "common/report.h"

static GstFlowReturn refuse(const VideoOutput *output, const char *offer)
{
    return report_refusal(GST_VIDEO_DECODER_SRC_PAD(output->element), offer,
                          "put videoconvert, videoscale or videorate before it");
}

static bool asks_for_limited_rgb(const GstCaps *caps)
{
    const char *name = gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry");
    GstVideoColorimetry named;
    return name && gst_video_colorimetry_from_string(&named, name) &&
           named.matrix == GST_VIDEO_COLOR_MATRIX_RGB &&
           named.range == GST_VIDEO_COLOR_RANGE_16_235;
}

static GstFlowReturn choose_format(VideoOutput *output)
{
    GstPad *pad = GST_VIDEO_DECODER_SRC_PAD(output->element);
    output->agreed = false;
    if (advs_options_get(output->options, "pix-fmt"))
        return GST_FLOW_OK;
    g_autoptr(GstCaps) ours = gst_pad_get_pad_template_caps(pad);
    g_autoptr(GstCaps) theirs = gst_pad_peer_query_caps(pad, NULL);
    g_autoptr(GstCaps) shared = gst_caps_intersect_full(theirs, ours, GST_CAPS_INTERSECT_FIRST);
    const GstVideoFormat format = video_choose_format(shared, output->native);
    if (format == GST_VIDEO_FORMAT_UNKNOWN)
        return refuse(output, "any pixel format of this decoder's");
    output->format = format;
    output->pix_fmt = video_pix_fmt_of(format);
    /* videoconvert and the sinks take all RGB to be of full range, whatever its caps say. */
    output->widens_rgb =
        !advs_options_get(output->options, "output-colorspace") && !asks_for_limited_rgb(shared);
    return GST_FLOW_OK;
}

GstFlowReturn video_output_open(VideoOutput *output, GstVideoDecoder *element, Outbox *outbox,
                                const AdvsOptions *options, const char *native)
{
    const GstVideoFormat format = advs_options_get(options, "pix-fmt")
                                      ? video_format_of(native)
                                      : video_format_holding(native);
    *output = (VideoOutput){element, outbox, options, format, native, format};
    gst_video_info_init(&output->info);
    output->awaits_depth =
        g_str_has_prefix(native, "gray") && !advs_options_get(options, "pix-fmt");
    if (format != GST_VIDEO_FORMAT_UNKNOWN)
        return output->awaits_depth ? GST_FLOW_OK : choose_format(output);
    AdvsError error;
    g_snprintf(error.message, sizeof(error.message),
               "GStreamer has no format like '%s'; leave out pix-fmt, and ask for a format with "
               "caps such as video/x-raw,format=RGB",
               native);
    return report_failure(GST_ELEMENT(element), ADVS_ERR_OPTION, &error);
}

static GstFlowReturn follow_downstream(VideoOutput *output)
{
    return gst_pad_check_reconfigure(GST_VIDEO_DECODER_SRC_PAD(output->element))
               ? choose_format(output)
               : GST_FLOW_OK;
}

static GstFlowReturn follow_depth(VideoOutput *output, const AdvsPicture *picture)
{
    if (!output->awaits_depth)
        return GST_FLOW_OK;
    output->awaits_depth = false;
    output->native = video_format_holding(picture->pix_fmt);
    return choose_format(output);
}

/* Either downstream has changed its mind since the library began on this picture, or the picture
 * is RGB of a range that it would show wrongly. */
static bool needs_conversion(const VideoOutput *output, const AdvsPicture *picture)
{
    return strcmp(picture->pix_fmt, output->pix_fmt) != 0 ||
           (output->widens_rgb && strcmp(picture->colorspace, "rgb-limited") == 0);
}

static GstVideoInfo info_of(const AdvsVideoFrame *frame, GstVideoFormat format)
{
    GstVideoInfo info;
    video_info_from_picture(&info, frame->picture, format);
    info.fps_n = frame->rate_num;
    info.fps_d = frame->rate_den;
    info.par_n = frame->pixel_aspect_num;
    info.par_d = frame->pixel_aspect_den;
    return info;
}

static bool changes(const VideoOutput *output, const AdvsVideoFrame *frame)
{
    const GstVideoInfo info = info_of(frame, output->format);
    return !gst_video_info_is_equal(&info, &output->info);
}

/* The pixels' shape is a guess from the picture's size, and primaries and transfer from its
 * matrix. Where downstream insists on others, it knows better. */
static void take_hints(GstPad *pad, GstVideoInfo *info)
{
    g_autoptr(GstCaps) open = gst_video_info_to_caps(info);
    gst_structure_remove_fields(gst_caps_get_structure(open, 0), "colorimetry",
                                "pixel-aspect-ratio", NULL);
    g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(pad, open);
    if (gst_caps_is_empty(wanted))
        return;
    const GstStructure *hints = gst_caps_get_structure(wanted, 0);
    const char *name = gst_structure_get_string(hints, "colorimetry");
    GstVideoColorimetry named;
    if (name && gst_video_colorimetry_from_string(&named, name) &&
        named.matrix == info->colorimetry.matrix && named.range == info->colorimetry.range)
        info->colorimetry = named;
    gst_structure_get_fraction(hints, "pixel-aspect-ratio", &info->par_n, &info->par_d);
}

static bool is_accepted(GstPad *pad, const GstVideoInfo *info)
{
    g_autoptr(GstCaps) caps = gst_video_info_to_caps(info);
    return gst_pad_peer_query_accept_caps(pad, caps);
}

static GstFlowReturn negotiate(VideoOutput *output, const AdvsVideoFrame *frame)
{
    if (output->agreed && !changes(output, frame))
        return GST_FLOW_OK;
    GstPad *pad = GST_VIDEO_DECODER_SRC_PAD(output->element);
    GstVideoInfo info = output->info = info_of(frame, output->format);
    output->agreed = false;
    if (!is_accepted(pad, &info))
        take_hints(pad, &info);
    if (!is_accepted(pad, &info)) {
        g_autoptr(GstCaps) caps = gst_video_info_to_caps(&info);
        g_autofree char *offer = gst_caps_to_string(caps);
        return refuse(output, offer);
    }

    outbox_empty(output->outbox);
    GstVideoCodecState *state = gst_video_decoder_set_interlaced_output_state(
        output->element, output->format, info.interlace_mode, (guint)info.width, (guint)info.height,
        NULL);
    state->info = info;
    gst_video_codec_state_unref(state);
    /* A frame is whole once the next has begun. */
    const GstClockTime latency = gst_util_uint64_scale_int(2 * GST_SECOND, info.fps_d, info.fps_n);
    gst_video_decoder_set_latency(output->element, latency, latency);
    output->agreed = gst_video_decoder_negotiate(output->element);
    if (output->agreed)
        return GST_FLOW_OK;
    return GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

static GstFlowReturn check_surface(const VideoOutput *output, const Surface *surface)
{
    return surface ? GST_FLOW_OK
                   : report_failure(GST_ELEMENT(output->element), ADVS_ERR_MEMORY,
                                    &(AdvsError){"cannot get the memory for a frame"});
}

static GstFlowReturn acquire(const VideoOutput *output, Surface **surface)
{
    g_autoptr(GstBufferPool) pool = gst_video_decoder_get_buffer_pool(output->element);
    /* To wait on a small pool while holding some of it could be to wait for ever. */
    GstBufferPoolAcquireParams params = {.flags = output->lent || output->outbox->sender
                                                      ? GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
                                                      : 0};
    GstBuffer *buffer = NULL;
    const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(pool, &buffer, &params);
    if (flow == GST_FLOW_FLUSHING &&
        GST_PAD_IS_FLUSHING(GST_VIDEO_DECODER_SRC_PAD(output->element)))
        return flow;
    *surface = buffer ? surface_new(buffer, &output->info, GST_MAP_READWRITE)
                      : surface_allocate(&output->info);
    return check_surface(output, *surface);
}

GstFlowReturn video_output_lend(VideoOutput *output, const AdvsVideoFrame *format,
                                Surface **surface)
{
    GstFlowReturn flow = follow_downstream(output);
    if (flow == GST_FLOW_OK)
        flow = follow_depth(output, format->picture);
    if (flow == GST_FLOW_OK && needs_conversion(output, format->picture)) {
        const GstVideoInfo info = info_of(format, video_format_holding(format->picture->pix_fmt));
        *surface = surface_allocate(&info);
        flow = check_surface(output, *surface);
    } else if (flow == GST_FLOW_OK && (flow = negotiate(output, format)) == GST_FLOW_OK) {
        flow = acquire(output, surface);
    }
    output->lent += flow == GST_FLOW_OK;
    return flow;
}

static AdvsStatus convert(const VideoOutput *output, AdvsPicture *to, const AdvsPicture *from,
                          AdvsError *error)
{
    AdvsOptions *options;
    AdvsConverter *converter = NULL;
    /* Not all the options, for the chip's matrix has been applied already. */
    AdvsStatus status = advs_options_new(&options, error);
    if (status == ADVS_OK)
        status =
            advs_options_set(options, "chroma", advs_options_get(output->options, "chroma"), error);
    if (status == ADVS_OK)
        status = advs_converter_new(&converter, options, error);
    if (status == ADVS_OK)
        status = advs_converter_run(converter, to, from, error);
    advs_converter_free(&converter);
    advs_options_free(&options);
    return status;
}

/* Replaces the surface with one in the format that downstream now wants. */
static GstFlowReturn redo(const VideoOutput *output, AdvsVideoFrame *frame, Surface **surface)
{
    const GstVideoInfo info = info_of(frame, output->format);
    Surface *fresh = surface_allocate(&info);
    AdvsError error;
    if (!fresh)
        return check_surface(output, fresh);
    const AdvsStatus status = convert(output, &fresh->picture, frame->picture, &error);
    surface_free(*surface);
    *surface = fresh;
    frame->picture = &fresh->picture;
    return status == ADVS_OK ? GST_FLOW_OK
                             : report_failure(GST_ELEMENT(output->element), status, &error);
}

GstFlowReturn video_output_complete(VideoOutput *output, const AdvsVideoFrame *frame,
                                    Surface *surface, GstBuffer **buffer)
{
    AdvsVideoFrame final = *frame;
    GstFlowReturn flow = follow_downstream(output);
    /* I420 and YV12 differ only on GStreamer's side. */
    if (flow == GST_FLOW_OK && (needs_conversion(output, frame->picture) ||
                                GST_VIDEO_FRAME_FORMAT(&surface->frame) != output->format))
        flow = redo(output, &final, &surface);
    if (flow == GST_FLOW_OK)
        flow = negotiate(output, &final);
    *buffer = surface_finish(surface);
    if (flow != GST_FLOW_OK) {
        gst_clear_buffer(buffer);
        output->lent--;
    }
    return flow;
}
