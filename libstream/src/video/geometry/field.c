#include "video/geometry/field.h"

#include <stdlib.h>

#include "video/lines/tally.h"

/* Longer than any vertical blanking, so not a hole in one field. */
enum { LONGEST_HOLE = 1024 };

int advs_line_parity(const Line *line, uint32_t width, uint32_t period)
{
    if (line->flags & LINE_FIELD_KNOWN)
        return !!(line->flags & LINE_SECOND_FIELD);
    if (!line->vsync_lead || !period)
        return UNKNOWN;
    /* The first field's VS comes in horizontal blanking, and the second's half a line from that. */
    const uint64_t tolerance = advs_period_tolerance(period),
                   blanking = period - MIN(width, period);
    const uint64_t past_middle = (line->vsync_lead + period / 2 + tolerance) % period;
    return past_middle <= MIN(blanking + 2 * tolerance, period / 2);
}

/* With DE alone, more than a period from a line to an end of the capture is vertical blanking. */
static bool is_blanking(const FieldContext *context, uint64_t words, uint32_t period)
{
    return !context->has_vertical_sync && period &&
           words > (uint64_t)period + advs_period_tolerance(period);
}

static bool is_open_at_top(const FieldContext *context, const Line *first, uint32_t period)
{
    return context->at_start && !(first->flags & LINE_NEW_FIELD) &&
           !((first->flags & LINE_AFTER_IDLE) &&
             is_blanking(context, first->start + first->length, period));
}

/* A loss of signal can look like vertical blanking, sync and all. It is known by a later break that
 * comes just where the field should end. */
static bool field_resumes(const FieldContext *context, const Line *lines, size_t at, size_t count)
{
    const Raster *raster = &context->raster;
    const int rows = raster->rows[raster->interlaced &&
                                  advs_line_parity(lines, raster->width, raster->period) == 1];
    if (!raster->period || at >= (size_t)rows ||
        lines[at].start - lines[at - 1].start <= raster->period)
        return false;
    for (size_t next = at + 1; next <= count; next++) {
        if (next < count ? !(lines[next].flags & (LINE_NEW_FIELD | LINE_AFTER_PAUSE))
                         : !context->ended)
            continue;
        const int so_far =
            advs_lines_between(lines->start, lines[next - 1].start, raster->period) + 2;
        if (so_far >= rows)
            return so_far == rows && lines[next - 1].length == raster->width;
    }
    return false;
}

/* Whether a pause before lines[at] is vertical blanking, in a field that starts at lines[0]. */
static bool pause_ends_field(const FieldContext *context, const Line *lines, size_t at,
                             size_t count, bool open_top)
{
    const Raster *raster = &context->raster;
    const uint64_t spacing = lines[at].start - lines[at - 1].start;
    /* The next line may show that it is no pause but the period of a new format. */
    if (at + 1 < count ? lines[at + 1].start - lines[at].start == spacing
                       : lines[at].length != raster->width && !context->ended)
        return false;
    if (spacing / lines[at].length > 4 * LONGEST_HOLE)
        return true;
    if (!raster->period || lines[at].length != raster->width)
        return !context->has_vertical_sync;

    const int missing = advs_lines_between(lines[at - 1].start, lines[at].start, raster->period);
    const int row = advs_lines_between(lines[0].start, lines[at].start, raster->period) + 1;
    const int blanking = MIN(raster->blanking[0], raster->blanking[raster->interlaced]);
    if (missing < blanking - 1)
        return false;
    if (row >= MAX(raster->rows[0], raster->rows[raster->interlaced]))
        return true;
    return !context->has_vertical_sync && (open_top || missing <= blanking + 2);
}

static size_t find_field_end(const FieldContext *context, const Line *lines, size_t count,
                             bool open_top)
{
    size_t end = 1;
    for (; end < count && !(lines[end].flags & LINE_SPLIT); end++) {
        const bool breaks = (lines[end].flags & LINE_NEW_FIELD) ||
                            ((lines[end].flags & LINE_AFTER_PAUSE) &&
                             pause_ends_field(context, lines, end, count, open_top));
        if (breaks && (open_top || !field_resumes(context, lines, end, count)))
            break;
    }
    return end;
}

