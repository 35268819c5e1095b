#include "video/geometry/field_rows.h"

#include <stdlib.h>

#include "video/geometry/thresholds.h"

/* Rows are clamped well outside any picture, so that sums of them cannot overflow. */
enum { FARTHEST_ROW = 4 * MAX_PICTURE_SIZE };

bool advs_rows_by_time(const VideoField *field, int64_t words, int *rows)
{
    const int64_t period = field->period;
    *rows = 1;
    if (words == period)
        return true;
    const int64_t nearest = (words + (words < 0 ? -period : period) / 2) / period;
    *rows = (int)MAX(MIN(nearest, FARTHEST_ROW), -FARTHEST_ROW);
    return llabs(words - nearest * period) <= advs_period_tolerance(field->period);
}

typedef struct Numbering {
    const Line *anchor; /* the last line of the right length */
    int anchor_row, next_row;
    bool started;          /* some line has a row */
    bool after_gap;        /* the capture has a gap since the anchor */
    size_t after_bad_line; /* the line after the first wrong length or small slip; 0 for none */
} Numbering;

/* A line of the wrong length gets a row only where time puts it. */
static int row_of_bad_line(const VideoField *field, const Numbering *numbering, const Line *line)
{
    const bool fragment = 100 * (uint64_t)line->length < FRAGMENT_PERCENT * (uint64_t)field->width;
    if (!field->period || numbering->after_gap)
        return fragment ? NO_ROW : numbering->next_row;
    /* Either of its ends may still be where it belongs. */
    const int64_t start = (int64_t)(line->start - numbering->anchor->start);
    int rows;
    if (!advs_rows_by_time(field, start, &rows) &&
        !advs_rows_by_time(field, start + line->length - field->width, &rows))
        return NO_ROW;
    const int row = numbering->anchor_row + rows;
    if (!numbering->started)
        return row < 0 && (!fragment || row == -1) ? row : NO_ROW;
    return row == numbering->next_row || (row > numbering->next_row && !fragment) ? row : NO_ROW;
}

/* Words lost or doubled inside a line leave the blanking after it as it should be. */
static bool follows_directly(const VideoField *field, const Line *line)
{
    const Line *before = line - 1;
    return before->row != NO_ROW &&
           line->start - before->start - before->length == field->period - field->width;
}

bool advs_has_sound_number(const VideoField *field, const Line *line)
{
    return line->number &&
           ((line > field->lines && line[-1].number + 1 == line->number) ||
            (line + 1 < field->lines + field->count && line->number + 1 == line[1].number));
}

/* BT.1120's line numbers decide where there are any, else time does, else the order of lines. */
static int row_of_good_line(VideoField *field, Numbering *numbering, const Line *line)
{
    int row = numbering->next_row;
    bool broken = numbering->after_gap && numbering->started, on_time = !broken;
    if (line == numbering->anchor) {
        row = MAX(row, 0);
    } else if (advs_has_sound_number(field, line) &&
               advs_has_sound_number(field, numbering->anchor)) {
        row = numbering->anchor_row + line->number - numbering->anchor->number;
        broken = false;
        on_time = true;
        field->flawed |= row < numbering->next_row;
        if (row < numbering->next_row)
            return NO_ROW;
    } else if (field->period && !broken) {
        int rows;
        const uint64_t words = line->start - numbering->anchor->start;
        on_time =
            advs_rows_by_time(field, (int64_t)words, &rows) && numbering->anchor_row + rows >= row;
        broken = !on_time && !follows_directly(field, line);
        if (on_time || broken)
            row = MAX(row, numbering->anchor_row + rows);
        if (field->steady && rows == 1 && words != field->period && !numbering->after_bad_line)
            numbering->after_bad_line = (size_t)(line - field->lines);
    }
    if (!on_time && !field->break_at) {
        field->break_at = (size_t)(line - field->lines);
        field->break_slack = row - numbering->anchor_row - 1;
    }
    field->broken |= broken;
    field->flawed |= broken || row != numbering->next_row;
    numbering->anchor = line;
    numbering->anchor_row = row;
    numbering->after_gap = false;
    field->last_row_start = line->start;
    return row;
}

void advs_number_rows(VideoField *field)
{
    Line *const end = field->lines + field->count;
    Numbering numbering = {.anchor = field->lines};
    while (numbering.anchor < end && numbering.anchor->length != field->width)
        numbering.anchor++;
    int first_row = 0;
    for (Line *line = field->lines; line < end; line++) {
        numbering.after_gap |= numbering.started && (line->flags & LINE_AFTER_GAP);
        line->row = NO_ROW;
        if (line->length == field->width) {
            line->row = row_of_good_line(field, &numbering, line);
        } else if (!(line->flags & LINE_CUT) && numbering.anchor < end) {
            line->row = row_of_bad_line(field, &numbering, line);
            field->flawed = true;
            if (!numbering.after_bad_line && line + 1 < end)
                numbering.after_bad_line = (size_t)(line + 1 - field->lines);
        }
        if (line->row == NO_ROW)
            continue;
        first_row = numbering.started ? first_row : line->row;
        numbering.started = true;
        numbering.next_row = line->row + 1;
    }
    for (Line *line = field->lines; first_row && line < end; line++)
        line->row -= line->row == NO_ROW ? 0 : first_row;
    field->rows = numbering.next_row - first_row;
    field->last_row_start +=
        (uint64_t)MAX(numbering.next_row - 1 - numbering.anchor_row, 0) * field->period;
    field->break_at = field->break_at ? field->break_at : numbering.after_bad_line;
}
