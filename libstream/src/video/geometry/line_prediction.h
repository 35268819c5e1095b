/* Tells whether a line comes just as the last frame predicts, so that it can be drawn at once. */
#ifndef ADVS_VIDEO_LINE_PREDICTION_H
#define ADVS_VIDEO_LINE_PREDICTION_H

#include "video/geometry/field.h"

/* The row in the frame for lines[index], if it and so the lines before it are as predicted; else
 * NO_ROW. lines is the head of the queue. */
int advs_predict_row(const FieldContext *context, const Line *lines, size_t index);

#endif
