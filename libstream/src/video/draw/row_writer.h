/* Unpacks and converts rows into a picture, on several threads where that pays. */
#ifndef ADVS_VIDEO_ROW_WRITER_H
#define ADVS_VIDEO_ROW_WRITER_H

#include "base/workers.h"
#include "video/bus/unpacker.h"
#include "video/draw/viewport.h"

enum { MAX_BANDS = 16, MAX_BATCH_ROWS = 512 };

typedef struct RowJob {
    const uint8_t *words;
    uint32_t groups;
    int y;
} RowJob;

typedef struct RowWriter {
    const PinMap *map;
    int repeat, threads;
    Unpacker unpacker;
    size_t line_bytes; /* from one line's words to the next's */

    uint32_t first_group, group_count; /* where the wanted part starts, and how many are kept */
    uint8_t *unpacked; /* with repeats, three rows for each band to drop them from */
    size_t unpacked_row_bytes;
    uint16_t black[3];
    RowSink *sinks[MAX_BANDS];
    int band_count;
    Workers *workers;
    RowJob batch[MAX_BATCH_ROWS]; /* with workers, the rows that wait to be shared out */
    int batch_rows;
} RowWriter;

void advs_row_writer_init(RowWriter *writer, const VideoSetup *setup, const Wiring *wiring,
                          int threads);
AdvsStatus advs_row_writer_set_format(RowWriter *writer, const ColorSetup *color,
                                      const Viewport *viewport, AdvsError *error);

/* Abandons the picture, and frees all that goes with its format. */
void advs_row_writer_release(RowWriter *writer);

/* Starts a picture, abandoning any unfinished one. */
void advs_row_writer_begin(RowWriter *writer, const AdvsPicture *picture, size_t line_bytes);

/* What the words do not reach is black. They must last until the next flush or finish. */
void advs_row_writer_draw(RowWriter *writer, int y, const uint8_t *words, uint32_t length);
void advs_row_writer_flush(RowWriter *writer);
AdvsStatus advs_row_writer_finish(RowWriter *writer, AdvsError *error);

#endif
