#include "video/geometry/placement.h"

static void shift_rows(Field *field, size_t from, int shift)
{
    for (Line *line = field->lines + from; shift && line < field->lines + field->count; line++)
        line->row += line->row == NO_ROW ? 0 : shift;
}

static void drop_surplus(Field *field, int surplus)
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

/* Decides where the rows that a field lacks were lost. Returns how many were at its top. */
static int settle_rows(Field *field, const Placement *placement)
{
    const int lacking = placement->rows - field->rows;
    int top = 0, middle = 0;
    if (lacking < 0) {
        middle = MAX(lacking, -field->break_slack);
        const int taken = middle ? field->lines[field->break_at].row + middle : INT32_MAX;
        for (Line *line = field->lines; line < field->lines + field->break_at; line++)
            line->row = line->row >= taken ? NO_ROW : line->row;
    } else if (field->open_top || (field->lines->flags & LINE_SPLIT)) {
        top = lacking;
    } else {
        const int below = MIN(MAX(placement->extra_after, 0), lacking);
        if (placement->extra_before != UNKNOWN)
            top = MIN(placement->extra_before, lacking);
        else if (placement->extra_after != UNKNOWN && !field->break_at)
            top = lacking - below;
        if (field->break_at && !field->open_bottom)
            middle = MAX(lacking - top - below, 0);
    }
    shift_rows(field, 0, top);
    shift_rows(field, field->break_at, middle);
    field->last_row_start += (uint64_t)MAX(lacking - top - middle, 0) * field->period;
    return top;
}

typedef struct Reporter {
    Placement *placement;
    const Field *field;
    const Line *previous; /* the last line that has a row */
    bool in_incident;     /* the line before was reported, which covers what follows from it */
} Reporter;

static EventPlace place_at(const Reporter *reporter, const Line *line, int row)
{
    const Placement *placement = reporter->placement;
    const int y =
        row == NO_ROW ? -1 : placement->first_y + MIN(row, placement->rows - 1) * placement->y_step;
    return (EventPlace){line->position, -1, y};
}

static void report_missing(Reporter *reporter, const Line *beside, int first_row, int count)
{
    Placement *placement = reporter->placement;
    placement->damaged = true;
    /* A gap in the capture has had its event. */
    if (!reporter->in_incident && !(beside->flags & LINE_AFTER_GAP))
        advs_post_event(placement->events, ADVS_EVENT_MISSING_LINES,
                        place_at(reporter, beside, first_row), "%d line%s missing and left black",
                        count, count == 1 ? " is" : "s are");
}

static void report_fault(Reporter *reporter, const Line *line)
{
    const EventSink *events = reporter->placement->events;
    const EventPlace place = place_at(reporter, line, line->row);
    const uint32_t width = reporter->field->width;
    if (line->row == NO_ROW) {
        if (!reporter->in_incident)
            advs_post_event(events, ADVS_EVENT_STRAY_LINE, place,
                            "%u words of active video fit no line and were left out", line->length);
    } else if (line->length != width) {
        advs_post_event(events, ADVS_EVENT_LINE_LENGTH, place,
                        "the line has %u words where the others have %u", line->length, width);
    } else if (line->flags & LINE_BAD_CRC) {
        advs_post_event(events, ADVS_EVENT_CRC, place, "the line does not match its CRC");
    } else {
        advs_post_event(events, ADVS_EVENT_MISSING_CODE, place,
                        "the line's %s code is missing or broken",
                        line->flags & LINE_NO_SAV ? "SAV" : "EAV");
    }
    reporter->placement->damaged |= line->row != NO_ROW;
    reporter->in_incident = true;
}

/* What lies between a line and the one before it. */
static void report_approach(Reporter *reporter, const Line *line, bool faulty)
{
    const Line *previous = reporter->previous;
    const Field *field = reporter->field;
    const int missing = line->row - previous->row - 1;
    const uint64_t spacing = line->start - previous->start;
    if (missing > 0) {
        report_missing(reporter, line, previous->row + 1, missing);
    } else if (field->steady && spacing != field->period && !faulty && !reporter->in_incident &&
               !((line->flags | previous->flags) & (LINE_AFTER_GAP | LINE_CUT))) {
        reporter->placement->damaged |= reporter->placement->rows_counted;
        advs_post_event(reporter->placement->events, ADVS_EVENT_LINE_PERIOD,
                        place_at(reporter, previous, previous->row),
                        "the next line starts after %llu words instead of %u",
                        (unsigned long long)spacing, field->period);
    }
}

static void report_lines(Reporter *reporter, int top)
{
    const Field *field = reporter->field;
    Placement *placement = reporter->placement;
    if (top && field->open_top)
        placement->partial = true;
    else if (top)
        report_missing(reporter, field->lines, 0, top);

    bool after_gap = false;
    for (Line *line = field->lines; line < field->lines + field->count; line++) {
        /* A gap's flag may sit on a cut line that has no row. */
        line->flags |= after_gap ? LINE_AFTER_GAP : 0;
        after_gap = line->row == NO_ROW && (line->flags & LINE_AFTER_GAP);
        if (line->row == NO_ROW && (line->flags & LINE_CUT))
            continue;
        if (line->row >= placement->rows) {
            placement->damaged = true;
            advs_post_event(
                placement->events, ADVS_EVENT_EXTRA_LINES, place_at(reporter, line, line->row),
                "the field runs on past its %d lines; the rest was left out", placement->rows);
            return;
        }
        const bool faulty =
            line->row == NO_ROW || line->length != field->width || (line->flags & LINE_FAULTY);
        if (reporter->previous && line->row != NO_ROW)
            report_approach(reporter, line, faulty);
        /* Both edges of one hole are the same damage. */
        const bool ends_hole =
            reporter->in_incident && reporter->previous && line->row > reporter->previous->row + 1;
        if (faulty && !ends_hole)
            report_fault(reporter, line);
        reporter->in_incident = faulty;
        reporter->previous = line->row == NO_ROW ? reporter->previous : line;
    }
    const int next_row = reporter->previous ? reporter->previous->row + 1 : 0;
    if (next_row < placement->rows && field->open_bottom)
        placement->partial = true;
    else if (next_row < placement->rows)
        report_missing(reporter, &field->lines[field->count - 1], next_row,
                       placement->rows - next_row);
}

void advs_place_field(Field *field, Placement *placement)
{
    Reporter reporter = {placement, field};
    drop_surplus(field, placement->surplus);
    const int top = settle_rows(field, placement);
    if (field->missed_sync && field->rows >= placement->rows)
        advs_post_event(placement->events, ADVS_EVENT_MISSING_SYNC,
                        place_at(&reporter, field->lines, 0),
                        "no vertical sync came before this field");
    report_lines(&reporter, top);
    for (Line *line = field->lines; line < field->lines + field->count; line++) {
        const bool inside = line->row != NO_ROW && line->row < placement->rows;
        line->row = inside ? placement->first_y + line->row * placement->y_step : NO_ROW;
    }
}
