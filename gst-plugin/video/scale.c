#include "video/scale.h"

#include <string.h>

/* One frame that the seek cuts, one in case the estimate is off, and the one that is sought. */
enum { LEAD_IN_FRAMES = 3 };

static bool follows_capture_clock(const Feed *feed, const AdvsVideoFrame *frame)
{
    return advs_capture_info(feed->capture)->position_rate > 0 &&
           !advs_options_get(feed->options, "fps") && frame->play_time == frame->time;
}

double video_scale_rate(const Feed *feed, const AdvsVideoFrame *frame)
{
    return follows_capture_clock(feed, frame) ? advs_capture_info(feed->capture)->position_rate
                                              : frame->period / frame->duration;
}

/* Decoding may start anywhere only if the signal itself shows where frames do. */
static guint64 find_alignment(const Feed *feed, const AdvsVideoFrame *frame)
{
    if (strcmp(frame->sync, "none") == 0)
        return (double)frame->position == (double)frame->slot * frame->period
                   ? (guint64)frame->period
                   : 0;
    return strcmp(frame->sync, "de") != 0 || !advs_options_get(feed->options, "size");
}

void video_scale_learn(Feed *feed, const AdvsVideoFrame *frame)
{
    Scale scale = {advs_capture_info(feed->capture)->word_bytes, video_scale_rate(feed, frame),
                   .alignment = find_alignment(feed, frame),
                   .lead_in = LEAD_IN_FRAMES * frame->duration};
    const bool is_counted = !follows_capture_clock(feed, frame);
    /* The option "frames" counts from the file's start, so decoding has to start there too. */
    if (feed->seeker.scale.word_bytes || scale.rate <= 0 || (is_counted && frame->partial) ||
        advs_options_get(feed->options, "frames"))
        return;
    if (is_counted) {
        scale.origin = (double)frame->position - frame->play_time * scale.rate;
        scale.granularity = frame->duration;
    }
    seeker_set_scale(&feed->seeker, &scale);
}
