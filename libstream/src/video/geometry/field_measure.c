#include "video/geometry/field_measure.h"

#include "video/geometry/field_cut.h"
#include "video/geometry/field_rows.h"
#include "video/geometry/thresholds.h"
#include "video/lines/tally.h"

static bool is_majority(size_t part, size_t whole)
{
    return 2 * part > whole;
}

/* Another width than the expected one has to be one that noise would not give. */
static void measure_width(VideoField *field, uint32_t expected, uint32_t *scratch)
{
    size_t count = 0, as_expected = 0, in_step = 0;
    for (const Line *line = field->lines; line < field->lines + field->count; line++) {
        if (!(line->flags & LINE_CUT))
            scratch[count++] = line->length;
        as_expected += line->length == expected && !(line->flags & (LINE_NO_SAV | LINE_NO_EAV));
    }
    field->width = as_expected ? expected : 0;
    if (is_majority(as_expected, count))
        return;
    const Tally usual = advs_tally(scratch, count);
    for (const Line *line = field->lines + 2; line < field->lines + field->count; line++)
        in_step += line->length == usual.value &&
                   line->start - line[-1].start == line[-1].start - line[-2].start;
    const bool overwhelming =
        usual.votes >= UNPACED_LINES && 100 * usual.votes >= UNPACED_PERCENT * count;
    const bool paced = in_step >= PACED_LINES && 100 * in_step >= PACED_PERCENT * count;
    if (overwhelming || (paced && is_majority(usual.votes, count)))
        field->width = usual.value;
}

static void measure_period(VideoField *field, uint32_t fallback, uint32_t *scratch)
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
    field->steady = count >= STEADY_SPACINGS && 100 * usual.votes >= STEADY_PERCENT * count;
    field->period = is_majority(near, count) && usual.value >= field->width ? usual.value : 0;
    if (count < PERIOD_SPACINGS && fallback)
        field->period = fallback;
}

/* Nearly every field has lines of the expected width, exactly a period apart. One pass over such a
 * field gives what the votes on width and period and the numbering of rows would. */
static bool measure_if_regular(VideoField *field, uint32_t width)
{
    Line *const lines = field->lines;
    if (field->count <= STEADY_SPACINGS)
        return false;
    const uint64_t period = lines[1].start - lines->start;
    const unsigned step = lines->number != 0;
    for (size_t i = 0; i < field->count; i++) {
        if (lines[i].length != width || lines[i].start != lines->start + i * period ||
            lines[i].number != lines->number + i * step ||
            (lines[i].flags & (LINE_CUT | LINE_FAULTY | LINE_AFTER_GAP)))
            return false;
        lines[i].row = (int)i;
    }
    field->width = width;
    field->period = (uint32_t)MIN(period, UINT32_MAX);
    field->steady = true;
    field->rows = (int)field->count;
    field->last_row_start = lines[field->count - 1].start;
    return true;
}

static void measure_lines(const FieldContext *context, VideoField *field, const VideoField *before,
                          uint32_t *scratch)
{
    const Raster *raster = &context->raster;
    const uint32_t expected = raster->width ? raster->width : context->facts.width;
    if (measure_if_regular(field, expected))
        return;
    measure_width(field, expected, scratch);
    const uint32_t known_period = before && before->width == field->width ? before->period
                                  : raster->width == field->width         ? raster->period
                                                                          : 0;
    measure_period(field, known_period, scratch);
    advs_number_rows(field);
}

static const Line *first_placed_line(const VideoField *field)
{
    for (const Line *line = field->lines; line < field->lines + field->count; line++) {
        if (line->row != NO_ROW && line->length == field->width)
            return line;
    }
    return NULL;
}

static void measure_parity(VideoField *field, const PinMap *map)
{
    field->parity = advs_line_field(&field->lines[field->count / 2], 0, 0);
    /* Words lost in the blanking would pass for half a line. */
    if (field->parity == UNKNOWN && !field->slipped)
        field->parity = advs_line_field(field->lines, field->width, field->period);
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

static void measure_ends(const FieldContext *context, VideoField *field, const VideoField *before,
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
        field->slipped = !advs_rows_by_time(field, (int64_t)(first->start - last_row_start), &rows);
        field->blanking =
            MAX(0, advs_lines_between(last_row_start, first->start, field->period) - first->row);
    }
    if (first && advs_has_sound_number(field, first)) {
        field->lead = MAX(0, first->number - first->row);
    } else if (first && field->period && field->lines->vsync_lead) {
        const uint64_t words = field->lines->vsync_lead + first->start - field->lines->start;
        /* The second field's VS is half a line off, so this rounds at a quarter. */
        const uint64_t lines = (words + field->period / 4) / field->period;
        field->lead = MAX(0, (int)MIN(lines, MAX_PICTURE_SIZE) - first->row);
    }
    field->missed_sync = context->has_vertical_sync && (before || !context->at_start) &&
                         !(field->lines->flags & (LINE_NEW_FIELD | LINE_SPLIT));

    field->open_top = !before && advs_is_open_at_top(context, field->lines, field->period);
    field->open_bottom =
        is_last && advs_is_open_at_bottom(context, &field->lines[field->count - 1], field->period);
}

void advs_measure_fields(const FieldContext *context, const LineQueue *queue, FieldList *list)
{
    size_t count = 0, used = 0;
    for (; count < MAX_FIELDS && used < queue->count; count++) {
        VideoField *field = &list->fields[count];
        const VideoField *before = count ? field - 1 : NULL;
        *field = (VideoField){.lines = queue->lines + used};
        field->count = advs_find_field_end(context, field->lines, queue->count - used, !before);
        used += field->count;

        measure_lines(context, field, before, queue->scratch);
        measure_ends(context, field, before, used == queue->count);
        measure_parity(field, &context->setup->map);
        field->flawed |=
            (field->lines->flags & LINE_SPLIT) ||
            (used < queue->count && (queue->lines[used].flags & (LINE_SPLIT | LINE_AFTER_GAP)));
    }
    list->count = count;
    list->finished = count && !(context->facts.ended && used == queue->count) ? count - 1 : count;
}
