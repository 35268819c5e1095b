#include "input/puller.h"

#include "common/report.h"

/* Few system calls, and still in the second-level cache when it is decoded. */
enum { READ_BYTES = 256 << 10 };

static GstEvent *numbered(GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    return event;
}

static void open_stream(Puller *puller, GstElement *element)
{
    if (!puller->stream_started) {
        g_autofree char *id = gst_pad_create_stream_id(puller->source, element, NULL);
        GstEvent *start = gst_event_new_stream_start(id);
        gst_event_set_group_id(start, gst_util_group_id_next());
        gst_pad_send_event(puller->sink, start);
    }
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    segment.start = segment.position = segment.time = puller->offset;
    gst_pad_send_event(puller->sink, numbered(gst_event_new_segment(&segment), puller->seqnum));
    puller->stream_started = puller->segment_sent = true;
}

static void pull_once(gpointer data)
{
    Puller *puller = data;
    GstElement *element = GST_PAD_PARENT(puller->sink);
    if (!puller->segment_sent)
        open_stream(puller, element);
    GstBuffer *buffer = NULL;
    GstFlowReturn flow = gst_pad_pull_range(puller->sink, puller->offset, READ_BYTES, &buffer);
    if (flow == GST_FLOW_OK) {
        puller->offset += gst_buffer_get_size(buffer);
        flow = GST_PAD_CHAINFUNC(puller->sink)(puller->sink, GST_OBJECT(element), buffer);
    }
    if (flow == GST_FLOW_OK)
        return;
    gst_pad_pause_task(puller->sink);
    if (flow == GST_FLOW_FLUSHING)
        return;
    report_flow(element, flow);
    gst_pad_send_event(puller->sink, numbered(gst_event_new_eos(), puller->seqnum));
}

static gboolean start_at(Puller *puller, guint64 offset, guint32 seqnum)
{
    puller->offset = offset;
    puller->seqnum = seqnum;
    puller->segment_sent = false;
    return gst_pad_start_task(puller->sink, pull_once, puller, NULL);
}

static gboolean activate(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    GstSchedulingFlags flags = 0;
    if (gst_pad_peer_query(pad, query))
        gst_query_parse_scheduling(query, &flags, NULL, NULL, NULL);
    const bool is_file = gst_query_has_scheduling_mode(query, GST_PAD_MODE_PULL) &&
                         (flags & GST_SCHEDULING_FLAG_SEEKABLE) &&
                         !(flags & GST_SCHEDULING_FLAG_SEQUENTIAL);
    return (is_file && gst_pad_activate_mode(pad, GST_PAD_MODE_PULL, TRUE)) ||
           gst_pad_activate_mode(pad, GST_PAD_MODE_PUSH, TRUE);
}

static gboolean activate_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    Puller *puller = gst_pad_get_element_private(pad);
    const bool pulls = mode == GST_PAD_MODE_PULL;
    if (pulls && !active)
        gst_pad_stop_task(pad);
    /* To the base class, the data is pushed either way. */
    if (puller->inherited_activate_mode &&
        !puller->inherited_activate_mode(pad, parent, GST_PAD_MODE_PUSH, active))
        return FALSE;
    puller->stream_started = false;
    return !pulls || !active || start_at(puller, 0, gst_util_seqnum_next());
}

void puller_init(Puller *puller, GstPad *sink, GstPad *source)
{
    *puller = (Puller){sink, source, GST_PAD_ACTIVATEMODEFUNC(sink)};
    gst_pad_set_element_private(sink, puller);
    gst_pad_set_activate_function(sink, activate);
    gst_pad_set_activatemode_function(sink, activate_mode);
}

/* Through the element first, since a pad that is flushing lets no event in; then upstream. */
static void send_both_ways(const Puller *puller, GstEvent *event)
{
    gst_pad_send_event(puller->sink, gst_event_ref(event));
    gst_pad_push_event(puller->sink, event);
}

bool puller_seek(Puller *puller, guint64 offset, guint32 seqnum)
{
    if (GST_PAD_MODE(puller->sink) != GST_PAD_MODE_PULL) {
        GstEvent *seek =
            gst_event_new_seek(1, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                               (gint64)offset, GST_SEEK_TYPE_SET, -1);
        return gst_pad_push_event(puller->sink, numbered(seek, seqnum));
    }
    send_both_ways(puller, numbered(gst_event_new_flush_start(), seqnum));
    gst_pad_pause_task(puller->sink);
    GST_PAD_STREAM_LOCK(puller->sink);
    send_both_ways(puller, numbered(gst_event_new_flush_stop(TRUE), seqnum));
    const bool started = start_at(puller, offset, seqnum);
    GST_PAD_STREAM_UNLOCK(puller->sink);
    return started;
}
