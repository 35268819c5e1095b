/* Decides the raster of the next frame, telling damage from a change of format. */
#ifndef ADVS_VIDEO_RASTER_CHOICE_H
#define ADVS_VIDEO_RASTER_CHOICE_H

#include "video/geometry/field.h"

typedef enum RasterChoice {
    CHOICE_UNDECIDED,      /* More fields have to come first. */
    CHOICE_MADE,           /* The first field belongs in the raster given. */
    CHOICE_NO_WHOLE_FRAME, /* It is a piece of a format of which no whole frame was captured. */
} RasterChoice;

/* In a hurry, one whole frame is enough to go by. */
RasterChoice advs_choose_raster(const FieldContext *context, const FieldList *list, bool hurry,
                                Raster *raster);

#endif
