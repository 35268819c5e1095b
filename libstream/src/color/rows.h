/* Pictures to and from the rows of a pixel bus, one row at a time.
 *
 * bus/ does this with the pipeline in convert/, between the pixel formats in formats/.
 *
 * Bus rows are planar: Y or G, Cb or B, Cr or R, in bytes at 8 bits and in uint16_t above. A 4:2:0
 * row has one chroma plane, [1]: Cb on a field's even rows and Cr on its odd ones.
 */
#ifndef ADVS_COLOR_ROWS_H
#define ADVS_COLOR_ROWS_H

#include <advstream/color.h>

#include "base/common.h"
#include "chip/sampling.h"
#include "chip/settings.h"
#include "color/formats/plane_layout.h"

typedef struct BusFormat {
    Sampling sampling;
    int depth;         /* 8, 10 or 12 */
    int width, height; /* whole chroma samples, in each field too */
    bool interlaced;
    int full_height; /* before any crop or cut, which picks the default colour space; 0: height */
} BusFormat;

static inline int advs_full_height(const BusFormat *format)
{
    return format->full_height ? format->full_height : format->height;
}

/* The colour options of a decoder or an encoder, parsed. */
typedef struct ColorSetup ColorSetup;

/* Refuses wrong options, "pix-fmt" among them, before anything is read. */
AdvsStatus advs_color_setup_new(ColorSetup **setup, const AdvsOptions *options,
                                const ChipSettings *settings, Sampling sampling, int depth,
                                AdvsError *error);
void advs_color_setup_free(ColorSetup **setup);

/* The decoder's output format, as a string that lasts for ever. */
const char *advs_color_setup_pix_fmt(const ColorSetup *setup);
AdvsStatus advs_color_setup_set_pix_fmt(ColorSetup *setup, const char *pix_fmt, AdvsError *error);

/* For a bus whose depth comes from its wiring. An output format that was chosen stays. */
void advs_color_setup_set_depth(ColorSetup *setup, int depth);

/* Black on the bus, for rows that never arrived. */
void advs_color_setup_black(const ColorSetup *setup, const BusFormat *format, uint16_t black[3]);

/* Decoding: turns bus rows into the rows of an output picture. */
typedef struct RowSink RowSink;

AdvsStatus advs_row_sink_new(RowSink **sink, const ColorSetup *setup, const BusFormat *format,
                             AdvsError *error);
void advs_row_sink_free(RowSink **sink);

/* Fills in all of the output picture but data and stride. Its strings last for ever. */
void advs_row_sink_describe(const RowSink *sink, AdvsPicture *picture, PlaneLayout *layout);

/* True when output row y depends on bus row y alone. Rows may then come in any order, and several
 * sinks may fill one picture at once. Otherwise one sink takes every row, each field's from top to
 * bottom and the top field first. */
bool advs_row_sink_is_rowwise(const RowSink *sink);

/* False when bus rows go straight into the picture. */
bool advs_row_sink_converts(const RowSink *sink);

/* Starts a picture, abandoning any unfinished one. Writes stay within each row's row_bytes. */
void advs_row_sink_begin(RowSink *sink, const AdvsPicture *picture);

/* Where to put bus row y: the picture itself when nothing needs converting. Then commit it. */
void advs_row_sink_rows(RowSink *sink, int y, uint8_t *rows[3]);
void advs_row_sink_commit(RowSink *sink, int y);

/* A short cut for a whole 8-bit 4:2:2 row that lies in memory as four bytes for every two pixels.
 * order has the offsets of the first Y, the second, Cb and Cr. False when this output has no short
 * cut: then unpack and commit the row as usual. */
bool advs_row_sink_put_pairs(RowSink *sink, int y, const uint8_t *pairs, const uint8_t order[4]);

AdvsStatus advs_row_sink_finish(RowSink *sink, AdvsError *error);

/* Encoding: turns a picture of the bus's size, in any pixel format, into bus rows. */
typedef struct RowSource RowSource;

AdvsStatus advs_row_source_new(RowSource **source, const ColorSetup *setup, const BusFormat *format,
                               AdvsError *error);
void advs_row_source_free(RowSource **source);

/* The picture is borrowed until its last row has been fetched. */
AdvsStatus advs_row_source_begin(RowSource *source, const AdvsPicture *picture, AdvsError *error);

/* Bus row y, in any order. It lasts until the next call. */
void advs_row_source_rows(RowSource *source, int y, const uint8_t *rows[3]);

#endif
