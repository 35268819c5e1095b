/* What a person should know about a format that is no damage, such as how short the capture is. */
#ifndef ADVS_VIDEO_NOTE_H
#define ADVS_VIDEO_NOTE_H

#include <advstream/capture.h>

#include "video/geometry/geometry.h"

typedef struct Note {
    char text[1024];
    size_t length;
} Note;

/* Replaces the note with that for this plan's format, which is often empty. */
void advs_note_write(Note *note, const VideoSetup *setup, const AdvsCaptureInfo *capture,
                     const FramePlan *plan, const LineFacts *facts);

/* The timing that a strip or a stretch seems to have been cut from, or NULL. */
const Timing *advs_guess_timing(const VideoSetup *setup, const FramePlan *plan);

#endif
