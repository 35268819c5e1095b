/* Behind a tee, lets a decoder's output wait without holding up its input.
 *
 * A sink that is prerolling, or a muxer, blocks one decoder until the other has delivered too. The
 * other may need a third of a second of capture for that, far more than a queue holds by default,
 * so the tee would block and the pipeline hang. Elsewhere the outbox does nothing. */
#ifndef GST_ADV_OUTBOX_H
#define GST_ADV_OUTBOX_H

#include "plugin.h"

/* How long a wait must last before it is looked into, in microseconds. */
#define STALL_TIME (2 * G_TIME_SPAN_SECOND)

typedef struct Outbox {
    void (*on_stall)(void *opaque);
    void *opaque;
    GstPad *sink, *source;
    GThread *sender; /* NULL while buffers go straight out */

    GMutex lock;
    GCond changed;
    GQueue buffers; /* the first stays until it has been pushed */
    gsize bytes;
    GstClockTime time;
    GstFlowReturn flow; /* of the last push */
    bool stopping;
} Outbox;

/* From here on it sees every buffer that is pushed on the source pad. */
void outbox_init(Outbox *outbox, GstPad *sink, GstPad *source);
void outbox_clear(Outbox *outbox);

/* The callback runs in the waiting thread, whenever no push has ended in STALL_TIME. */
void outbox_on_stall(Outbox *outbox, void (*callback)(void *opaque), void *opaque);

/* Takes effect if the sink pad shares its input with another branch. */
void outbox_start(Outbox *outbox);
void outbox_stop(Outbox *outbox);

/* Whether it is in effect, with nothing waiting. */
bool outbox_is_idle(Outbox *outbox);

/* Waits until all has been pushed, as it must before any event is. Returns how that went. */
GstFlowReturn outbox_empty(Outbox *outbox);

#endif
