/* advvideoenc. */
#include <advstream/video.h>

#include "common/properties.h"
#include "common/report.h"
#include "video/surface.h"

#define RAW_CAPTURE_CAPS CAPTURE_MEDIA_TYPE ", format=raw"

G_DECLARE_FINAL_TYPE(GstAdvVideoEnc, gst_adv_video_enc, GST, ADV_VIDEO_ENC, GstVideoEncoder)

struct _GstAdvVideoEnc { /* NOLINT(bugprone-reserved-identifier): GObject's naming */
    GstVideoEncoder parent;
    Properties properties;
    GstVideoInfo info;
    const char *colorspace;
    bool warned_of_field_order;
    AdvsWriter *writer;
    AdvsVideoEncoder *encoder;
    guint8 *bytes; /* written since the last buffer */
    gsize size, capacity;
};

G_DEFINE_TYPE(GstAdvVideoEnc, gst_adv_video_enc, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DEFINE(advvideoenc, "advvideoenc", GST_RANK_NONE, gst_adv_video_enc_get_type())

#define PARENT_CLASS GST_VIDEO_ENCODER_CLASS(gst_adv_video_enc_parent_class)

/* The capacity carries over from one buffer to the next, so only the first has to grow. */
static bool append(void *opaque, const void *data, size_t size)
{
    GstAdvVideoEnc *self = opaque;
    if (!self->bytes || size > self->capacity - self->size) {
        self->capacity = MAX(self->capacity, (self->size + size) / 2 * 3 + 1);
        guint8 *bytes = g_try_realloc(self->bytes, self->capacity);
        if (!bytes)
            return false;
        self->bytes = bytes;
    }
    memcpy(self->bytes + self->size, data, size);
    self->size += size;
    return true;
}

static GstBuffer *take_bytes(GstAdvVideoEnc *self)
{
    const gsize size = self->size;
    self->size = 0;
    return size ? gst_buffer_new_wrapped(g_steal_pointer(&self->bytes), size) : gst_buffer_new();
}

static bool discard(G_GNUC_UNUSED void *opaque, G_GNUC_UNUSED const void *data,
                    G_GNUC_UNUSED size_t size)
{
    return true;
}

/* False if the properties leave the size open, or are wrong, which the first frame will show. */
static bool find_size(const GstAdvVideoEnc *self, int *width, int *height)
{
    AdvsOptions *options;
    AdvsWriter *writer = NULL;
    AdvsVideoEncoder *encoder = NULL;
    const bool found = properties_to_options(&self->properties, &options, NULL) == ADVS_OK &&
                       advs_writer_new(&writer, "raw", discard, NULL, NULL) == ADVS_OK &&
                       advs_video_encoder_new(&encoder, writer, options, NULL) == ADVS_OK &&
                       advs_video_encoder_size(encoder, width, height);
    advs_video_encoder_free(&encoder);
    advs_writer_free(&writer);
    advs_options_free(&options);
    return found;
}

static AdvsStatus open_encoder(GstAdvVideoEnc *self, AdvsError *error)
{
    AdvsOptions *options;
    AdvsStatus status = properties_to_options(&self->properties, &options, error);
    if (status == ADVS_OK && self->info.fps_n > 0 && !advs_options_get(options, "fps") &&
        !advs_options_get(options, "timing")) {
        g_autofree char *rate = g_strdup_printf("%d/%d", self->info.fps_n, self->info.fps_d);
        status = advs_options_set(options, "fps", rate, error);
    }
    if (status == ADVS_OK)
        status = report_settings(GST_ELEMENT(self), options, ADVS_FOR_VIDEO_ENCODER, error);
    if (status == ADVS_OK)
        status = advs_writer_new(&self->writer, "raw", append, self, error);
    if (status == ADVS_OK)
        status = advs_video_encoder_new(&self->encoder, self->writer, options, error);
    if (status != ADVS_OK)
        advs_writer_free(&self->writer);
    advs_options_free(&options);
    return status;
}

/* Serves as flush and as stop. */
static gboolean close_encoder(GstVideoEncoder *base)
{
    GstAdvVideoEnc *self = GST_ADV_VIDEO_ENC(base);
    advs_video_encoder_free(&self->encoder);
    advs_writer_free(&self->writer);
    g_free(g_steal_pointer(&self->bytes));
    self->size = self->capacity = 0;
    return TRUE;
}

static void check_field_order(GstAdvVideoEnc *self, const GstVideoFrame *frame)
{
    if (self->warned_of_field_order || !GST_VIDEO_FRAME_IS_INTERLACED(frame) ||
        GST_VIDEO_FRAME_IS_TFF(frame))
        return;
    self->warned_of_field_order = true;
    GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                        ("the input is bottom field first, but the top field is sent first, so "
                         "motion will judder; deinterlace it, or make it top field first"),
                        (NULL));
}

