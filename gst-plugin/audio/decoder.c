/* advaudiodec. It is a GstBaseTransform because GstAudioDecoder can give out nothing but PCM. */
#include <gst/base/gstbasetransform.h>

#include "audio/caps.h"
#include "input/stall.h"

/* As in the tool: 88.2 kHz from the usual DSD rate. */
#define DEFAULT_DECIMATION "32"

/* Following the input's timestamps makes a click, and less than this is not seen as bad lip sync.
 */
#define TIMESTAMP_JITTER (40 * GST_MSECOND)

G_DECLARE_FINAL_TYPE(GstAdvAudioDec, gst_adv_audio_dec, GST, ADV_AUDIO_DEC, GstBaseTransform)

struct _GstAdvAudioDec { /* NOLINT(bugprone-reserved-identifier): GObject's naming */
    GstBaseTransform parent;
    Feed feed;
    AdvsAudioDecoder *decoder;
    const AdvsAudioPacket *packet;
    bool agreed;          /* downstream has caps for the packet's format */
    bool skipping;        /* PCM, in the hope of a compressed stream */
    GstAudioInfo pcm;     /* of PCM caps */
    GQueue waiting;       /* events that must not overtake the first caps */
    GstClockTime latency; /* guarded by the object lock */
};

G_DEFINE_TYPE(GstAdvAudioDec, gst_adv_audio_dec, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(advaudiodec, "advaudiodec", GST_RANK_NONE, gst_adv_audio_dec_get_type())

#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS(gst_adv_audio_dec_parent_class)

static void send_waiting_events(GstAdvAudioDec *self)
{
    while (!g_queue_is_empty(&self->waiting))
        PARENT_CLASS->sink_event(&self->parent, g_queue_pop_head(&self->waiting));
}

static bool takes_pcm(const GstCaps *wanted)
{
    g_autoptr(GstCaps) pcm = gst_caps_new_empty_simple("audio/x-raw");
    return gst_caps_can_intersect(wanted, pcm);
}

static GstFlowReturn refuse(GstAdvAudioDec *self, const char *codec, const char *advice)
{
    g_autofree char *offer = g_strdup_printf("the capture's %s audio", codec);
    return self->feed.outcome = report_refusal(self->parent.srcpad, offer, advice);
}

static GstFlowReturn refuse_packet(GstAdvAudioDec *self, const GstCaps *wanted)
{
    const AdvsAudioFormat *format = self->packet->format;
    const bool is_pcm = format->kind == ADVS_AUDIO_PCM;
    if (!gst_pad_has_current_caps(self->parent.srcpad))
        return refuse(self, format->codec,
                      is_pcm ? "put audioconvert and audioresample before it"
                             : "use that format's parser, or set pcm to keep the bursts");
    g_autofree char *offer = g_strdup_printf(
        "a change of format: at %" GST_TIME_FORMAT " the sound becomes %s at %d Hz in %d channels",
        GST_TIME_ARGS(follower_time(&self->feed.follower, self->packet->time)), format->codec,
        format->rate, format->channels);
    return self->feed.outcome =
               report_refusal(self->parent.srcpad, offer,
                              is_pcm && takes_pcm(wanted)
                                  ? "put audioconvert, audioresample and fixed caps before it"
                                  : "'advstream audio' writes each part to a file of its own");
}

/* Sources send silence or menu sounds before a compressed stream. */
static bool awaits_compressed(const GstAdvAudioDec *self, const GstCaps *wanted)
{
    return self->packet->format->kind == ADVS_AUDIO_PCM && !self->feed.report.frames &&
           !takes_pcm(wanted);
}

static GstFlowReturn negotiate(GstAdvAudioDec *self)
{
    const AdvsAudioFormat *format = self->packet->format;
    GstPad *pad = self->parent.srcpad;
    g_autoptr(GstCaps) ours = audio_caps_of(format);
    g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(pad, NULL);
    g_autoptr(GstCaps) caps = gst_caps_intersect_full(ours, wanted, GST_CAPS_INTERSECT_FIRST);
    self->skipping = awaits_compressed(self, wanted);
    if (self->skipping)
        return GST_FLOW_OK;
    if (gst_caps_is_empty(caps))
        return refuse_packet(self, wanted);
    /* What downstream leaves open about a compressed stream stays open. */
    const bool is_pcm = format->kind == ADVS_AUDIO_PCM;
    caps = gst_caps_fixate(caps);
    if (!is_pcm)
        gst_caps_replace(&caps, ours);
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(pad);
    if (current && gst_caps_is_equal(current, caps))
        return GST_FLOW_OK;
    outbox_empty(&self->feed.outbox);
    if ((is_pcm && !gst_audio_info_from_caps(&self->pcm, caps)) || !gst_pad_set_caps(pad, caps))
        return GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : refuse_packet(self, wanted);
    send_waiting_events(self);
    return GST_FLOW_OK;
}

/* A packet leaves once the start of the next has been seen. */
static void note_latency(GstAdvAudioDec *self, GstClockTime packet_duration)
{
    GST_OBJECT_LOCK(self);
    const bool grows = 2 * packet_duration > self->latency;
    self->latency = MAX(self->latency, 2 * packet_duration);
    GST_OBJECT_UNLOCK(self);
    if (grows)
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
}

/* Positions a second; 0 while that is unknown. */
static double position_rate_of(const Feed *feed, const AdvsAudioPacket *packet)
{
    const double rate = advs_capture_info(feed->capture)->position_rate;
    return rate > 0 ? rate : packet->time > 0 ? (double)packet->position / packet->time : 0;
}

static void note_scale(Feed *feed, double rate)
{
    const int word_bytes = advs_capture_info(feed->capture)->word_bytes;
    if (word_bytes && rate > 0 && !feed->seeker.scale.word_bytes)
        seeker_set_scale(&feed->seeker, &(Scale){word_bytes, rate, .alignment = 1});
}

static GstBuffer *copy_packet(const GstAdvAudioDec *self)
{
    const AdvsAudioPacket *packet = self->packet;
    if (packet->format->kind != ADVS_AUDIO_PCM)
        return gst_buffer_new_memdup(packet->data, packet->size);
    const GstAudioFormatInfo *format = self->pcm.finfo;
    const gsize size = packet->frames * (gsize)self->pcm.bpf;
    void *samples = g_malloc(size);
    format->pack_func(format, GST_AUDIO_PACK_FLAG_NONE, packet->data, samples,
                      (gint)packet->frames * self->pcm.channels);
    return gst_buffer_new_wrapped(samples, size);
}

/* Leaves NULL in buffer if nothing of the packet is to be pushed. */
static GstFlowReturn take_packet(GstAdvAudioDec *self, GstBuffer **buffer)
{
    const AdvsAudioPacket *packet = self->packet;
    Feed *feed = &self->feed;
    const GstSegment *segment = &feed->seeker.segment;
    const Piece piece = {packet->time, (double)packet->frames / packet->format->rate,
                         .tolerance = TIMESTAMP_JITTER};
    const double rate = position_rate_of(feed, packet);
    const GstClockTime start = feed_place(feed, packet->position, rate, piece);
    const GstClockTime end =
        start + gst_util_uint64_scale_int(packet->frames, GST_SECOND, packet->format->rate);
    note_scale(feed, rate);
    note_latency(self, end - start);
    if (gst_pad_check_reconfigure(self->parent.srcpad) || !self->agreed) {
        const GstFlowReturn flow = negotiate(self);
        self->agreed = flow == GST_FLOW_OK;
        if (!self->agreed)
            return flow;
    }
    if (GST_CLOCK_TIME_IS_VALID(segment->stop) && start >= segment->stop)
        return feed->outcome = GST_FLOW_EOS;
    if (self->skipping || end <= segment->start)
        return GST_FLOW_OK;
    *buffer = copy_packet(self);
    feed_stamp(feed, *buffer, start, end, packet->new_format, packet->damaged);
    report_frames(&feed->report, packet->frames, packet->damaged);
    if (packet->format->kind == ADVS_AUDIO_PCM)
        *buffer = gst_audio_buffer_clip(*buffer, segment, self->pcm.rate, self->pcm.bpf);
    return GST_FLOW_OK;
}

static GstFlowReturn submit_input(GstBaseTransform *base, G_GNUC_UNUSED gboolean discont,
                                  GstBuffer *buffer)
{
    return feed_submit(&((GstAdvAudioDec *)base)->feed, buffer);
}

static GstFlowReturn generate_output(GstBaseTransform *base, GstBuffer **buffer)
{
    GstAdvAudioDec *self = (GstAdvAudioDec *)base;
    GstFlowReturn flow = GST_FLOW_OK;
    *buffer = NULL;
    while (flow == GST_FLOW_OK && !*buffer && (flow = feed_read(&self->feed)) == GST_FLOW_OK)
        flow = take_packet(self, buffer);
    return flow == FEED_NEEDS_INPUT ? GST_FLOW_OK : flow;
}

static GstFlowReturn drain(GstElement *element)
{
    GstAdvAudioDec *self = GST_ADV_AUDIO_DEC(element);
    GstBuffer *buffer;
    GstFlowReturn flow;
    do {
        flow = generate_output(&self->parent, &buffer);
    } while (buffer && (flow = gst_pad_push(self->parent.srcpad, buffer)) == GST_FLOW_OK);
    if (flow != GST_FLOW_EOS || !self->skipping)
        return flow;
    return refuse(self, "pcm", "no compressed stream follows it, so leave the parser out");
}

static AdvsStatus open_decoder(GstElement *element, AdvsOptions *options, AdvsError *error)
{
    GstAdvAudioDec *self = GST_ADV_AUDIO_DEC(element);
    const AdvsStatus status =
        advs_options_get(options, "decimate")
            ? ADVS_OK
            : advs_options_set(options, "decimate", DEFAULT_DECIMATION, error);
    return status == ADVS_OK
               ? advs_audio_decoder_new(&self->decoder, self->feed.capture, options, error)
               : status;
}

static AdvsStatus read_packet(GstElement *element, AdvsError *error)
{
    GstAdvAudioDec *self = (GstAdvAudioDec *)element;
    const AdvsStatus status = advs_audio_decoder_read(self->decoder, &self->packet, error);
    if (status == ADVS_OK && self->packet->new_format)
        self->agreed = false;
    return status;
}

static void close_decoder(GstElement *element)
{
    GstAdvAudioDec *self = GST_ADV_AUDIO_DEC(element);
    advs_audio_decoder_free(&self->decoder);
    self->skipping = false;
}

static const FeedClient client = {
    ADVS_FOR_AUDIO_DECODER, ADVS_PROBE_AUDIO, open_decoder, read_packet, drain, close_decoder};

static void drop_waiting_events(GstAdvAudioDec *self)
{
    while (!g_queue_is_empty(&self->waiting))
        gst_event_unref(g_queue_pop_head(&self->waiting));
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    GstAdvAudioDec *self = GST_ADV_AUDIO_DEC(base);
    if (!(event = feed_event(&self->feed, event)))
        return TRUE;
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_FLUSH_STOP) {
        drop_waiting_events(self);
    } else if (type == GST_EVENT_EOS) {
        send_waiting_events(self);
    } else if (GST_EVENT_IS_STICKY(event) && type > GST_EVENT_CAPS &&
               !gst_pad_has_current_caps(base->srcpad)) {
        g_queue_push_tail(&self->waiting, event);
        return TRUE;
    }
    return PARENT_CLASS->sink_event(base, event);
}