/* Another width than the expected one has to be one that noise would not give. */
static void measure_width(Field *field, uint32_t expected, uint32_t *scratch)
{
    size_t count = 0, as_expected = 0, in_step = 0;
    for (const Line *line = field->lines; line < field->lines + field->count; line++) {
        if (!(line->flags & LINE_CUT))
            scratch[count++] = line->length;
        as_expected += line->length == expected && !(line->flags & (LINE_NO_SAV | LINE_NO_EAV));
    }
    field->width = as_expected ? expected : 0;
    if (2 * as_expected > count)
        return;
    const Tally usual = advs_tally(scratch, count);
    for (const Line *line = field->lines + 2; line < field->lines + field->count; line++)
        in_step += line->length == usual.value &&
                   line->start - line[-1].start == line[-1].start - line[-2].start;
    const bool overwhelming = usual.votes >= 16 && 10 * usual.votes >= 9 * count;
    if (overwhelming || (2 * usual.votes > count && in_step >= 2 && 4 * in_step >= count))
        field->width = usual.value;
}

static void measure_period(Field *field, uint32_t fallback, uint32_t *scratch)
{
    size_t count = 0, near = 0;
    for (const Line *line = field->lines + 1; line < field->lines + field->count; line++) {
        if (!(line->flags & LINE_AFTER_GAP) && !(line[-1].flags & LINE_CUT_START))
            scratch[count++] = (uint32_t)MIN(line->start - line[-1].start, UINT32_MAX);
    }
    const Tally usual = advs_tally(scratch, count);
    const uint32_t tolerance = advs_period_tolerance(usual.value);
    for (size_t i = 0; i < count; i++)
        near += advs_distance(scratch[i], usual.value) <= tolerance;
    field->steady = count >= 4 && 3 * usual.votes >= 2 * count;
    field->period = 2 * near > count && usual.value >= field->width ? usual.value : 0;
    if (count < 3 && fallback)
        field->period = fallback;
}

/* Rows from the last good line, by time. False when the line is off that grid. */
static bool rows_by_time(const Field *field, int64_t words, int *rows)
{
    const int64_t period = field->period;
    *rows = 1;
    if (words == period)
        return true;
    const int64_t nearest = (words + (words < 0 ? -period : period) / 2) / period;
    *rows = (int)MAX(MIN(nearest, 4 * MAX_PICTURE_SIZE), -4 * MAX_PICTURE_SIZE);
    return llabs(words - nearest * period) <= advs_period_tolerance(field->period);
}

typedef struct Numbering {
    const Line *anchor; /* the last line of the right length */
    int anchor_row, next_row;
    bool started, after_gap;
    size_t after_bad_line; /* or after a slip of a few words */
} Numbering;

static int row_of_bad_line(const Field *field, const Numbering *numbering, const Line *line)
{
    const bool fragment = 4 * (uint64_t)line->length < field->width;
    if (!field->period || numbering->after_gap)
        return fragment ? NO_ROW : numbering->next_row;
    /* Either of its ends may still be where it belongs. */
    const int64_t start = (int64_t)(line->start - numbering->anchor->start);
    int rows;
    if (!rows_by_time(field, start, &rows) &&
        !rows_by_time(field, start + line->length - field->width, &rows))
        return NO_ROW;
    const int row = numbering->anchor_row + rows;
    if (!numbering->started)
        return row < 0 && (!fragment || row == -1) ? row : NO_ROW;
    return row == numbering->next_row || (row > numbering->next_row && !fragment) ? row : NO_ROW;
}

/* Words lost or doubled inside a line leave the blanking after it as it should be. */
static bool follows_directly(const Field *field, const Line *line)
{
    const Line *before = line - 1;
    return before->row != NO_ROW &&
           line->start - before->start - before->length == field->period - field->width;
}

/* A line number is believed if it continues into a neighbour's. */
static bool has_sound_number(const Field *field, const Line *line)
{
    return line->number &&
           ((line > field->lines && line[-1].number + 1 == line->number) ||
            (line + 1 < field->lines + field->count && line->number + 1 == line[1].number));
}

