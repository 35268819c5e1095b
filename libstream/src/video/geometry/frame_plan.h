/* Turns the fields at the head of the queue into the plan of a frame. */
#ifndef ADVS_VIDEO_FRAME_PLAN_H
#define ADVS_VIDEO_FRAME_PLAN_H

#include "base/event.h"
#include "video/geometry/field.h"

typedef enum PlanKind {
    PLAN_FRAME,     /* a frame, which may be damaged or partial */
    PLAN_STRIP,     /* the whole lines of a capture with no whole frame, one under another */
    PLAN_STRETCH,   /* the longest stretch of a capture with no whole line, as one row */
    PLAN_CUT_FRAME, /* a frame that is left out because the capture has cut it */
    PLAN_NO_FRAME,  /* noise, or a piece of no frame, which is left out */
} PlanKind;

/* A distance on the bus and in the capture. */
typedef struct Span {
    uint64_t words, positions;
} Span;

typedef struct FramePlan {
    PlanKind kind;
    const Line *lines; /* Each has its row in the frame, or NO_ROW. */
    size_t count;
    const Line *next; /* the line after them, if it has come */
    Raster raster;
    size_t lines_predicted; /* how many lines have gone out ahead; it may be more than count */
    int tallest_field;      /* of a strip */
    uint32_t line_blanking; /* beside a stretch, in words; 0 when not seen */
    bool damaged, partial;
    bool keeps_blanking; /* as in LineFacts */
    uint64_t last_row_start;
    Span spacing; /* the shortest from one frame to the next among those queued; else 0 */
} FramePlan;

static inline bool advs_plan_is_picture(const FramePlan *plan)
{
    return plan->kind != PLAN_CUT_FRAME && plan->kind != PLAN_NO_FRAME;
}

/* The first line that has a row, and how many lines after the frame's top row it comes. */
const Line *advs_plan_first_row(const FramePlan *plan, int *lines_above);

/* The timing of one eye, if the plan is of a whole frame of frame-packed 3D; else NULL. */
const Timing *advs_plan_eye_timing(const FramePlan *plan, const PinMap *map, double frame_rate);

/* Whether the picture cannot be, or be part of, one of the size that "size" or "timing" gave. */
bool advs_plan_has_other_size(const FramePlan *plan, const VideoSetup *setup);

/* Each of these gives the lines their rows, and posts their damage. */
FramePlan advs_plan_frame(const FieldContext *context, const FieldList *list, size_t field_count,
                          const EventSink *events);
FramePlan advs_plan_strip(const FieldContext *context, const FieldList *list, size_t field_count,
                          const EventSink *events);

#endif