static GstFlowReturn encode(GstAdvVideoEnc *self, GstBuffer *input)
{
    g_autoptr(Surface) surface = surface_new(gst_buffer_ref(input), &self->info, GST_MAP_READ);
    AdvsError error = {"cannot map a frame for reading; check that it is as large as its caps say"};
    AdvsStatus status = !surface        ? ADVS_ERR_INPUT
                        : self->encoder ? ADVS_OK
                                        : open_encoder(self, &error);
    if (status == ADVS_OK) {
        check_field_order(self, &surface->frame);
        surface->picture.colorspace = self->colorspace;
        surface->picture.interlaced = GST_VIDEO_FRAME_IS_INTERLACED(&surface->frame);
        status = advs_video_encoder_write(self->encoder, &surface->picture, &error);
    }
    if (status == ADVS_OK)
        return GST_FLOW_OK;
    close_encoder(&self->parent);
    return report_failure(GST_ELEMENT(self), status, &error);
}

static GstFlowReturn handle_frame(GstVideoEncoder *base, GstVideoCodecFrame *frame)
{
    GstAdvVideoEnc *self = GST_ADV_VIDEO_ENC(base);
    const GstFlowReturn flow = encode(self, frame->input_buffer);
    if (flow == GST_FLOW_OK)
        frame->output_buffer = take_bytes(self);
    GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    const GstFlowReturn pushed = gst_video_encoder_finish_frame(base, frame);
    return flow == GST_FLOW_OK ? pushed : flow;
}

/* Pushes the blanking that shows the last frame to be whole. */
static GstFlowReturn finish(GstVideoEncoder *base)
{
    GstAdvVideoEnc *self = GST_ADV_VIDEO_ENC(base);
    AdvsError error;
    if (!self->encoder)
        return GST_FLOW_OK;
    AdvsStatus status = advs_video_encoder_finish(self->encoder, &error);
    if (status == ADVS_OK)
        status = advs_writer_finish(self->writer, &error);
    const GstFlowReturn flow = status != ADVS_OK ? report_failure(GST_ELEMENT(self), status, &error)
                               : self->size      ? gst_pad_push(base->srcpad, take_bytes(self))
                                                 : GST_FLOW_OK;
    close_encoder(base);
    return flow;
}

static gboolean set_format(GstVideoEncoder *base, GstVideoCodecState *state)
{
    GstAdvVideoEnc *self = GST_ADV_VIDEO_ENC(base);
    const GstVideoInfo *next = &state->info, *last = &self->info;
    /* Another pixel format or colour space leaves the signal as it is. */
    if (next->width != last->width || next->height != last->height || next->fps_n != last->fps_n ||
        next->fps_d != last->fps_d || next->interlace_mode != last->interlace_mode)
        finish(base);
    self->info = *next;
    self->warned_of_field_order = false;
    const bool tagged =
        gst_structure_has_field(gst_caps_get_structure(state->caps, 0), "colorimetry");
    self->colorspace = tagged ? video_colorspace_of(next) : NULL;
    gst_video_codec_state_unref(
        gst_video_encoder_set_output_state(base, gst_caps_from_string(RAW_CAPTURE_CAPS), state));
    return TRUE;
}

static GstCaps *sink_caps(GstVideoEncoder *base, GstCaps *filter)
{
    g_autoptr(GstCaps) caps = gst_caps_make_writable(gst_pad_get_pad_template_caps(base->sinkpad));
    int width, height;
    if (find_size(GST_ADV_VIDEO_ENC(base), &width, &height))
        gst_caps_set_simple(caps, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    return filter ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&caps);
}

static gboolean propose_allocation(GstVideoEncoder *base, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return PARENT_CLASS->propose_allocation(base, query);
}

static gboolean start(GstVideoEncoder *base)
{
    return properties_check(&GST_ADV_VIDEO_ENC(base)->properties);
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         GParamSpec *spec)
{
    properties_set(&GST_ADV_VIDEO_ENC(object)->properties, spec, value);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value, GParamSpec *spec)
{
    properties_get(&GST_ADV_VIDEO_ENC(object)->properties, spec, value);
}

static void finalize(GObject *object)
{
    properties_clear(&GST_ADV_VIDEO_ENC(object)->properties);
    G_OBJECT_CLASS(PARENT_CLASS)->finalize(object);
}

static void gst_adv_video_enc_init(GstAdvVideoEnc *self)
{
    properties_init(&self->properties, GST_ELEMENT(self));
}

static void gst_adv_video_enc_class_init(GstAdvVideoEncClass *class)
{
    GObjectClass *object = G_OBJECT_CLASS(class);
    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;
    properties_install(object, ADVS_FOR_VIDEO_ENCODER);

    GstElementClass *element = GST_ELEMENT_CLASS(class);
    gst_element_class_set_static_metadata(element, "ADV pixel bus encoder", "Codec/Encoder/Video",
                                          "Turns video into the words on the pixel bus",
                                          PLUGIN_AUTHOR);
    plugin_add_pad(element, GST_PAD_SINK, video_caps_new());
    plugin_add_pad(element, GST_PAD_SRC, gst_caps_from_string(RAW_CAPTURE_CAPS));

    GstVideoEncoderClass *encoder = GST_VIDEO_ENCODER_CLASS(class);
    encoder->start = start;
    encoder->stop = close_encoder;
    encoder->flush = close_encoder;
    encoder->set_format = set_format;
    encoder->handle_frame = handle_frame;
    encoder->finish = finish;
    encoder->getcaps = sink_caps;
    encoder->propose_allocation = propose_allocation;
}
