/* The geometry that frames have, and how it relates to the standard timings. */
#ifndef ADVS_VIDEO_RASTER_H
#define ADVS_VIDEO_RASTER_H

#include "video/setup.h"

enum { UNKNOWN = -1 };

/* BT.656 marks more of 525 lines as active than CEA-861's 480: usually 244 and 243 in the two
 * fields, and at most 254 in each. */
enum { NTSC_HEIGHT = 480, NTSC_FIRST_FIELD_ROWS = 244, NTSC_MOST_HEIGHT = 508 };

/* Arrays go by the parity of the field; progressive video uses [0]. */
typedef struct Raster {
    uint32_t width;  /* in words; 0 before any is known */
    uint32_t period; /* in words from line to line; 0 if they come irregularly */
    bool interlaced;
    int rows[2];
    int blanking[2]; /* lines before the field, or UNKNOWN */
    int lead[2];     /* the first row's line, counted from VS or by BT.1120; 0 when unknown */
} Raster;

bool advs_raster_same_size(const Raster *a, const Raster *b);

/* Rows in a frame. */
int advs_raster_height(const Raster *raster, Sampling sampling);

/* Lines in a frame, blanking included; 0 when unknown. */
int advs_raster_total_lines(const Raster *raster);

/* False if a FIFO has stripped it, which leaves the period meaningless. */
bool advs_raster_has_blanking(const Raster *raster);

/* The standard timing with this raster's lines and rows, or NULL. Rows, total_lines and frame_rate
 * may be 0 for any. */
const Timing *advs_raster_timing(const Raster *raster, const PinMap *map, int total_lines,
                                 double frame_rate);

/* The same for a raster that packs two eyes into a frame: the timing of one eye, or NULL. */
const Timing *advs_raster_eye_timing(const Raster *raster, const PinMap *map, double frame_rate);

/* Whether the raster has another width, or height, than the options "size" or "timing" gave. */
bool advs_raster_has_other_width(const Raster *raster, const VideoSetup *setup);
bool advs_raster_has_other_height(const Raster *raster, const VideoSetup *setup);

#endif
