/* Lines' words come in, each with its row in the frame; a picture goes out.
 *
 *     viewport (which pixels are wanted) -> row_writer (unpack, drop repeats, convert)
 *
 * The canvas holds the picture being made: its format, its memory, and which row comes next.
 */
#ifndef ADVS_VIDEO_DRAW_H
#define ADVS_VIDEO_DRAW_H

#include <advstream/video.h>

#include "video/draw/row_writer.h"

/* A picture with its memory. */
typedef struct Sheet {
    AdvsPicture picture;
    PlaneLayout layout;
    Viewport viewport;
    void *memory; /* from malloc(), if there is no allocator */
    void *buffer; /* from the allocator */
} Sheet;

typedef struct Canvas {
    const VideoSetup *setup;
    const ColorSetup *color;
    const AdvsFrameAllocator *allocator;
    RowWriter writer;

    FrameShape shape;
    const char *pix_fmt;
    Sheet sheet;

    bool discarding;
    int rows_drawn; /* in bus order: a field after a field */
} Canvas;

/* The setups and the allocator, which may be all zeros, are borrowed. */
void advs_canvas_init(Canvas *canvas, const VideoSetup *setup, const ColorSetup *color,
                      const Wiring *wiring, const AdvsFrameAllocator *allocator, int threads);
void advs_canvas_release(Canvas *canvas);

/* Whether the sheet is already for this shape, and for the pixel format now asked for. */
bool advs_canvas_has_format(const Canvas *canvas, const FrameShape *shape);
AdvsStatus advs_canvas_set_format(Canvas *canvas, const FrameShape *shape, AdvsError *error);

/* Starts a picture. The frame is shown to the allocator; with NULL, nothing is really drawn.
 * line_bytes is the distance from one line's words to the next's, for prefetching. */
AdvsStatus advs_canvas_begin(Canvas *canvas, const AdvsVideoFrame *frame, size_t line_bytes,
                             AdvsError *error);

/* Rows come in bus order. Those passed over, and what the words do not reach, are black. */
void advs_canvas_draw(Canvas *canvas, int y, const uint8_t *words, uint32_t length);

/* The words of drawn rows may go only after this, or once the picture is finished. */
void advs_canvas_flush(Canvas *canvas);

/* Blackens the remaining rows. The allocator's buffer, if any, becomes the caller's. */
AdvsStatus advs_canvas_finish(Canvas *canvas, void **buffer, AdvsError *error);

/* For a frame that turns out not to be as it was begun: takes the picture off the canvas, so that
 * rows can be copied from it into the next. The copy is false when it cannot be exact. */
AdvsStatus advs_canvas_take(Canvas *canvas, Sheet *sheet, AdvsError *error);
bool advs_canvas_copy_row(Canvas *canvas, int y, const Sheet *from, int from_y);
void advs_canvas_drop(const Canvas *canvas, Sheet *sheet);

#endif