static int row_of_good_line(Field *field, Numbering *numbering, const Line *line)
{
    int row = numbering->next_row;
    bool broken = numbering->after_gap && numbering->started, on_time = !broken;
    if (line == numbering->anchor) {
        row = MAX(row, 0);
    } else if (has_sound_number(field, line) && has_sound_number(field, numbering->anchor)) {
        row = numbering->anchor_row + line->number - numbering->anchor->number;
        broken = false;
        on_time = true;
        field->flawed |= row < numbering->next_row;
        if (row < numbering->next_row)
            return NO_ROW;
    } else if (field->period && !broken) {
        int rows;
        const uint64_t words = line->start - numbering->anchor->start;
        on_time = rows_by_time(field, (int64_t)words, &rows) && numbering->anchor_row + rows >= row;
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

static void number_rows(Field *field)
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

static const Line *first_placed_line(const Field *field)
{
    for (const Line *line = field->lines; line < field->lines + field->count; line++) {
        if (line->row != NO_ROW && line->length == field->width)
            return line;
    }
    return NULL;
}

static void measure_parity(Field *field, const PinMap *map)
{
    field->parity = advs_line_parity(&field->lines[field->count / 2], 0, 0);
    /* Words lost in the blanking would pass for half a line. */
    if (field->parity == UNKNOWN && !field->slipped)
        field->parity = advs_line_parity(field->lines, field->width, field->period);
    if (field->parity != UNKNOWN || field->blanking == UNKNOWN)
        return;
    /* With DE alone, a standard's second field shows by its extra line of blanking. */
    const Timing *timing = advs_timing_match(advs_words_to_pixels(map, field->width), 0, true,
                                             advs_words_to_pixels(map, field->period), 0, 0);
    const int extra =
        timing ? field->blanking - (advs_timing_v_total(timing) - timing->height) / 2 : -1;
    if (extra == 0 || extra == 1)
        field->parity = extra;
}

static void measure_ends(const FieldContext *context, Field *field, const Field *before,
                         bool is_last)
{
    const Line *first = first_placed_line(field);
    const bool follows = before ? before->width == field->width && before->rows
                                : context->has_last_row && context->raster.width == field->width;
    field->blanking = UNKNOWN;
    if (first && follows && field->period &&
        !(field->lines->flags & (LINE_AFTER_GAP | LINE_SPLIT))) {
        const uint64_t last_row_start = before ? before->last_row_start : context->last_row_start;
        int rows;
        field->slipped = !rows_by_time(field, (int64_t)(first->start - last_row_start), &rows);
        field->blanking =
            MAX(0, advs_lines_between(last_row_start, first->start, field->period) - first->row);
    }
    if (first && has_sound_number(field, first)) {
        field->lead = MAX(0, first->number - first->row);
    } else if (first && field->period && field->lines->vsync_lead) {
        const uint64_t words = field->lines->vsync_lead + first->start - field->lines->start;
        field->lead = MAX(0, (int)MIN((words + field->period / 4) / field->period, LONGEST_HOLE) -
                                 first->row);
    }
    field->missed_sync = context->has_vertical_sync && (before || !context->at_start) &&
                         !(field->lines->flags & (LINE_NEW_FIELD | LINE_SPLIT));

    const Line *last = &field->lines[field->count - 1];
    field->open_top = !before && is_open_at_top(context, field->lines, field->period);
    field->open_bottom = is_last && !context->ends_in_sync &&
                         !(context->idle_end && !(last->flags & LINE_CUT_END) &&
                           is_blanking(context, context->idle_end - last->start, field->period));
}

size_t advs_measure_fields(const FieldContext *context, LineQueue *queue, Field *fields,
                           size_t *finished)
{
    size_t count = 0, used = 0;
    for (; count < MAX_FIELDS && used < queue->count; count++) {
        Field *field = &fields[count];
        const Field *before = count ? field - 1 : NULL;
        *field = (Field){.lines = queue->lines + used};
        const bool open_top =
            !before && is_open_at_top(context, field->lines, context->raster.period);
        field->count = find_field_end(context, field->lines, queue->count - used, open_top);
        used += field->count;

        measure_width(field,
                      context->raster.width ? context->raster.width : context->surveyed_width,
                      queue->scratch);
        const uint32_t known_period = before && before->width == field->width ? before->period
                                      : context->raster.width == field->width
                                          ? context->raster.period
                                          : 0;
        measure_period(field, known_period, queue->scratch);
        number_rows(field);
        measure_ends(context, field, before, used == queue->count);
        measure_parity(field, &context->setup->map);
        field->flawed |=
            (field->lines->flags & LINE_SPLIT) ||
            (used < queue->count && (queue->lines[used].flags & (LINE_SPLIT | LINE_AFTER_GAP)));
    }
    *finished = count && !(context->ended && used == queue->count) ? count - 1 : count;
    return count;
}
