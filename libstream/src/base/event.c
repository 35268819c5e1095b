#include "base/event.h"

#include <stdarg.h>
#include <stdio.h>

void advs_post_event(const EventSink *sink, const char *kind, EventPlace place, const char *format,
                     ...)
{
    if (!sink->callback)
        return;
    char message[320];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    const AdvsEvent event = {
        .kind = kind,
        .message = message,
        .position = place.position,
        .time = sink->position_rate > 0 ? (double)place.position / sink->position_rate : -1,
        .frame = place.frame,
        .line = place.line,
    };
    sink->callback(sink->opaque, &event);
}
