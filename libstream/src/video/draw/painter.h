/* Unpacks and converts rows into a picture, on several threads where that pays. */
#ifndef ADVS_VIDEO_PAINTER_H
#define ADVS_VIDEO_PAINTER_H

#include "base/workers.h"
#include "color/rows.h"
#include "video/bus/unpacker.h"
#include "video/setup.h"

enum { MAX_BANDS = 16, MAX_BATCH_ROWS = 512 };

typedef struct Painter Painter;

typedef struct RowJob {
    const uint8_t *words;
    uint32_t groups;
    int y;
} RowJob;

/* Rows with a copy of their words, so that threads can work on them while sync reads on. */
typedef struct Batch {
    Painter *painter;
    RowJob rows[MAX_BATCH_ROWS];
    int count;
    uint8_t *words;
    size_t bytes_used;
} Batch;

struct Painter {
    const PinMap *map;
    Unpacker unpacker;
    size_t line_bytes; /* from one line's words to the next's */

    uint32_t first_group, group_count; /* the part of a line that is wanted */
    uint16_t black[3];
    RowSink *sinks[MAX_BANDS];
    int band_count;
    Workers *workers;
    Batch batches[2];
    Batch *filling;
};

/* For pictures of this format, taken from first_pixel on in each line. */
AdvsStatus advs_painter_set_format(Painter *painter, const ColorSetup *color,
                                   const BusFormat *format, int first_pixel, int threads,
                                   AdvsError *error);

/* Stops work on the picture, and frees all that goes with its format. */
void advs_painter_release(Painter *painter);

/* Starts a picture, abandoning any unfinished one. */
void advs_painter_begin(Painter *painter, const AdvsPicture *picture);

/* What the words do not reach is black. They need only outlive the call. */
void advs_painter_draw(Painter *painter, int y, const uint8_t *words, uint32_t length);
AdvsStatus advs_painter_finish(Painter *painter, AdvsError *error);

#endif
