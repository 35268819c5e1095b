#include "video/clock.h"

#include <string.h>

/* One that the seek cuts, and one in case the estimate is off. */
enum { LEAD_IN_FRAMES = 3 };

void video_clock_restart(VideoClock *clock, const Feed *feed)
{
    const Anchor known = feed->seeker.scale.word_bytes ? clock->for_seeks : (Anchor){0};
    *clock = (VideoClock){feed->entry.word ? known : (Anchor){0}, known, .restarted = true};
}

static bool counts_frames(const Feed *feed)
{
    return advs_capture_info(feed->capture)->position_rate <= 0 ||
           advs_options_get(feed->options, "fps");
}

static GstClockTime counted_time(const VideoClock *clock, gint64 count)
{
    const GstClockTime span =
        gst_util_uint64_scale((guint64)ABS(count), (guint64)clock->anchor.rate_den * GST_SECOND,
                              (guint64)clock->anchor.rate_num);
    return count < 0 ? clock->anchor.time - MIN(span, clock->anchor.time)
                     : clock->anchor.time + span;
}

/* Decoding may start anywhere only if the signal itself shows where frames do. */
static guint64 find_alignment(const VideoClock *clock, const Feed *feed,
                              const AdvsVideoFrame *frame)
{

    if (strcmp(frame->sync, "none") == 0)
        return clock->anchor.word == 0 ? (guint64)clock->anchor.frame_words : 0;
    return strcmp(frame->sync, "de") != 0 || !advs_options_get(feed->options, "size");
}

static void publish_scale(const VideoClock *clock, Feed *feed, const AdvsVideoFrame *frame)
{
    const AdvsCaptureInfo *capture = advs_capture_info(feed->capture);
    const double period = (double)frame->rate_den / frame->rate_num;
    Scale scale = {capture->word_bytes, capture->position_rate,
                   .alignment = find_alignment(clock, feed, frame),
                   .lead_in = LEAD_IN_FRAMES * period};
    if (counts_frames(feed)) {
        scale.rate = clock->anchor.frame_words / period;
        scale.origin = clock->anchor.word - scale.rate * (double)clock->anchor.time / GST_SECOND;
        scale.granularity = period;
    }
    /* Frames are selected by a count from the start. */
    if (scale.rate > 0 && !advs_options_get(feed->options, "frames"))
        seeker_set_scale(&feed->seeker, &scale);
}

static void measure(VideoClock *clock, Feed *feed, const AdvsVideoFrame *frame, guint64 word)
{
    Anchor *anchor = &clock->anchor;
    const bool is_whole = !frame->partial && !frame->damaged;
    if (is_whole && clock->last_was_whole) {
        anchor->frame_words = (double)(word - clock->last_word);
        anchor->word = (double)word - (double)clock->count * anchor->frame_words;
        clock->for_seeks = *anchor;
    }
    clock->last_word = word;
    clock->last_was_whole = is_whole;
    publish_scale(clock, feed, frame);
}

void video_clock_time(VideoClock *clock, Feed *feed, const AdvsVideoFrame *frame,
                      GstClockTime *start, GstClockTime *end)
{
    Anchor *anchor = &clock->anchor;
    const guint64 word = feed->entry.word + frame->position;
    const GstClockTime measured = feed->entry.time + clock_time_of(frame->time);
    if (clock->restarted && anchor->frame_words > 0)
        clock->count = llround(((double)word - anchor->word) / anchor->frame_words);
    if (frame->rate_num != anchor->rate_num || frame->rate_den != anchor->rate_den) {
        *anchor = (Anchor){anchor->rate_num ? counted_time(clock, clock->count) : measured,
                           (double)word, frame->rate_num, frame->rate_den};
        clock->count = 0;
        clock->last_was_whole = false;
    }
    if (clock->for_seeks.frame_words <= 0)
        measure(clock, feed, frame, word);
    clock->restarted = false;

    *start = counted_time(clock, clock->count++);
    *end = counted_time(clock, clock->count);
    if (!counts_frames(feed)) {
        *end = measured + (*end - *start);
        *start = measured;
    }
}

bool video_clock_wants_frame(const VideoClock *clock, const Feed *feed)
{
    gint64 bytes;
    return clock->count == 1 && clock->for_seeks.frame_words <= 0 &&
           advs_capture_info(feed->capture)->word_bytes &&
           gst_pad_peer_query_duration(feed->seeker.puller.sink, GST_FORMAT_BYTES, &bytes) &&
           bytes > 0;
}
