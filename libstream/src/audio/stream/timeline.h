/* Turns what looked like frames into an unbroken stream: it locks onto a format, drops what does
 * not fit it, puts silence where frames are missing, and posts one event for each bad stretch. */
#ifndef ADVS_AUDIO_TIMELINE_H
#define ADVS_AUDIO_TIMELINE_H

#include "audio/context.h"
#include "audio/frames.h"

typedef struct DamagedStretch {
    Damage damage;
    int line;
    uint64_t position;
    int64_t index, frames;
} DamagedStretch;

typedef struct Timeline {
    bool locked;
    bool part_over; /* the stream stops until this is cleared, since its format changes */
    bool after_gap; /* the capture itself has a hole of unknown length before the next frame */
    Frame format;
    double first_period, period; /* in positions: as the part began, and lately */
    int averaged;                /* frames behind period */
    uint64_t end;                /* of the latest frame */
    int64_t index;               /* of the next frame */
    int64_t silence;             /* frames still to put in */
    DamagedStretch stretch;
} Timeline;

/* Moves frames until in runs low, out holds limit, or the part is over. With final, nothing follows
 * on from in. Out has room. Returns whether anything was done. */
bool advs_timeline_feed(Timeline *timeline, AudioContext *context, FrameQueue *in, bool final,
                        FrameQueue *out, size_t limit);

/* Posts what remains to be said at the capture's end. */
void advs_timeline_finish(Timeline *timeline, AudioContext *context);

#endif
