/* Cuts the queued lines into fields, and measures each by the majority of its lines. */
#ifndef ADVS_VIDEO_FIELD_MEASURE_H
#define ADVS_VIDEO_FIELD_MEASURE_H

#include "video/geometry/field.h"
#include "video/geometry/line_queue.h"

/* Also sets each line's row in its field. It may be repeated as more lines come. */
void advs_measure_fields(const FieldContext *context, const LineQueue *queue, FieldList *list);

#endif
