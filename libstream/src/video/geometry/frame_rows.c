#include "video/geometry/frame_rows.h"

static void shift_rows(VideoField *field, size_t from, int shift)
{
    for (Line *line = field->lines + from; shift && line < field->lines + field->count; line++)
        line->row += line->row == NO_ROW ? 0 : shift;
}

/* With rows counted off HS, losing whole lines makes the count run on into the blanking. */
static void drop_surplus(VideoField *field, int surplus)
{
    if (!surplus || !field->break_at || surplus >= field->rows)
        return;
    field->rows -= surplus;
    field->last_row_start -= (uint64_t)surplus * field->period;
    for (Line *line = field->lines; line < field->lines + field->count; line++) {
        if (line->row >= field->rows) {
            line->row = NO_ROW;
            line->flags |= LINE_CUT_END;
        }
    }
}

int advs_settle_rows(VideoField *field, const FieldSlot *slot)
{
    drop_surplus(field, slot->surplus);
    const int lacking = slot->rows - field->rows;
    int top = 0, middle = 0;
    if (lacking < 0) {
        /* The rows at a break were only a guess, so they give way first. */
        middle = MAX(lacking, -field->break_slack);
        const int taken = middle ? field->lines[field->break_at].row + middle : INT32_MAX;
        for (Line *line = field->lines; line < field->lines + field->break_at; line++)
            line->row = line->row >= taken ? NO_ROW : line->row;
    } else if (field->open_top || (field->lines->flags & LINE_SPLIT)) {
        top = lacking;
    } else {
        const int below = MIN(MAX(slot->extra_after, 0), lacking);
        if (slot->extra_before != UNKNOWN)
            top = MIN(slot->extra_before, lacking);
        else if (slot->extra_after != UNKNOWN && !field->break_at)
            top = lacking - below;
        if (field->break_at && !field->open_bottom)
            middle = MAX(lacking - top - below, 0);
    }
    shift_rows(field, 0, top);
    shift_rows(field, field->break_at, middle);
    field->last_row_start += (uint64_t)MAX(lacking - top - middle, 0) * field->period;
    return top;
}

void advs_weave_rows(const VideoField *field, const FieldSlot *slot)
{
    for (Line *line = field->lines; line < field->lines + field->count; line++) {
        const bool inside = line->row != NO_ROW && line->row < slot->rows;
        line->row = inside ? slot->first_y + line->row * slot->y_step : NO_ROW;
    }
}
