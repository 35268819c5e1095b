/* The one place where capture positions become frame times, lost frames and changes of rate. */
#ifndef ADVS_VIDEO_TIMELINE_H
#define ADVS_VIDEO_TIMELINE_H

#include "video/geometry/geometry.h"

/* The members that AdvsVideoFrame also has mean the same. */
typedef struct FrameTime {
    AVRational rate;
    bool rate_assumed;
    const Timing *timing; /* may be NULL */
    double time, play_time, duration, period;
    int64_t slot, frames_lost;
    bool discontinuous;
} FrameTime;

typedef struct Timeline {
    const VideoSetup *setup;
    const EventSink *events; /* It also knows the capture's rate. */
    bool has_frames;
    FrameTime last;

    double word_time; /* positions a word */
    double pace;      /* as measure_pace() found it when the rate was set */
    bool wanders;     /* The pace has been seen to drift, so a small step in it means nothing. */
    int periods_kept; /* frames that have come a period after the one before */
    bool is_periodic; /* Frames are known to keep the period, so lost ones can be counted. */
    double origin;    /* the position at which the last frame's top row started, or would have */
    bool after_gap;   /* The capture has a gap since then. */
    uint64_t resumed; /* where lines that made no frame have started since then; else 0 */

    double counted_from; /* the time of this slot, from which frames of one rate are counted */
    int64_t counted_from_slot;
} Timeline;

void advs_timeline_init(Timeline *timeline, const VideoSetup *setup, const EventSink *events);

/* Times a picture, and posts the frames lost before it. It posts a new rate too, but not for
 * the first frame of a size, which resized marks. The result lasts until the next call. */
const FrameTime *advs_timeline_place(Timeline *timeline, const FramePlan *plan, bool resized);

/* For lines that are left out. */
void advs_timeline_pass(Timeline *timeline, const FramePlan *plan);

/* Whether whole frames fail to come between the last one placed and this position. */
bool advs_timeline_loses_frames(const Timeline *timeline, uint64_t position);

/* Posts the frames that should have come before the capture ended at this position. */
void advs_timeline_end(const Timeline *timeline, uint64_t position);

#endif
