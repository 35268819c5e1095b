/* Gives a field's lines their rows in a frame, and reports each piece of damage once. */
#ifndef ADVS_VIDEO_PLACEMENT_H
#define ADVS_VIDEO_PLACEMENT_H

#include "base/event.h"
#include "video/geometry/field.h"

typedef struct Placement {
    const EventSink *events;
    int rows;            /* that the field should have */
    int first_y, y_step; /* from rows of the field to rows of the frame */
    int extra_before;    /* lines of blanking beyond the usual, or UNKNOWN */
    int extra_after;
    bool rows_counted; /* as in FieldContext */
    int surplus; /* rows at its end that were counted into blanking, after whole lines were lost */
    bool damaged, partial; /* results */
} Placement;

/* Afterwards each line's row is the frame's, or NO_ROW; last_row_start is that of the last row. */
void advs_place_field(Field *field, Placement *placement);

#endif
