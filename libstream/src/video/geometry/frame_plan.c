#include "video/geometry/frame_plan.h"

#include "video/geometry/frame_report.h"

const Line *advs_plan_first_row(const FramePlan *plan, int *lines_above)
{
    const Raster *raster = &plan->raster;
    *lines_above = 0;
    for (const Line *line = plan->lines; line < plan->lines + plan->count; line++) {
        if (line->row == NO_ROW)
            continue;
        *lines_above = line->row >> raster->interlaced;
        if (raster->interlaced && line->row % 2)
            *lines_above += raster->rows[0] + MAX(raster->blanking[1], 0);
        return line;
    }
    return plan->lines;
}

const Timing *advs_plan_eye_timing(const FramePlan *plan, const PinMap *map, double frame_rate)
{
    return plan->kind == PLAN_FRAME && !plan->keeps_blanking
               ? advs_raster_eye_timing(&plan->raster, map, frame_rate)
               : NULL;
}

bool advs_plan_has_other_size(const FramePlan *plan, const VideoSetup *setup)
{
    if (plan->keeps_blanking)
        return false;
    if (plan->kind == PLAN_STRETCH)
        return setup->width && advs_words_to_pixels(&setup->map, plan->raster.width) > setup->width;
    if (advs_raster_has_other_width(&plan->raster, setup))
        return true;
    const Timing *eye = advs_plan_eye_timing(plan, &setup->map, 0);
    return plan->kind != PLAN_STRIP && advs_raster_has_other_height(&plan->raster, setup) &&
           !(eye && eye->height == setup->height);
}

/* Lines missing from the top of a field, going by its VS; UNKNOWN without one. */
static int extra_lead(const FieldList *list, size_t index, const Raster *raster)
{
    const int usual =
        index < list->count ? raster->lead[advs_field_parity(list, index, raster)] : 0;
    return usual && list->fields[index].lead ? MAX(list->fields[index].lead - usual, 0) : UNKNOWN;
}

/* Lines missing from either side of the blanking before a field, or UNKNOWN. */
static int extra_blanking(const FieldList *list, size_t index, const Raster *raster)
{
    if (index >= list->count || list->fields[index].blanking == UNKNOWN ||
        list->fields[index].slipped)
        return UNKNOWN;
    const int usual = raster->blanking[advs_field_parity(list, index, raster)];
    return usual == UNKNOWN ? UNKNOWN : MAX(list->fields[index].blanking - usual, 0);
}

/* Whole frames and fields that were lost before a field have cost it no rows. */
static int without_lost_fields(const Raster *raster, int parity, int extra)
{
    const int total = advs_raster_total_lines(raster);
    if (!total)
        return extra;
    const int other_field = total - raster->rows[parity] - raster->blanking[parity];
    return extra % total >= other_field ? extra % total - other_field : extra % total;
}

static int surplus_rows(const FieldContext *context, const FieldList *list, size_t index,
                        int parity)
{
    if (index + 1 == list->count)
        return context->facts.rows_too_many;
    const int blanking = list->fields[index + 1].blanking;
    const Timing *timing = context->facts.timing;
    if (!context->facts.rows_counted || !timing || blanking == UNKNOWN)
        return 0;
    const int usual = timing->v_front + timing->v_sync + timing->v_back +
                      ((timing->flags & TIMING_INTERLACED) && !parity);
    return MAX(0, usual - blanking);
}

/* rows_claimed are lines of the blanking before it that the field before has taken as its rows. */
static FieldSlot find_slot(const FieldContext *context, const FieldList *list, size_t index,
                           int parity, int rows_claimed)
{
    const Raster *raster = &context->raster;
    FieldSlot slot = {
        .rows = raster->rows[parity],
        .first_y = parity,
        .y_step = 1 + raster->interlaced,
        .extra_before = extra_lead(list, index, raster),
        .extra_after = extra_blanking(list, index + 1, raster),
        .rows_counted = context->facts.rows_counted,
        .surplus = surplus_rows(context, list, index, parity),
    };
    const int extra = extra_blanking(list, index, raster);
    if (slot.extra_before == UNKNOWN && extra != UNKNOWN)
        slot.extra_before = without_lost_fields(raster, parity, MAX(extra - rows_claimed, 0));
    if (slot.extra_after != UNKNOWN)
        slot.extra_after = MAX(slot.extra_after - MAX(extra_lead(list, index + 1, raster), 0), 0);
    return slot;
}

