/* Posts one event for each piece of damage in a field. */
#ifndef ADVS_VIDEO_FRAME_REPORT_H
#define ADVS_VIDEO_FRAME_REPORT_H

#include "base/event.h"
#include "video/geometry/frame_rows.h"

typedef struct FieldHealth {
    bool damaged, partial; /* as in AdvsVideoFrame */
} FieldHealth;

/* Call it between advs_settle_rows() and advs_weave_rows(). */
FieldHealth advs_post_field_damage(const VideoField *field, const FieldSlot *slot,
                                   int rows_lost_at_top, const EventSink *events);

#endif
