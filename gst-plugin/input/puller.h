/* Drives a sink pad from a file in large reads. Left to push, filesrc would spend longer on its
 * 4 KB buffers than the library does on decoding them. The pad's chain and event functions see
 * just what a pushing source would send. */
#ifndef GST_ADV_PULLER_H
#define GST_ADV_PULLER_H

#include "plugin.h"

/* Guarded by the pad's stream lock. */
typedef struct Puller {
    GstPad *sink, *source;
    GstPadActivateModeFunction inherited_activate_mode;
    guint64 offset;
    guint32 seqnum;
    bool stream_started, segment_sent;
} Puller;

/* Takes the sink pad's element_private. */
void puller_init(Puller *puller, GstPad *sink, GstPad *source);

/* A flushing seek to a byte, whether the pad pulls or is pushed to. */
bool puller_seek(Puller *puller, guint64 offset, guint32 seqnum);

#endif