static void add_field(FramePlan *plan, VideoField field, const FieldSlot *slot,
                      const EventSink *events)
{
    const int rows_lost_at_top = advs_settle_rows(&field, slot);
    const FieldHealth health = advs_post_field_damage(&field, slot, rows_lost_at_top, events);
    advs_weave_rows(&field, slot);
    plan->damaged |= health.damaged;
    plan->partial |= health.partial;
    plan->count += field.count;
    plan->last_row_start = field.last_row_start;
}

static Span shortest_spacing(const FieldList *list, const Raster *raster)
{
    const size_t frame_fields = 1 + raster->interlaced;
    Span shortest = {0};
    for (size_t i = 0; i + frame_fields < list->count; i++) {
        const VideoField *from = &list->fields[i], *to = from + frame_fields;
        if (to->lines->length != raster->width)
            break;
        const Span span = {to->lines->start - from->lines->start,
                           to->lines->position - from->lines->position};
        const bool has_top = from->rows == raster->rows[advs_field_parity(list, i, raster)];
        if (has_top && (!shortest.positions || span.positions < shortest.positions))
            shortest = span;
    }
    return shortest;
}

FramePlan advs_plan_frame(const FieldContext *context, const FieldList *list, size_t field_count,
                          const EventSink *events)
{
    const Raster *raster = &context->raster;
    const VideoField *first = list->fields;
    const int first_parity = advs_field_parity(list, 0, raster);
    FramePlan plan = {PLAN_FRAME, first->lines, .raster = *raster,
                      .spacing = shortest_spacing(list, raster)};
    if (raster->interlaced && field_count == 1) {
        const bool is_last =
            context->facts.ended && (list->count == 1 || (list->count == 2 && !first[1].rows));
        plan.partial = first_parity ? !context->has_frames : is_last;
        plan.damaged = !plan.partial;
    }
    if (plan.damaged)
        advs_post_event(events, ADVS_EVENT_MISSING_LINES,
                        (EventPlace){first->lines->position, -1, !first_parity},
                        "a whole field is missing and left black");

    for (size_t i = 0; i < field_count; i++) {
        const int64_t claimed = (int64_t)(plan.last_row_start - first->last_row_start);
        const int rows_claimed = i && first->period ? (int)(claimed / first->period) : 0;
        const FieldSlot slot = find_slot(context, list, i, first_parity + (int)i, rows_claimed);
        add_field(&plan, first[i], &slot, events);
    }
    if (plan.partial && !context->setup->keep_partial)
        plan.kind = PLAN_CUT_FRAME;
    return plan;
}

FramePlan advs_plan_strip(const FieldContext *context, const FieldList *list, size_t field_count,
                          const EventSink *events)
{
    const VideoField *first = list->fields;
    FramePlan plan = {PLAN_STRIP, first->lines, .partial = true,
                      .raster = {first->width, first->period, .blanking = {UNKNOWN, UNKNOWN}}};
    for (const VideoField *field = first; field < first + field_count; field++) {
        /* 4:2:0 needs pairs of rows, which start at a field's top and end at its bottom. */
        const bool has_odd_row = context->setup->map.sampling == SAMPLING_420 && field->rows % 2;
        const bool drops_first = has_odd_row && field->open_top && !field->open_bottom;
        const int top = plan.raster.rows[0];
        const int bottom = top + field->rows - (has_odd_row && field->rows > 1);
        const FieldSlot slot = {field->rows, top - drops_first, 1, UNKNOWN, UNKNOWN};
        add_field(&plan, *field, &slot, events);
        for (Line *line = field->lines; line < field->lines + field->count; line++)
            line->row = line->row >= top && line->row < bottom ? line->row : NO_ROW;
        plan.raster.rows[0] = bottom;
        plan.tallest_field = MAX(plan.tallest_field, field->rows);
    }
    return plan;
}
