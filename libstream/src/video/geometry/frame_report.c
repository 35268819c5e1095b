#include "video/geometry/frame_report.h"

typedef struct Reporter {
    const FieldSlot *slot;
    const VideoField *field;
    const EventSink *events;
    FieldHealth health;
    const Line *previous; /* the last line that has a row */
    bool in_incident;     /* the line before was reported, which covers what follows from it */
} Reporter;

static EventPlace place_at(const Reporter *reporter, const Line *line, int row)
{
    const FieldSlot *slot = reporter->slot;
    const int y = row == NO_ROW ? -1 : slot->first_y + MIN(row, slot->rows - 1) * slot->y_step;
    return (EventPlace){line->position, -1, y};
}

static void report_missing(Reporter *reporter, const Line *beside, int first_row, int count)
{
    reporter->health.damaged = true;
    /* A gap in the capture has had its event. */
    if (!reporter->in_incident && !(beside->flags & LINE_AFTER_GAP))
        advs_post_event(reporter->events, ADVS_EVENT_MISSING_LINES,
                        place_at(reporter, beside, first_row), "%d line%s missing and left black",
                        count, count == 1 ? " is" : "s are");
}

static void report_fault(Reporter *reporter, const Line *line)
{
    const EventSink *events = reporter->events;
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
    reporter->health.damaged |= line->row != NO_ROW;
    reporter->in_incident = true;
}

/* Reports what went wrong between a line and the one before it. */
static void report_approach(Reporter *reporter, const Line *line, bool faulty)
{
    const Line *previous = reporter->previous;
    const VideoField *field = reporter->field;
    const int missing = line->row - previous->row - 1;
    const uint64_t spacing = line->start - previous->start;
    if (missing > 0) {
        report_missing(reporter, line, previous->row + 1, missing);
    } else if (field->steady && spacing != field->period && !faulty && !reporter->in_incident &&
               !((line->flags | previous->flags) & (LINE_AFTER_GAP | LINE_CUT))) {
        reporter->health.damaged |= reporter->slot->rows_counted;
        advs_post_event(reporter->events, ADVS_EVENT_LINE_PERIOD,
                        place_at(reporter, previous, previous->row),
                        "the next line starts after %llu words instead of %u",
                        (unsigned long long)spacing, field->period);
    }
}

static void report_lines(Reporter *reporter, int top)
{
    const VideoField *field = reporter->field;
    const int rows = reporter->slot->rows;
    if (top && field->open_top)
        reporter->health.partial = true;
    else if (top)
        report_missing(reporter, field->lines, 0, top);

    bool after_gap = false;
    for (Line *line = field->lines; line < field->lines + field->count; line++) {
        /* A gap's flag may sit on a cut line that has no row. */
        line->flags |= after_gap ? LINE_AFTER_GAP : 0;
        after_gap = line->row == NO_ROW && (line->flags & LINE_AFTER_GAP);
        if (line->row == NO_ROW && (line->flags & LINE_CUT))
            continue;
        if (line->row >= rows) {
            reporter->health.damaged = true;
            advs_post_event(reporter->events, ADVS_EVENT_EXTRA_LINES,
                            place_at(reporter, line, line->row),
                            "the field runs on past its %d lines; the rest was left out", rows);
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
    if (next_row < rows && field->open_bottom)
        reporter->health.partial = true;
    else if (next_row < rows)
        report_missing(reporter, &field->lines[field->count - 1], next_row, rows - next_row);
}

FieldHealth advs_post_field_damage(const VideoField *field, const FieldSlot *slot,
                                   int rows_lost_at_top, const EventSink *events)
{
    Reporter reporter = {slot, field, events};
    if (field->missed_sync && field->rows >= slot->rows)
        advs_post_event(events, ADVS_EVENT_MISSING_SYNC, place_at(&reporter, field->lines, 0),
                        "no vertical sync came before this field");
    report_lines(&reporter, rows_lost_at_top);
    return reporter.health;
}
