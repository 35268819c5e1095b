#include "input/seeker.h"

/* Behind a tee, the decoder that seeks last decides where all of them start. This much suits any
 * audio, and video down to 15 frames a second. */
#define LEAST_LEAD_IN 0.2

void seeker_init(Seeker *seeker, GstElement *owner, GstPad *sink, GstPad *source)
{
    seeker->owner = owner;
    puller_init(&seeker->puller, sink, source);
    seeker_reset(seeker);
}

void seeker_reset(Seeker *seeker)
{
    GST_OBJECT_LOCK(seeker->owner);
    seeker->scale = (Scale){0};
    seeker->upstream_is_timed = false;
    seeker->seek_seqnum = GST_SEQNUM_INVALID;
    gst_segment_init(&seeker->segment, GST_FORMAT_TIME);
    GST_OBJECT_UNLOCK(seeker->owner);
}

void seeker_set_scale(Seeker *seeker, const Scale *scale)
{
    GST_OBJECT_LOCK(seeker->owner);
    const bool is_news = scale->word_bytes && !seeker->scale.word_bytes;
    seeker->scale = *scale;
    GST_OBJECT_UNLOCK(seeker->owner);
    if (is_news)
        gst_element_post_message(seeker->owner,
                                 gst_message_new_duration_changed(GST_OBJECT(seeker->owner)));
}

void seeker_advance(Seeker *seeker, GstClockTime position)
{
    GST_OBJECT_LOCK(seeker->owner);
    GstSegment *segment = &seeker->segment;
    segment->position = CLAMP(position, segment->start, segment->stop);
    GST_OBJECT_UNLOCK(seeker->owner);
}

static Seeker snapshot(const Seeker *seeker)
{
    GST_OBJECT_LOCK(seeker->owner);
    const Seeker copy = {.scale = seeker->scale,
                         .upstream_is_timed = seeker->upstream_is_timed,
                         .segment = seeker->segment};
    GST_OBJECT_UNLOCK(seeker->owner);
    return copy;
}

static Entry entry_at(const Scale *scale, guint64 offset)
{
    if (!offset || !scale->word_bytes)
        return (Entry){0};
    const guint64 step = MAX(scale->alignment, 1) * (guint64)scale->word_bytes;
    const guint64 skip = (step - offset % step) % step;
    const guint64 word = (offset + skip) / (guint64)scale->word_bytes;
    return (Entry){skip, word, clock_time_of(scale_time_of(scale, (double)word))};
}

GstEvent *seeker_enter(Seeker *seeker, GstEvent *event, bool flushed, Entry *entry)
{
    const GstSegment *input;
    GstSegment *output = &seeker->segment;
    const guint32 seqnum = gst_event_get_seqnum(event);
    gst_event_parse_segment(event, &input);

    GST_OBJECT_LOCK(seeker->owner);
    seeker->upstream_is_timed = input->format == GST_FORMAT_TIME;
    *entry = entry_at(&seeker->scale, input->format == GST_FORMAT_BYTES ? input->start : 0);
    if (seeker->upstream_is_timed) {
        *output = *input;
        entry->time = input->start;
    } else if (seqnum == seeker->seek_seqnum) {
        *output = seeker->sought;
    } else {
        const guint64 played =
            flushed ? 0 : gst_segment_to_running_time(output, GST_FORMAT_TIME, output->position);
        gst_segment_init(output, GST_FORMAT_TIME);
        output->start = output->time = output->position = entry->time;
        output->base = GST_CLOCK_TIME_IS_VALID(played) ? played : 0;
    }
    GstEvent *replacement = gst_event_new_segment(output);
    GST_OBJECT_UNLOCK(seeker->owner);

    gst_event_set_seqnum(replacement, seqnum);
    gst_event_unref(event);
    return replacement;
}

