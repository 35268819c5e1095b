/* Where a capture's events go. */
#ifndef ADVS_CAPTURE_SINK_H
#define ADVS_CAPTURE_SINK_H

#include <advstream/capture.h>

#include "base/event.h"

/* Where the capture's readers and clock recovery post events, and decoders post theirs. A decoder
 * may put its own callback here while it lives, to add frame and line. */
EventSink *advs_capture_sink(AdvsCapture *capture);

/* The caller's callback, which advs_capture_sink() passes events to unless it was replaced. */
const EventSink *advs_capture_user_sink(AdvsCapture *capture);

#endif
