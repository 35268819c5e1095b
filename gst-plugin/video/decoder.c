/* advvideodec. The library finds frames and decodes them in one pass, so input goes to it first.
 * The base class is then given an empty packet for each finished frame. */
#include <string.h>

#include "input/stall.h"
#include "video/output.h"
#include "video/scale.h"

G_DECLARE_FINAL_TYPE(GstAdvVideoDec, gst_adv_video_dec, GST, ADV_VIDEO_DEC, GstVideoDecoder)

struct _GstAdvVideoDec { /* NOLINT(bugprone-reserved-identifier): GObject's naming */
    GstVideoDecoder parent;
    GstPadChainFunction inherited_chain;
    Feed feed;
    VideoOutput output;
    AdvsVideoDecoder *decoder;
    const AdvsVideoFrame *frame;
    Surface *surface;    /* that frame's, until it is delivered */
    GstBuffer *pending;  /* on its way through the base class */
    const char *pix_fmt; /* the one that the library's decoder was last asked for */
    bool has_delivered;  /* since that decoder was made */
};

G_DEFINE_TYPE(GstAdvVideoDec, gst_adv_video_dec, GST_TYPE_VIDEO_DECODER)
GST_ELEMENT_REGISTER_DEFINE(advvideodec, "advvideodec", GST_RANK_NONE, gst_adv_video_dec_get_type())

#define PARENT_CLASS GST_VIDEO_DECODER_CLASS(gst_adv_video_dec_parent_class)

static GstFlowReturn handle_frame(GstVideoDecoder *base, GstVideoCodecFrame *frame)
{
    GstAdvVideoDec *self = GST_ADV_VIDEO_DEC(base);
    frame->output_buffer = g_steal_pointer(&self->pending);
    if (GST_BUFFER_FLAG_IS_SET(frame->output_buffer, GST_BUFFER_FLAG_CORRUPTED))
        GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    return gst_video_decoder_finish_frame(base, frame);
}

static GstFlowReturn push_pending(GstAdvVideoDec *self)
{
    GstBuffer *packet = gst_buffer_new();
    GST_BUFFER_PTS(packet) = GST_BUFFER_PTS(self->pending);
    GST_BUFFER_DURATION(packet) = GST_BUFFER_DURATION(self->pending);
    const GstFlowReturn flow =
        self->inherited_chain(GST_VIDEO_DECODER_SINK_PAD(self), GST_OBJECT(self), packet);
    gst_clear_buffer(&self->pending);
    self->output.lent--;
    return flow;
}

static void *get_buffer(void *opaque, const AdvsVideoFrame *format, uint8_t *data[4],
                        ptrdiff_t stride[4])
{
    GstAdvVideoDec *self = opaque;
    Surface *surface = NULL;
    self->feed.outcome = video_output_lend(&self->output, format, &surface);
    if (surface) {
        memcpy(data, surface->picture.data, sizeof(surface->picture.data));
        memcpy(stride, surface->picture.stride, sizeof(surface->picture.stride));
    }
    return surface;
}

static void release_buffer(void *opaque, void *surface)
{
    GstAdvVideoDec *self = opaque;
    self->output.lent--;
    surface_free(surface);
}

static void drop_frame(GstAdvVideoDec *self)
{
    if (self->surface)
        release_buffer(self, g_steal_pointer(&self->surface));
}

static AdvsStatus open_decoder(GstElement *element, AdvsOptions *options, AdvsError *error)
{
    GstAdvVideoDec *self = GST_ADV_VIDEO_DEC(element);
    const AdvsFrameAllocator allocator = {sizeof(allocator), self, get_buffer, release_buffer};
    const AdvsStatus status =
        advs_video_decoder_new(&self->decoder, self->feed.capture, options, error);
    if (status != ADVS_OK)
        return status;
    self->pix_fmt = advs_video_decoder_pix_fmt(self->decoder);
    self->has_delivered = false;
    self->feed.outcome =
        video_output_open(&self->output, &self->parent, &self->feed.outbox, options, self->pix_fmt);
    return self->feed.outcome == GST_FLOW_OK
               ? advs_video_decoder_set_allocator(self->decoder, &allocator, error)
               : ADVS_ERR_IO;
}

