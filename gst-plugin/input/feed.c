#include "input/feed.h"

#include <string.h>

enum { PROPERTY_STATS = 1 };

void feed_class_init(GstElementClass *element, const FeedClient *client)
{
    GObjectClass *object = G_OBJECT_CLASS(element);
    properties_install(object, ADVS_FOR_CAPTURE | client->user);
    g_object_class_install_property(
        object, PROPERTY_STATS,
        g_param_spec_boxed("stats", "stats", "counts of frames, damaged buffers and events",
                           GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
    /* The library tells formats by their content, and raw words can pass for anything. */
    plugin_add_pad(element, GST_PAD_SINK, gst_caps_new_any());
}

void feed_init(Feed *feed, GstElement *owner, const FeedClient *client, GstPad *sink,
               GstPad *source)
{
    feed->owner = owner;
    feed->client = client;
    properties_init(&feed->properties, owner);
    report_init(&feed->report, owner);
    seeker_init(&feed->seeker, owner, sink, source);
    follower_init(&feed->follower);
    outbox_init(&feed->outbox, sink, source);
}

void feed_clear(Feed *feed)
{
    advs_options_free(&feed->options);
    properties_clear(&feed->properties);
    report_clear(&feed->report);
    follower_clear(&feed->follower);
    outbox_clear(&feed->outbox);
}

void feed_get_property(Feed *feed, guint id, GValue *value, const GParamSpec *spec)
{
    if (id == PROPERTY_STATS)
        g_value_take_boxed(value, report_stats(&feed->report));
    else
        properties_get(&feed->properties, spec, value);
}

static void release_input(Feed *feed)
{
    if (feed->input)
        gst_buffer_unmap(feed->input, &feed->input_map);
    gst_clear_buffer(&feed->input);
}

static void close_capture(Feed *feed)
{
    feed->client->close(feed->owner);
    advs_probe_free(&feed->probe);
    advs_capture_free(&feed->capture);
    release_input(feed);
    feed->decoding = feed->ended = feed->given_up = false;
    feed->outcome = GST_FLOW_OK;
    feed->expected = GST_CLOCK_TIME_NONE;
}

static GstFlowReturn fail(Feed *feed, AdvsStatus status, const AdvsError *error)
{
    AdvsError told = *error;
    if (feed->given_up)
        g_strlcat(told.message,
                  ". The rest of the capture was not read, because the tee's other branch waits "
                  "for this one; if the signal comes later, put 'queue max-size-time=0 "
                  "max-size-bytes=0 max-size-buffers=0' after each decoder",
                  sizeof(told.message));
    return feed->outcome = report_failure(feed->owner, status, &told);
}

static void forget_stream(Feed *feed)
{
    advs_options_free(&feed->options);
    feed->detected = false;
    seeker_set_scale(&feed->seeker, &(Scale){0});
}

bool feed_start(Feed *feed)
{
    feed_stop(feed);
    report_reset(&feed->report);
    return properties_check(&feed->properties);
}

void feed_stop(Feed *feed)
{
    outbox_stop(&feed->outbox);
    close_capture(feed);
    forget_stream(feed);
    seeker_reset(&feed->seeker);
    feed->entry = (Entry){0};
}

static void on_event(void *opaque, const AdvsEvent *event)
{
    Feed *feed = opaque;
    AdvsEvent in_file = *event;
    in_file.position += feed->entry.word;
    report_event(&feed->report, &in_file,
                 event->time < 0 ? GST_CLOCK_TIME_NONE
                                 : follower_time(&feed->follower, event->time));
}

static GstFlowReturn open_capture(Feed *feed)
{
    AdvsError error;
    if (feed->capture || feed->outcome != GST_FLOW_OK)
        return feed->outcome;
    AdvsStatus status = ADVS_OK;
    if (!feed->detected) {
        advs_options_free(&feed->options);
        status = properties_to_options(&feed->properties, &feed->options, &error);
        if (status == ADVS_OK)
            status = report_settings(feed->owner, feed->options, feed->client->user, &error);
    }
    /* The middle of a raw file may happen to look like some other format. */
    if (status == ADVS_OK && feed->entry.word)
        status = advs_options_set(feed->options, "input-format", "raw", &error);
    if (status == ADVS_OK)
        status = advs_capture_new(&feed->capture, feed->options, &error);
    if (status != ADVS_OK)
        return fail(feed, status, &error);
    advs_capture_on_event(feed->capture, on_event, feed);
    follower_restart(&feed->follower, feed->entry.time);
    outbox_start(&feed->outbox);
    return GST_FLOW_OK;
}

static AdvsStatus detect(Feed *feed, AdvsError *error)
{
    const unsigned goal = feed->client->goal;
    const AdvsProbeResult *result;
    AdvsStatus status =
        feed->probe ? ADVS_OK
                    : advs_probe_new(&feed->probe, feed->capture, feed->options, goal, error);
    if (status == ADVS_OK)
        status = advs_probe_run(feed->probe, &result, error);
    if (status != ADVS_OK)
        return status;
    status = detection_apply(feed->owner, feed->probe, result, &feed->options, error);
    advs_probe_free(&feed->probe);
    feed->detected = status == ADVS_OK;
    return status;
}

static AdvsStatus read_client(Feed *feed, AdvsError *error)
{
    AdvsStatus status = feed->detected ? ADVS_OK : detect(feed, error);
    if (status == ADVS_OK && !feed->decoding)
        status = feed->client->open(feed->owner, feed->options, error);
    feed->decoding = status == ADVS_OK;
    return feed->decoding ? feed->client->read(feed->owner, error) : status;
}

GstFlowReturn feed_read(Feed *feed)
{
    AdvsError error;
    AdvsStatus status;
    if (feed->outcome != GST_FLOW_OK)
        return feed->outcome;
    if (!feed->input && !feed->ended)
        return FEED_NEEDS_INPUT;
    while ((status = read_client(feed, &error)) == ADVS_AGAIN && feed->ended)
        continue;
    if (status == ADVS_OK)
        return GST_FLOW_OK;
    release_input(feed);
    if (status == ADVS_AGAIN)
        return FEED_NEEDS_INPUT;
    /* The client has stopped the library, for a reason of downstream's. */
    if (feed->outcome != GST_FLOW_OK)
        return feed->outcome;
    /* A seek may go past the last of the signal. */
    if (status == ADVS_END || (status == ADVS_ERR_NO_SIGNAL && feed->entry.word))
        return feed->outcome = GST_FLOW_EOS;
    return fail(feed, status, &error);
}

/* Input is left over only when downstream refused a buffer. The rest of its output goes too. */
static void use_up_input(Feed *feed)
{
    while (feed->input && feed_read(feed) == GST_FLOW_OK)
        feed->expected = GST_CLOCK_TIME_NONE;
}

GstFlowReturn feed_submit(Feed *feed, GstBuffer *buffer)
{
    g_autoptr(GstBuffer) input = buffer;
    feed->last_input = g_get_monotonic_time();
    use_up_input(feed);
    if (!feed->capture && feed->seeker.upstream_is_timed && GST_BUFFER_PTS_IS_VALID(input))
        feed->entry.time = GST_BUFFER_PTS(input);
    if (open_capture(feed) != GST_FLOW_OK)
        return feed->outcome;
    if (feed->seeker.upstream_is_timed)
        follower_note(&feed->follower, input);
    if (GST_BUFFER_IS_DISCONT(input))
        feed->expected = GST_CLOCK_TIME_NONE;

    const gsize size = gst_buffer_get_size(input), skip = MIN(feed->entry.skip, size);
    feed->entry.skip -= skip;
    if (skip == size)
        return GST_FLOW_OK;
    if (!gst_buffer_map(input, &feed->input_map, GST_MAP_READ))
        return fail(feed, ADVS_ERR_IO, &(AdvsError){"cannot map an input buffer for reading"});
    feed->input = g_steal_pointer(&input);
    advs_capture_push(feed->capture, feed->input_map.data + skip, size - skip);
    return GST_FLOW_OK;
}

/* An event has no flow to return. A branch that is not linked is no error, though. */
static void check_flow(const Feed *feed, GstFlowReturn flow)
{
    if (flow != GST_FLOW_NOT_LINKED)
        report_flow(feed->owner, flow);
}

static void finish_capture(Feed *feed)
{
    use_up_input(feed);
    if (open_capture(feed) != GST_FLOW_OK)
        return;
    advs_capture_end(feed->capture);
    feed->ended = true;
    check_flow(feed, feed->client->drain(feed->owner));
}

void feed_give_up(Feed *feed)
{
    feed->given_up = true;
    /* The library says what the pins do show once its input has ended. */
    if (!GST_CLOCK_TIME_IS_VALID(feed->expected))
        finish_capture(feed);
    if (feed->outcome != GST_FLOW_ERROR)
        fail(feed, ADVS_ERR_NO_SIGNAL, &(AdvsError){"the signal is absent for too long"});
}

/* The bytes to come do not follow on from the last. */
static void break_off(Feed *feed)
{
    if (feed->capture && !feed->ended)
        finish_capture(feed);
    close_capture(feed);
}

static GstEvent *take_event(Feed *feed, GstEvent *event)
{
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
        gst_event_unref(event);
        return NULL;
    case GST_EVENT_STREAM_START:
        break_off(feed);
        forget_stream(feed);
        return event;
    case GST_EVENT_SEGMENT:
        break_off(feed);
        event = seeker_enter(&feed->seeker, event, feed->flushed, &feed->entry);
        feed->flushed = false;
        return event;
    case GST_EVENT_EOS:
        /* With no input at all, the library has the words for that. */
        if (feed->capture || !feed->report.frames)
            finish_capture(feed);
        return event;
    case GST_EVENT_FLUSH_STOP:
        close_capture(feed);
        feed->entry = (Entry){0};
        feed->flushed = true;
        return event;
    default:
        return event;
    }
}

GstEvent *feed_event(Feed *feed, GstEvent *event)
{
    event = take_event(feed, event);
    if (event && GST_EVENT_IS_SERIALIZED(event))
        check_flow(feed, outbox_empty(&feed->outbox));
    return event;
}

/* Only in raw words does a position tell which byte of the input it came from. Otherwise 0. */
static double bytes_per_position(const Feed *feed)
{
    const AdvsCaptureInfo *capture = advs_capture_info(feed->capture);
    const char *packed_bits = advs_options_get(feed->options, "word-bits");
    if (packed_bits && strcmp(capture->format, "raw") == 0)
        return (double)g_ascii_strtoull(packed_bits, NULL, 0) / 8;
    return capture->word_bytes;
}

GstClockTime feed_place(Feed *feed, guint64 position, double rate, Piece piece)
{
    const double size = bytes_per_position(feed);
    piece.byte = (double)position * size;
    piece.bytes_per_second = rate * size;
    return follower_place(&feed->follower, &piece);
}

void feed_stamp(Feed *feed, GstBuffer *buffer, GstClockTime start, GstClockTime end,
                bool after_break, bool damaged)
{
    GST_BUFFER_PTS(buffer) = start;
    GST_BUFFER_DURATION(buffer) = end - start;
    if (after_break || !GST_CLOCK_TIME_IS_VALID(feed->expected) ||
        (GstClockTime)ABS(GST_CLOCK_DIFF(feed->expected, start)) > (end - start) / 2)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    if (damaged)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
    feed->expected = end;
    seeker_advance(&feed->seeker, end);
}
