/* Moves lines from where sync marks them to where the picture is. That undoes the chip's shifts
 * of HS, DE and the AV codes, and applies the option "offset". */
#ifndef ADVS_VIDEO_MOVER_H
#define ADVS_VIDEO_MOVER_H

#include "video/lines/sync.h"

typedef struct Mover {
    bool moves;
    Shift words;   /* to add to each line's start and end */
    Shift rows[2]; /* to add to each field's first and last row */
    Steady period;
    uint64_t first_word; /* those before it may have left the window */

    Line held; /* as the scanner gave it */
    bool holding, has_previous, saw_vertical_sync;
    int field;
    int rows_early; /* rows to add above the held line or, if negative, lines still to leave out */
    unsigned flags; /* for the next line to go out */
    uint64_t vsync; /* where the field's VS began, plus 1; 0 when unknown or passed on */
} Mover;

/* Call it with the scanner's first line. It may set the sync's note. */
void advs_mover_init(Mover *mover, Sync *sync);

/* How many words before a scanner's line the moved one may start. */
uint64_t advs_mover_reach(const Mover *mover, const Sync *sync);

/* Takes a line, when it is not holding one. */
void advs_mover_put(Mover *mover, const Sync *sync, const Line *line);

/* No line reaches back over a gap, which comes before this word. */
static inline void advs_mover_mark_gap(Mover *mover, uint64_t index)
{
    mover->first_word = index;
}

/* False when it needs another line, or more words if it is still holding one. */
bool advs_mover_get(Mover *mover, const Sync *sync, Line *line);

#endif
