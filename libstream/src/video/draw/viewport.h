/* Which pixels of a frame make the picture: the options "view", "repeat", "crop" and "aspect". */
#ifndef ADVS_VIDEO_VIEWPORT_H
#define ADVS_VIDEO_VIEWPORT_H

#include "color/rows.h"
#include "video/setup.h"

/* A frame as it is on the bus. */
typedef struct FrameShape {
    int width, height;
    bool interlaced;
    int full_height; /* of the frame that a few lines come from, as far as known; else height */
    bool has_blanking;
    const Timing *eye; /* of each eye in a frame-packed 3D frame; else NULL */
} FrameShape;

static inline bool advs_same_shape(const FrameShape *a, const FrameShape *b)
{
    return a->width == b->width && a->height == b->height && a->interlaced == b->interlaced;
}

typedef struct Viewport {
    BusFormat format; /* of the picture */
    int first_pixel;  /* in a line of the bus */
    AVRational pixel_aspect;

    int crop_y;
    int eye_top;    /* the frame's row at which the chosen eye starts */
    int eye_rows;   /* in each of its fields, when those are packed apart; else 0 */
    int field_step; /* from one of those fields to the other */
} Viewport;

AdvsStatus advs_viewport_init(Viewport *viewport, const VideoSetup *setup, const FrameShape *shape,
                              AdvsError *error);

/* The picture's row for a row of the frame, or -1 if it is not shown. */
int advs_viewport_row(const Viewport *viewport, int y);

#endif