static AdvsStatus read_frame(GstElement *element, AdvsError *error)
{
    GstAdvVideoDec *self = (GstAdvVideoDec *)element;
    AdvsStatus status = ADVS_OK;
    drop_frame(self);
    if (strcmp(self->pix_fmt, self->output.pix_fmt) != 0)
        status = advs_video_decoder_set_pix_fmt(self->decoder, self->output.pix_fmt, error);
    self->pix_fmt = self->output.pix_fmt;
    if (status == ADVS_OK)
        status = advs_video_decoder_read(self->decoder, &self->frame, error);
    if (status == ADVS_OK)
        self->surface = self->frame->buffer;
    return status;
}

static GstClockTime place(GstAdvVideoDec *self, const AdvsVideoFrame *frame)
{
    Feed *feed = &self->feed;
    /* After a seek the library counts from where it entered, and the scale knows where that is. */
    if (!self->has_delivered && feed->entry.word) {
        const double word = (double)(feed->entry.word + frame->position);
        const double start = scale_time_of(&feed->seeker.scale, word) - frame->play_time;
        follower_restart(&feed->follower, clock_time_of(start));
    }
    const Piece piece = {frame->play_time, frame->duration,
                         .tolerance = clock_time_of(frame->duration / 2)};
    return feed_place(feed, frame->position, video_scale_rate(feed, frame), piece);
}

static GstFlowReturn deliver(GstAdvVideoDec *self)
{
    const AdvsVideoFrame *frame = self->frame;
    /* The seek has cut this frame, which is whole in the file. */
    if (frame->partial && !self->has_delivered && self->feed.entry.word)
        return GST_FLOW_OK;
    video_scale_learn(&self->feed, frame);
    const GstClockTime start = place(self, frame);
    const GstClockTime end =
        start + clock_time_of(frame->play_time + frame->duration) - clock_time_of(frame->play_time);
    self->has_delivered = true;
    if (frame->new_format && frame->note)
        report_note(GST_ELEMENT(self), frame->note);
    const GstFlowReturn flow = video_output_complete(
        &self->output, frame, g_steal_pointer(&self->surface), &self->pending);
    if (flow != GST_FLOW_OK)
        return flow;
    feed_stamp(&self->feed, self->pending, start, end, frame->new_format || frame->discontinuous,
               frame->damaged);
    report_frames(&self->feed.report, 1, frame->damaged);
    if (frame->picture->interlaced)
        GST_BUFFER_FLAG_SET(self->pending,
                            GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF);
    return push_pending(self);
}

static GstFlowReturn drain(GstElement *element)
{
    GstAdvVideoDec *self = (GstAdvVideoDec *)element;
    GstFlowReturn flow;
    while ((flow = feed_read(&self->feed)) == GST_FLOW_OK) {
        flow = deliver(self);
        if (flow == GST_FLOW_EOS)
            self->feed.outcome = flow;
        if (flow != GST_FLOW_OK)
            return flow;
    }
    return flow == FEED_NEEDS_INPUT ? GST_FLOW_OK : flow;
}

static void close_decoder(GstElement *element)
{
    GstAdvVideoDec *self = GST_ADV_VIDEO_DEC(element);
    drop_frame(self);
    advs_video_decoder_free(&self->decoder);
}

static const FeedClient client = {
    ADVS_FOR_VIDEO_DECODER, ADVS_PROBE_VIDEO, open_decoder, read_frame, drain, close_decoder};

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *object, GstBuffer *buffer)
{
    GstAdvVideoDec *self = (GstAdvVideoDec *)object;
    const GstFlowReturn flow = feed_submit(&self->feed, buffer);
    return flow == GST_FLOW_OK ? drain(GST_ELEMENT_CAST(self)) : flow;
}

static gboolean sink_event(GstVideoDecoder *base, GstEvent *event)
{
    event = feed_event(&GST_ADV_VIDEO_DEC(base)->feed, event);
    return !event || PARENT_CLASS->sink_event(base, event);
}