static gboolean src_event(GstBaseTransform *base, GstEvent *event)
{
    gboolean result;
    return seeker_handle_seek(&GST_ADV_AUDIO_DEC(base)->feed.seeker, event, &result)
               ? result
               : PARENT_CLASS->src_event(base, event);
}

static gboolean query_latency(GstAdvAudioDec *self, GstQuery *query)
{
    gboolean live;
    GstClockTime least, most;
    if (!gst_pad_peer_query(self->parent.sinkpad, query))
        return FALSE;
    gst_query_parse_latency(query, &live, &least, &most);
    GST_OBJECT_LOCK(self);
    gst_query_set_latency(query, live, least + self->latency,
                          GST_CLOCK_TIME_IS_VALID(most) ? most + self->latency : most);
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static gboolean answer(GstBaseTransform *base, GstPadDirection direction, GstQuery *query)
{
    GstAdvAudioDec *self = GST_ADV_AUDIO_DEC(base);
    GstPad *pad = direction == GST_PAD_SRC ? base->srcpad : base->sinkpad;
    gboolean result;
    if (pad == base->srcpad && GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
        return query_latency(self, query);
    if (pad == base->srcpad && seeker_handle_query(&self->feed.seeker, query, &result))
        return result;
    /* Not the base class's, which would have the caps on one side follow from the other's. */
    return gst_pad_query_default(pad, GST_OBJECT(base), query);
}

static gboolean start(GstBaseTransform *base)
{
    return feed_start(&GST_ADV_AUDIO_DEC(base)->feed);
}

static gboolean stop(GstBaseTransform *base)
{
    GstAdvAudioDec *self = GST_ADV_AUDIO_DEC(base);
    feed_stop(&self->feed);
    drop_waiting_events(self);
    GST_OBJECT_LOCK(self);
    self->latency = 0;
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         GParamSpec *spec)
{
    properties_set(&GST_ADV_AUDIO_DEC(object)->feed.properties, spec, value);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    feed_get_property(&GST_ADV_AUDIO_DEC(object)->feed, id, value, spec);
}

static void finalize(GObject *object)
{
    feed_clear(&GST_ADV_AUDIO_DEC(object)->feed);
    G_OBJECT_CLASS(PARENT_CLASS)->finalize(object);
}

static void gst_adv_audio_dec_init(GstAdvAudioDec *self)
{
    feed_init(&self->feed, GST_ELEMENT(self), &client, self->parent.sinkpad, self->parent.srcpad);
    stall_watch(&self->feed);
}

static void gst_adv_audio_dec_class_init(GstAdvAudioDecClass *class)
{
    GObjectClass *object = G_OBJECT_CLASS(class);
    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;

    GstElementClass *element = GST_ELEMENT_CLASS(class);
    gst_element_class_set_static_metadata(
        element, "ADV audio port decoder", "Codec/Decoder/Audio",
        "Turns a capture of the audio pins into PCM or a compressed stream", PLUGIN_AUTHOR);
    feed_class_init(element, &client);
    plugin_add_pad(element, GST_PAD_SRC, audio_caps_new());

    GstBaseTransformClass *transform = GST_BASE_TRANSFORM_CLASS(class);
    transform->start = start;
    transform->stop = stop;
    transform->submit_input_buffer = submit_input;
    transform->generate_output = generate_output;
    transform->sink_event = sink_event;
    transform->src_event = src_event;
    transform->query = answer;
}
