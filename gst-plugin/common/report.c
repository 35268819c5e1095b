#include "common/report.h"

#include <advstream/chip.h>

#define STATS_NAME "advstream-stats"

/* gst-launch-1.0 of GStreamer 1.22 waits for ever after an error that comes before its main loop
 * has started, and ours can take only microseconds to find. */
static void let_application_settle(GstElement *element)
{
    GST_OBJECT_LOCK(element);
    const bool is_playing = GST_STATE(element) == GST_STATE_PLAYING;
    GST_OBJECT_UNLOCK(element);
    if (!is_playing)
        g_usleep(G_USEC_PER_SEC / 10);
}

GstFlowReturn report_failure(GstElement *element, AdvsStatus status, const AdvsError *error)
{
    let_application_settle(element);
    /* The message may quote a damaged file. */
    g_autofree char *text = g_utf8_make_valid(error->message, -1);
    if (status == ADVS_ERR_OPTION)
        GST_ELEMENT_ERROR(element, LIBRARY, SETTINGS, ("%s", text), (NULL));
    else if (status == ADVS_ERR_NO_SIGNAL)
        GST_ELEMENT_ERROR(element, STREAM, DECODE, ("%s", text), (NULL));
    else if (status == ADVS_ERR_INPUT)
        GST_ELEMENT_ERROR(element, STREAM, FORMAT, ("%s", text), (NULL));
    else
        GST_ELEMENT_ERROR(element, RESOURCE, FAILED, ("%s", text), (NULL));
    return GST_FLOW_ERROR;
}

void report_note(GstElement *element, const char *note)
{
    g_autofree char *text = g_utf8_make_valid(note, -1);
    GST_ELEMENT_INFO(element, STREAM, DECODE, ("%s", text), (NULL));
}

static void warn_of_setting(void *element, G_GNUC_UNUSED const char *field, const char *message)
{
    GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS, ("%s", message), (NULL));
}

AdvsStatus report_settings(GstElement *element, const AdvsOptions *options, unsigned user,
                           AdvsError *error)
{
    return advs_warn_of_settings(options, user, warn_of_setting, element, error);
}

GstFlowReturn report_refusal(GstPad *source, const char *offer, const char *advice)
{
    GstElement *element = GST_PAD_PARENT(source);
    g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(source, NULL);
    let_application_settle(element);
    GST_ELEMENT_ERROR(element, CORE, NEGOTIATION,
                      ("the next element does not take %s; %s", offer, advice),
                      ("it takes %" GST_PTR_FORMAT, (void *)wanted));
    return GST_FLOW_ERROR;
}

void report_flow(GstElement *element, GstFlowReturn flow)
{
    /* Whoever returns GST_FLOW_ERROR has posted the reason. */
    if (flow != GST_FLOW_NOT_LINKED && (flow >= GST_FLOW_EOS || flow == GST_FLOW_ERROR))
        return;
    let_application_settle(element);
    GST_ELEMENT_FLOW_ERROR(element, flow);
}

void report_init(Report *report, GstElement *owner)
{
    *report = (Report){.owner = owner, .kinds = gst_structure_new_empty(STATS_NAME)};
}

void report_clear(Report *report)
{
    gst_clear_structure(&report->kinds);
}

void report_reset(Report *report)
{
    GST_OBJECT_LOCK(report->owner);
    report->frames = report->damaged = report->events = 0;
    gst_structure_remove_all_fields(report->kinds);
    GST_OBJECT_UNLOCK(report->owner);
}

void report_frames(Report *report, guint64 frames, bool damaged)
{
    GST_OBJECT_LOCK(report->owner);
    report->frames += frames;
    report->damaged += damaged;
    GST_OBJECT_UNLOCK(report->owner);
}

void report_event(Report *report, const AdvsEvent *event, GstClockTime time)
{
    guint64 count = 0;
    GST_OBJECT_LOCK(report->owner);
    report->events++;
    gst_structure_get_uint64(report->kinds, event->kind, &count);
    gst_structure_set(report->kinds, event->kind, G_TYPE_UINT64, count + 1, NULL);
    GST_OBJECT_UNLOCK(report->owner);

    g_autofree char *text = g_utf8_make_valid(event->message, -1);
    GstStructure *about = gst_structure_new(
        "advstream-event", "kind", G_TYPE_STRING, event->kind, "message", G_TYPE_STRING, text,
        "position", G_TYPE_UINT64, (guint64)event->position, "timestamp", G_TYPE_UINT64, time,
        "frame", G_TYPE_INT64, (gint64)event->frame, "line", G_TYPE_INT, event->line, NULL);
    GST_INFO_OBJECT(report->owner, "%" GST_PTR_FORMAT, (void *)about);
    gst_element_post_message(report->owner,
                             gst_message_new_element(GST_OBJECT(report->owner), about));
}

GstStructure *report_stats(const Report *report)
{
    GST_OBJECT_LOCK(report->owner);
    GstStructure *stats = gst_structure_copy(report->kinds);
    gst_structure_set(stats, "frames", G_TYPE_UINT64, report->frames, "damaged", G_TYPE_UINT64,
                      report->damaged, "events", G_TYPE_UINT64, report->events, NULL);
    GST_OBJECT_UNLOCK(report->owner);
    return stats;
}