static GstClockTime find_duration(const Seeker *seeker, const Scale *scale)
{
    gint64 bytes;
    if (!scale->word_bytes ||
        !gst_pad_peer_query_duration(seeker->puller.sink, GST_FORMAT_BYTES, &bytes) || bytes < 0)
        return GST_CLOCK_TIME_NONE;
    const double seconds = scale_time_of(scale, (double)bytes / scale->word_bytes);
    return clock_time_of(scale->granularity > 0
                             ? round(seconds / scale->granularity) * scale->granularity
                             : seconds);
}

/* Where there is no telling, the file is decoded from its start, and the segment does the rest. */
static guint64 offset_for(const Scale *scale, GstClockTime time)
{
    if (!scale->word_bytes || !scale->alignment)
        return 0;
    const double seconds = (double)time / GST_SECOND - MAX(scale->lead_in, LEAST_LEAD_IN);
    const guint64 word = (guint64)CLAMP(scale->origin + seconds * scale->rate, 0, 0x1p59);
    return word / scale->alignment * scale->alignment * (guint64)scale->word_bytes;
}

static bool seek(Seeker *seeker, GstEvent *event, Seeker *now)
{
    gdouble rate;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType start_type, stop_type;
    gint64 start, stop;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
    now->segment.duration = find_duration(seeker, &now->scale);
    if (format != GST_FORMAT_TIME || rate <= 0 || !(flags & GST_SEEK_FLAG_FLUSH) ||
        (flags & GST_SEEK_FLAG_SEGMENT) ||
        !gst_segment_do_seek(&now->segment, rate, format, flags, start_type, (guint64)start,
                             stop_type, (guint64)stop, NULL))
        return false;

    const guint32 seqnum = gst_event_get_seqnum(event);
    GST_OBJECT_LOCK(seeker->owner);
    /* Each sink after a tee sends the same seek. */
    const bool is_repeat = seqnum == seeker->seek_seqnum;
    seeker->sought = now->segment;
    seeker->seek_seqnum = seqnum;
    GST_OBJECT_UNLOCK(seeker->owner);
    if (is_repeat ||
        puller_seek(&seeker->puller, offset_for(&now->scale, now->segment.start), seqnum))
        return true;
    GST_OBJECT_LOCK(seeker->owner);
    seeker->seek_seqnum = GST_SEQNUM_INVALID;
    GST_OBJECT_UNLOCK(seeker->owner);
    return false;
}

bool seeker_handle_seek(Seeker *seeker, GstEvent *event, gboolean *result)
{
    Seeker now = snapshot(seeker);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK || now.upstream_is_timed)
        return false;
    *result = seek(seeker, event, &now);
    gst_event_unref(event);
    return true;
}

static gboolean upstream_seeks(const Seeker *seeker)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
    gboolean seekable = FALSE;
    if (gst_pad_peer_query(seeker->puller.sink, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    return seekable;
}

/* Upstream's bytes mean nothing after decoding, so only questions about time get an answer. */
bool seeker_handle_query(Seeker *seeker, GstQuery *query, gboolean *result)
{
    const Seeker now = snapshot(seeker);
    GstFormat format;
    GstClockTime time;
    if (now.upstream_is_timed)
        return false;
    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_POSITION:
        gst_query_parse_position(query, &format, NULL);
        *result = format == GST_FORMAT_TIME;
        if (*result)
            gst_query_set_position(query, format, (gint64)now.segment.position);
        return true;
    case GST_QUERY_DURATION:
        gst_query_parse_duration(query, &format, NULL);
        time = find_duration(seeker, &now.scale);
        *result = format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID(time);
        if (*result)
            gst_query_set_duration(query, format, (gint64)time);
        return true;
    case GST_QUERY_SEEKING:
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        *result = TRUE;
        if (format == GST_FORMAT_TIME && upstream_seeks(seeker))
            gst_query_set_seeking(query, format, TRUE, 0,
                                  (gint64)find_duration(seeker, &now.scale));
        else
            gst_query_set_seeking(query, format, FALSE, -1, -1);
        return true;
    default:
        return false;
    }
}
