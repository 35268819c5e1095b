/* Gives frames their times, and learns from them how the file's words relate to time. */
#ifndef GST_ADV_VIDEO_CLOCK_H
#define GST_ADV_VIDEO_CLOCK_H

#include <advstream/video.h>

#include "input/feed.h"

/* A frame from which others are counted, where the capture's clock is not used. */
typedef struct Anchor {
    GstClockTime time;
    double word;
    int rate_num, rate_den;
    double frame_words; /* from one frame to the next; 0 until measured */
} Anchor;

typedef struct VideoClock {
    Anchor anchor;
    Anchor for_seeks; /* the first to be measured, which the seeker's scale is from */
    gint64 count;     /* of the next frame, from the anchor */
    guint64 last_word;
    bool last_was_whole;
    bool restarted; /* the next frame is the first from a new decoder */
} VideoClock;

/* Call it for each new decoder. */
void video_clock_restart(VideoClock *clock, const Feed *feed);

void video_clock_time(VideoClock *clock, Feed *feed, const AdvsVideoFrame *frame,
                      GstClockTime *start, GstClockTime *end);

/* Whether a raw file's frame size in words is unknown for want of a second frame. */
bool video_clock_wants_frame(const VideoClock *clock, const Feed *feed);

#endif
