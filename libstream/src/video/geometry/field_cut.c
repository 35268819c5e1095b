#include "video/geometry/field_cut.h"

#include "video/geometry/thresholds.h"

/* With DE alone, more than a period from a line to an end of the capture is vertical blanking. */
static bool is_blanking(const FieldContext *context, uint64_t words, uint32_t period)
{
    return !context->has_vertical_sync && period &&
           words > (uint64_t)period + advs_period_tolerance(period);
}

bool advs_is_open_at_top(const FieldContext *context, const Line *first, uint32_t period)
{
    return context->at_start && !(first->flags & LINE_NEW_FIELD) &&
           !((first->flags & LINE_AFTER_IDLE) &&
             is_blanking(context, first->start + first->length, period));
}

bool advs_is_open_at_bottom(const FieldContext *context, const Line *last, uint32_t period)
{
    const LineFacts *facts = &context->facts;
    return !facts->ends_in_sync &&
           !(facts->idle_end && is_blanking(context, facts->idle_end - last->start, period));
}

/* A loss of signal can look like vertical blanking, sync and all. It is known by a later break that
 * comes just where the field should end. */
static bool field_resumes(const FieldContext *context, const Line *lines, size_t at, size_t count)
{
    const Raster *raster = &context->raster;
    const int rows = raster->rows[raster->interlaced &&
                                  advs_line_field(lines, raster->width, raster->period) == 1];
    if (!raster->period || at >= (size_t)rows ||
        lines[at].start - lines[at - 1].start <= raster->period)
        return false;
    for (size_t next = at + 1; next <= count; next++) {
        if (next < count ? !(lines[next].flags & (LINE_NEW_FIELD | LINE_AFTER_PAUSE))
                         : !context->facts.ended)
            continue;
        const int so_far = advs_rows_spanned(lines->start, lines[next - 1].start, raster->period);
        if (so_far >= rows)
            return so_far == rows;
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
                       : lines[at].length != raster->width && !context->facts.ended)
        return false;
    if (spacing / lines[at].length > LONGEST_HOLE_LINES)
        return true;
    if (!raster->period || lines[at].length != raster->width)
        return !context->has_vertical_sync;

    const int missing = advs_lines_between(lines[at - 1].start, lines[at].start, raster->period);
    const int row = advs_lines_between(lines[0].start, lines[at].start, raster->period) + 1;
    const int blanking = MIN(raster->blanking[0], raster->blanking[raster->interlaced]);
    if (missing < blanking - BLANKING_SHORTFALL)
        return false;
    if (row >= MAX(raster->rows[0], raster->rows[raster->interlaced]))
        return true;
    return !context->has_vertical_sync && (open_top || missing <= blanking + BLANKING_EXCESS);
}

size_t advs_find_field_end(const FieldContext *context, const Line *lines, size_t count,
                           bool is_first)
{
    const bool open_top = is_first && advs_is_open_at_top(context, lines, context->raster.period);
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
