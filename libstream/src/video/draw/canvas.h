/* The frame being made: its format, its memory, and which of its rows comes next. */
#ifndef ADVS_VIDEO_CANVAS_H
#define ADVS_VIDEO_CANVAS_H

#include <advstream/video.h>

#include "video/draw/painter.h"

typedef struct FrameShape {
    int width, height; /* before any crop */
    bool interlaced;
    int full_height; /* of the standard frame that a few lines come from; else height */
} FrameShape;

/* A picture's memory. */
typedef struct Sheet {
    AdvsPicture picture;
    PlaneLayout layout;
    void *memory; /* ours, or else */
    void *buffer; /* the allocator's */
} Sheet;

typedef struct Canvas {
    const VideoSetup *setup;
    ColorSetup *color;
    AdvsFrameAllocator allocator;
    int thread_count;
    Painter painter;

    FrameShape shape;
    Crop crop; /* all of the frame if none was asked for */
    const char *pix_fmt;
    Sheet sheet;
    bool is_new; /* no frame of this format has been finished */

    bool begun, discarding;
    int rows_drawn; /* in bus order: a field after a field */
} Canvas;

void advs_canvas_release(Canvas *canvas);

/* Starts a frame, whose picture becomes the canvas's. With discard, nothing is really drawn. */
AdvsStatus advs_canvas_begin(Canvas *canvas, const FrameShape *shape, bool discard,
                             AdvsVideoFrame *frame, AdvsError *error);

/* The row of the frame that is drawn next, or the height when all have been. */
int advs_canvas_next_y(const Canvas *canvas);

/* Draws the next row; what the words do not reach is black. */
void advs_canvas_draw(Canvas *canvas, const uint8_t *words, uint32_t length);

/* Blackens the rows not drawn, and hands an allocator's buffer over to the frame. */
AdvsStatus advs_canvas_finish(Canvas *canvas, AdvsVideoFrame *frame, AdvsError *error);

/* For a frame that turns out to have another shape than it was begun with: takes the finished
 * picture off the canvas, so that rows can be copied from it into the next. */
AdvsStatus advs_canvas_take(Canvas *canvas, Sheet *sheet, AdvsError *error);
bool advs_canvas_copy_row(Canvas *canvas, int y, const Sheet *from, int from_y);
void advs_canvas_drop(const Canvas *canvas, Sheet *sheet);

#endif
