#ifndef ADVS_BASE_EVENT_H
#define ADVS_BASE_EVENT_H

#include <advstream/events.h>

#include "base/common.h"

/* Where events go. With no callback they are dropped. */
typedef struct EventSink {
    AdvsEventCallback callback;
    void *opaque;
    double position_rate; /* turns positions into times; 0 when unknown */
} EventSink;

typedef struct EventPlace {
    uint64_t position;
    int64_t frame;
    int line;
} EventPlace;

#define AT_POSITION(position) ((EventPlace){(position), -1, -1})

/* kind is one of the ADVS_EVENT constants, so a sink can keep the pointer. */
void advs_post_event(const EventSink *sink, const char *kind, EventPlace place, const char *format,
                     ...) PRINTF_LIKE(4);

#endif
