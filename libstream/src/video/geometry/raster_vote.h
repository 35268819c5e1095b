/* Lets the fields at the head of the queue vote on their raster. */
#ifndef ADVS_VIDEO_RASTER_VOTE_H
#define ADVS_VIDEO_RASTER_VOTE_H

#include "video/geometry/field.h"

typedef struct RasterVote {
    Raster raster;
    size_t seen;    /* fields of the first one's width, or noise, from the head of the list */
    size_t voters;  /* those of them that are finished */
    bool has_frame; /* The voters include a whole frame. */
    bool confirmed; /* Its height has been seen twice. */
    bool standard;  /* It is flawless, and of a standard size or of the size that was given. */
} RasterVote;

RasterVote advs_vote_on_raster(const FieldContext *context, const FieldList *list);

/* Whether the capture holds all of the field. */
bool advs_field_is_whole(const FieldContext *context, const VideoField *field, bool interlaced);

/* Refines the raster's blanking, lead and period by the first count fields. */
void advs_measure_blanking(const FieldList *list, size_t count, Raster *raster);

#endif
