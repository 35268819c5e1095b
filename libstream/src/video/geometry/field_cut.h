/* Finds where fields end, telling vertical blanking from a loss of signal. */
#ifndef ADVS_VIDEO_FIELD_CUT_H
#define ADVS_VIDEO_FIELD_CUT_H

#include "video/geometry/field.h"

/* How many of the lines belong to the field that starts with them. is_first: it heads the queue. */
size_t advs_find_field_end(const FieldContext *context, const Line *lines, size_t count,
                           bool is_first);

/* Whether the capture's start may have cut the field that heads the queue with this line. */
bool advs_is_open_at_top(const FieldContext *context, const Line *first, uint32_t period);

/* Whether more rows may have followed the last line in the queue. */
bool advs_is_open_at_bottom(const FieldContext *context, const Line *last, uint32_t period);

#endif
