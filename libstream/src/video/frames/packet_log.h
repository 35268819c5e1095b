/* Collects the ancillary packets between lines, and holds them until their frame is known. */
#ifndef ADVS_VIDEO_PACKET_LOG_H
#define ADVS_VIDEO_PACKET_LOG_H

#include <advstream/video.h>

#include "video/bus/captions.h"
#include "video/geometry/geometry.h"

typedef struct HeldPacket HeldPacket;

typedef struct PacketLog {
    AdvsAncillaryCallback callback; /* With none, nothing is looked for. */
    void *opaque;
    PacketReader reader;
    CaptionReader captions;
    uint64_t cursor; /* the next word to look at */
    HeldPacket *packets;
    size_t count, capacity;
} PacketLog;

/* A log starts as all zeros. These two may come in either order. */
void advs_packet_log_listen(PacketLog *log, AdvsAncillaryCallback callback, void *opaque);
void advs_packet_log_start(PacketLog *log, const VideoSetup *setup, const Wiring *wiring);
void advs_packet_log_release(PacketLog *log);

/* Searches up to a line of active video, and goes on after it. False when out of memory. */
bool advs_packet_log_pass_line(PacketLog *log, const Window *window, const Line *line);

/* Searches what is left of the window. keep_from gets the first word that is still needed. */
bool advs_packet_log_catch_up(PacketLog *log, const Window *window, uint64_t *keep_from);

/* Passes on the packets up to the end of a frame. Its timing may be NULL. */
void advs_packet_log_flush_frame(PacketLog *log, const FramePlan *plan, int64_t frame,
                                 const Timing *timing);
void advs_packet_log_flush_all(PacketLog *log);

#endif
