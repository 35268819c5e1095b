/* Decides the geometry of the next frame, telling damage from a change of format. */
#ifndef ADVS_VIDEO_RASTER_H
#define ADVS_VIDEO_RASTER_H

#include <advstream/video.h>

#include "video/geometry/field.h"

typedef struct FieldList {
    Field fields[MAX_FIELDS];
    size_t count, finished;
} FieldList;

typedef enum Verdict {
    VERDICT_WAIT,   /* for more fields */
    VERDICT_RASTER, /* the first field belongs in the raster given */
    VERDICT_CUT,    /* it is part of a frame of which no whole one was captured */
} Verdict;

/* In a hurry, one whole frame is enough to go by. */
Verdict advs_choose_raster(const FieldContext *context, const FieldList *list, bool hurry,
                           Raster *raster);

/* Which field of the raster's frames the nth of the list is. */
int advs_field_parity(const FieldList *list, size_t index, const Raster *raster);

/* Of a frame. */
int advs_raster_height(const Raster *raster, Sampling sampling);

/* The height of a standard timing with the raster's lines, or 0. */
int advs_standard_height(const Raster *raster, const PinMap *map);

/* Whether it is not of the size that "size" or "timing" gave. */
bool advs_raster_contradicts(const Raster *raster, const VideoSetup *setup);

/* Sets the frame's rate and timing. seconds_per_word is 0 when the capture has no rate. */
void advs_raster_name(const Raster *raster, const VideoSetup *setup, double seconds_per_word,
                      AdvsVideoFrame *frame);

#endif
