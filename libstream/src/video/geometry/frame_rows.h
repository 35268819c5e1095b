/* Fits a field into its frame, deciding where the rows that it lacks were lost. */
#ifndef ADVS_VIDEO_FRAME_ROWS_H
#define ADVS_VIDEO_FRAME_ROWS_H

#include "video/geometry/field.h"

/* A field's place in a frame. */
typedef struct FieldSlot {
    int rows;                      /* that the field should have */
    int first_y, y_step;           /* from rows of the field to rows of the frame */
    int extra_before, extra_after; /* lines of blanking beyond the usual, or UNKNOWN */
    bool rows_counted;             /* as in LineFacts */
    int surplus;                   /* rows at its end that an early VS shows to be blanking */
} FieldSlot;

/* Moves the lines, and last_row_start, to their true rows. Returns how many the top lacks. */
int advs_settle_rows(VideoField *field, const FieldSlot *slot);

/* Turns each line's row in the field into its row in the frame, or NO_ROW. */
void advs_weave_rows(const VideoField *field, const FieldSlot *slot);

#endif
