/* Holds events back until their frame is known, so that each can name its frame and line. */
#ifndef ADVS_VIDEO_DAMAGE_H
#define ADVS_VIDEO_DAMAGE_H

#include <advstream/capture.h>

#include "base/event.h"
#include "video/lines/lines.h"

typedef struct HeldEvent HeldEvent;

typedef struct DamageLog {
    AdvsCapture *capture;
    EventSink *sink; /* the capture's, leading here */
    EventSink replaced;
    HeldEvent *events;
    size_t count, capacity;
    size_t serial;
    bool out_of_memory; /* so an event went on without its frame and line */
} DamageLog;

void advs_damage_log_open(DamageLog *log, AdvsCapture *capture);
void advs_damage_log_close(DamageLog *log);

/* Passes on, in order, the events before a position. Those with no line of their own get that of
 * the nearest of these lines, whose rows are the frame's. frame is -1 for lines left out. */
void advs_damage_log_flush(DamageLog *log, uint64_t before, int64_t frame, const Line *lines,
                           size_t count);

#endif