static gboolean src_event(GstVideoDecoder *base, GstEvent *event)
{
    gboolean result;
    return seeker_handle_seek(&GST_ADV_VIDEO_DEC(base)->feed.seeker, event, &result)
               ? result
               : PARENT_CLASS->src_event(base, event);
}

static gboolean src_query(GstVideoDecoder *base, GstQuery *query)
{
    gboolean result;
    return seeker_handle_query(&GST_ADV_VIDEO_DEC(base)->feed.seeker, query, &result)
               ? result
               : PARENT_CLASS->src_query(base, query);
}

/* The default would ask of the capture's caps the size and rate that downstream asks of video. */
static GstCaps *sink_caps(G_GNUC_UNUSED GstVideoDecoder *base, GstCaps *filter)
{
    return filter ? gst_caps_ref(filter) : gst_caps_new_any();
}

/* The kernels need none, but are faster on whole cache lines. */
static void ask_for_alignment(GstQuery *query)
{
    g_autoptr(GstAllocator) allocator = NULL;
    GstAllocationParams params = {0};
    if (!gst_query_get_n_allocation_params(query))
        gst_query_add_allocation_param(query, NULL, &params);
    gst_query_parse_nth_allocation_param(query, 0, &allocator, &params);
    params.align |= 63;
    gst_query_set_nth_allocation_param(query, 0, allocator, &params);
}

static gboolean decide_allocation(GstVideoDecoder *base, GstQuery *query)
{
    ask_for_alignment(query);
    if (!PARENT_CLASS->decide_allocation(base, query))
        return FALSE;
    g_autoptr(GstBufferPool) pool = NULL;
    gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
    if (gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL) &&
        !gst_buffer_pool_is_active(pool)) {
        GstStructure *config = gst_buffer_pool_get_config(pool);
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
        gst_buffer_pool_set_config(pool, config);
    }
    return TRUE;
}

static gboolean start(GstVideoDecoder *base)
{
    return feed_start(&GST_ADV_VIDEO_DEC(base)->feed);
}

static gboolean stop(GstVideoDecoder *base)
{
    feed_stop(&GST_ADV_VIDEO_DEC(base)->feed);
    return TRUE;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         GParamSpec *spec)
{
    properties_set(&GST_ADV_VIDEO_DEC(object)->feed.properties, spec, value);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    feed_get_property(&GST_ADV_VIDEO_DEC(object)->feed, id, value, spec);
}

static void finalize(GObject *object)
{
    feed_clear(&GST_ADV_VIDEO_DEC(object)->feed);
    G_OBJECT_CLASS(PARENT_CLASS)->finalize(object);
}

static void gst_adv_video_dec_init(GstAdvVideoDec *self)
{
    GstPad *sink = GST_VIDEO_DECODER_SINK_PAD(self);
    feed_init(&self->feed, GST_ELEMENT(self), &client, sink, GST_VIDEO_DECODER_SRC_PAD(self));
    stall_watch(&self->feed);
    self->inherited_chain = GST_PAD_CHAINFUNC(sink);
    gst_pad_set_chain_function(sink, chain);
}

static void gst_adv_video_dec_class_init(GstAdvVideoDecClass *class)
{
    GObjectClass *object = G_OBJECT_CLASS(class);
    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;

    GstElementClass *element = GST_ELEMENT_CLASS(class);
    gst_element_class_set_static_metadata(element, "ADV pixel bus decoder", "Codec/Decoder/Video",
                                          "Turns a capture of the pixel bus into video",
                                          PLUGIN_AUTHOR);
    feed_class_init(element, &client);
    plugin_add_pad(element, GST_PAD_SRC, video_caps_new());

    GstVideoDecoderClass *decoder = GST_VIDEO_DECODER_CLASS(class);
    decoder->start = start;
    decoder->stop = stop;
    decoder->handle_frame = handle_frame;
    decoder->sink_event = sink_event;
    decoder->src_event = src_event;
    decoder->src_query = src_query;
    decoder->getcaps = sink_caps;
    decoder->decide_allocation = decide_allocation;
}
