/* Plans of frames come in; AdvsVideoFrames go out, with their events.
 *
 *     timeline (when it is) -> note (what to say of it) -> ../draw (its picture)
 *                           -> event_log (what went wrong in it)
 *                           -> packet_log (what its blanking carried)
 */
#ifndef ADVS_VIDEO_FRAMES_H
#define ADVS_VIDEO_FRAMES_H

#include "video/draw/draw.h"
#include "video/frames/event_log.h"
#include "video/frames/note.h"
#include "video/frames/packet_log.h"
#include "video/frames/timeline.h"

typedef struct FrameMaker {
    const VideoSetup *setup;
    const AdvsCapture *capture;
    Canvas *canvas;
    EventLog *log;
    PacketLog *packets;
    size_t word_bytes;
    Timeline timeline;

    Raster raster; /* of the last frame */
    FrameShape shape;
    AdvsVideoFrame frame;
    Note note;
    int64_t count;   /* of frames so far, selected or not */
    bool begun;      /* Lines of the next frame have been drawn ahead. */
    bool new_format; /* No frame of the present format has been handed out. */
} FrameMaker;

/* Everything is borrowed. */
void advs_frames_init(FrameMaker *maker, const VideoSetup *setup, const AdvsCapture *capture,
                      Canvas *canvas, EventLog *log, PacketLog *packets, size_t word_bytes);

/* Draws a line that geometry has predicted, in a frame like the last. */
AdvsStatus advs_frames_draw_ahead(FrameMaker *maker, const Line *line, AdvsError *error);

/* frame is NULL for lines that are left out, and for a frame that is not selected. */
AdvsStatus advs_frames_make(FrameMaker *maker, const FramePlan *plan, const LineFacts *facts,
                            const AdvsVideoFrame **frame, AdvsError *error);

/* Call it after the last plan of a capture. */
void advs_frames_end(const FrameMaker *maker);

#endif
