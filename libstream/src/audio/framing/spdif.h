/* Frames from one to four S/PDIF lines, each with its own clock in its edges. */
#ifndef ADVS_AUDIO_SPDIF_H
#define ADVS_AUDIO_SPDIF_H

#include "audio/context.h"
#include "audio/formats/biphase.h"
#include "audio/frames.h"

typedef struct SpdifLine {
    BiphaseClock clock;
    bool level;
    bool bounces;                  /* and that has been reported */
    uint64_t edges[BIPHASE_REACH]; /* those left over from the window before */
    size_t edge_count;
    bool has_left;
    Subframe left; /* waiting for its right */
    uint64_t left_start, left_end;
    FrameQueue frames; /* stereo, waiting for the other lines */
} SpdifLine;

typedef struct SpdifReader {
    bool running;    /* a window came just before this one */
    bool has_merged; /* a frame, since the capture or its latest piece began */
    SpdifLine lines[STEREO_LINES];
    uint64_t edges[BIPHASE_REACH + WINDOW_WORDS + WIDENED_EDGES];
} SpdifReader;

/* Queues the frames that end in the window, and advances it. False when out of memory. */
bool advs_spdif_read(SpdifReader *reader, AudioContext *context, FrameQueue *queue);
void advs_spdif_release(SpdifReader *reader);

#endif
