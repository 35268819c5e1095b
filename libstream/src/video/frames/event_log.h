/* Holds events back until their frame is known, so that each can name its frame and line. */
#ifndef ADVS_VIDEO_EVENT_LOG_H
#define ADVS_VIDEO_EVENT_LOG_H

#include <advstream/capture.h>

#include "video/geometry/geometry.h"

typedef struct HeldEvent HeldEvent;

typedef struct EventLog {
    AdvsCapture *capture;
    EventSink *sink; /* The capture's sink, which leads here while the log is open. */
    EventSink replaced;
    HeldEvent *events;
    size_t count, capacity;
    size_t serial;
    bool out_of_memory; /* An event has gone on without its frame and line. */
} EventLog;

void advs_event_log_open(EventLog *log, AdvsCapture *capture);
void advs_event_log_close(EventLog *log);

/* Where frames are lost, sync stops and starts untidily. This drops the events of that between two
 * positions, since the loss has its own. Events of rows above bottom_row stay. */
void advs_event_log_drop_sync_faults(EventLog *log, uint64_t from, uint64_t to, int bottom_row);

/* Passes on, in order, the events up to the end of the plan's lines. Those with no row of their own
 * get that of the nearest line. frame is -1 for lines that are left out. */
void advs_event_log_flush_plan(EventLog *log, const FramePlan *plan, int64_t frame);
void advs_event_log_flush_all(EventLog *log);

#endif
