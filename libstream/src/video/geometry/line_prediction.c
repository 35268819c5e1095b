#include "video/geometry/line_prediction.h"

static bool continues_field(const Raster *raster, const Line *line)
{
    const Line *before = line - 1;
    return !(line->flags & LINE_NEW_FIELD) &&
           (!line->number || !before->number || line->number == before->number + 1) &&
           (!raster->period || advs_distance(line->start - before->start, raster->period) <=
                                   advs_period_tolerance(raster->period));
}

static bool starts_field(const FieldContext *context, const Line *line, int parity)
{
    const Raster *raster = &context->raster;
    if (raster->interlaced && advs_line_field(line, raster->width, raster->period) == !parity)
        return false;
    if (!raster->period)
        return line->flags & LINE_NEW_FIELD;
    const uint64_t last_row_start = parity ? line[-1].start : context->last_row_start;
    return advs_lines_between(last_row_start, line->start, raster->period) ==
           raster->blanking[parity];
}

int advs_predict_row(const FieldContext *context, const Line *lines, size_t index)
{
    const Raster *raster = &context->raster;
    const Line *line = &lines[index];
    const int parity = (int)index >= raster->rows[0], row = (int)index - parity * raster->rows[0];
    const uint32_t tolerance = index ? advs_period_tolerance(raster->period) : 0;
    if (row == raster->rows[parity] || (line->flags & (LINE_AFTER_GAP | LINE_SPLIT | LINE_CUT)) ||
        advs_distance(line->length, raster->width) > tolerance ||
        !(row ? continues_field(raster, line) : starts_field(context, line, parity)))
        return NO_ROW;
    return raster->interlaced ? 2 * row + parity : row;
}
