/* Gives each line its row in its field, counting by time from the last good line. */
#ifndef ADVS_VIDEO_FIELD_ROWS_H
#define ADVS_VIDEO_FIELD_ROWS_H

#include "video/geometry/field.h"

/* Needs the field's width and period. Sets its height, and what it shows of damage. */
void advs_number_rows(VideoField *field);

/* How many rows so many words make. False when they are not close to whole rows. */
bool advs_rows_by_time(const VideoField *field, int64_t words, int *rows);

/* A BT.1120 line number is believed if it continues into a neighbour's. */
bool advs_has_sound_number(const VideoField *field, const Line *line);

#endif
