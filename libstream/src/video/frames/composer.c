#include "video/frames/composer.h"

#include <math.h>

#include "video/geometry/placement.h"

static FrameShape shape_of(const Assembler *assembler, const Raster *raster)
{
    const PinMap *map = &assembler->context.setup->map;
    const int height = advs_raster_height(raster, map->sampling);
    return (FrameShape){advs_words_to_pixels(map, raster->width), height, raster->interlaced,
                        raster->cut_from_height ? raster->cut_from_height : height};
}

AdvsStatus advs_compose_begin(Assembler *assembler, AdvsError *error)
{
    const FrameShape shape = shape_of(assembler, &assembler->context.raster);
    assembler->canvas.painter.line_bytes = assembler->context.raster.period * assembler->word_bytes;
    return advs_canvas_begin(&assembler->canvas, &shape,
                             assembler->frame_count < assembler->context.setup->first_frame,
                             &assembler->frame, error);
}

/* Removes the first lines of the queue, and passes on their events. */
static void retire_lines(Assembler *assembler, size_t count, int64_t frame)
{
    LineQueue *queue = &assembler->queue;
    uint64_t before = UINT64_MAX;
    if (count < queue->count) {
        /* The next field's own SAV and sync come a little before its first line. */
        const Line *next = &queue->lines[count];
        const double word_time =
            (double)(next->position - next[-1].position) / (double)(next->start - next[-1].start);
        before = next->position - (uint64_t)fmin(word_time * next->length / 4,
                                                 (double)(next->position - next[-1].position) / 2);
    }
    advs_damage_log_flush(&assembler->damage, before, frame, queue->lines, frame < 0 ? 0 : count);
    advs_line_queue_drop(queue, count);
    assembler->context.at_start = false;
    assembler->lines_drawn = 0;
    assembler->surprised = false;
    assembler->canvas.begun = false;
}

static void measure_word_time(Assembler *assembler, const Line *first, const Line *last)
{
    const double rate = assembler->damage.sink->position_rate;
    const Line *end = first;
    while (end < last && !(end[1].flags & LINE_AFTER_GAP))
        end++;
    if (rate > 0 && end > first)
        assembler->seconds_per_word =
            (double)(end->position - first->position) / (double)(end->start - first->start) / rate;
}

AdvsStatus advs_compose_adopt_raster(Assembler *assembler, const Raster *raster, const Field *field,
                                     AdvsError *error)
{
    Raster *current = &assembler->context.raster;
    const FrameShape shape = shape_of(assembler, raster), before = shape_of(assembler, current);
    const PinMap *map = &assembler->context.setup->map;
    if (shape.width > MAX_PICTURE_SIZE || shape.height > MAX_PICTURE_SIZE)
        return FAIL(
            error, ADVS_ERR_INPUT,
            "a frame has over %d %s, which is the limit; check --mode and the sync wiring, or "
            "give --size if nothing marks the frames",
            MAX_PICTURE_SIZE, shape.height > MAX_PICTURE_SIZE ? "lines" : "pixels in a line");
    const EventPlace place = AT_POSITION(field->lines->position);
    if (raster->width != current->width && raster->width % (unsigned)map->words)
        advs_post_event(
            assembler->damage.sink, ADVS_EVENT_ODD_WIDTH, place,
            "lines have %u words, not a multiple of this mode's %d; the rest is left out",
            raster->width, map->words);
    const bool resized = shape.width != before.width || shape.height != before.height ||
                         shape.interlaced != before.interlaced;
    if (resized && advs_raster_contradicts(raster, assembler->context.setup))
        advs_post_event(assembler->damage.sink, ADVS_EVENT_OTHER_SIZE, place,
                        "the picture is %dx%d, not the %dx%d of --size or --timing", shape.width,
                        shape.height, assembler->context.setup->width,
                        assembler->context.setup->height);
    if (resized && assembler->frame_count)
        advs_post_event(assembler->damage.sink, ADVS_EVENT_FORMAT_CHANGE, place,
                        "the picture changes from %dx%d%c to %dx%d%c", before.width, before.height,
                        "pi"[before.interlaced], shape.width, shape.height, "pi"[shape.interlaced]);
    assembler->context.has_last_row &= raster->width == current->width;
    *current = *raster;
    measure_word_time(assembler, field->lines, field->lines + field->count - 1);
    advs_raster_name(raster, assembler->context.setup, assembler->seconds_per_word,
                     &assembler->frame);
    return ADVS_OK;
}

/* Draws the lines, whose rows are the frame's, over what was drawn ahead. */
static AdvsStatus paint(Assembler *assembler, const Line *lines, size_t count, AdvsError *error)
{
    Canvas *canvas = &assembler->canvas;
    const FrameShape shape = shape_of(assembler, &assembler->context.raster);
    bool keep = canvas->begun && assembler->lines_drawn <= count &&
                shape.width == canvas->shape.width && shape.height == canvas->shape.height &&
                shape.interlaced == canvas->shape.interlaced;
    for (size_t i = 0; keep && i < assembler->lines_drawn; i++)
        keep = lines[i].row == lines[i].drawn_y;

    Sheet earlier = {0};
    if (canvas->begun && !keep)
        TRY(advs_canvas_take(canvas, &earlier, error));
    AdvsStatus status = keep ? ADVS_OK : advs_compose_begin(assembler, error);
    for (size_t i = keep ? assembler->lines_drawn : 0; status == ADVS_OK && i < count; i++) {
        if (lines[i].row == NO_ROW)
            continue;
        while (advs_canvas_next_y(canvas) != lines[i].row && canvas->rows_drawn < shape.height)
            advs_canvas_draw(canvas, NULL, 0);
        if (canvas->rows_drawn < shape.height)
            advs_canvas_draw(canvas, lines[i].words, lines[i].length);
    }
    if (status == ADVS_OK)
        status = advs_canvas_finish(canvas, &assembler->frame, error);
    for (size_t i = 0; status == ADVS_OK && !keep && i < count; i++) {
        if (lines[i].row == NO_ROW || lines[i].words ||
            advs_canvas_copy_row(canvas, lines[i].row, &earlier, lines[i].drawn_y))
            continue;
        if (!assembler->frame.damaged)
            advs_post_event(
                assembler->damage.sink, ADVS_EVENT_MISSING_LINES,
                (EventPlace){lines[i].position, -1, lines[i].row},
                "lines from here on were decoded for the format before, and may be wrong");
        assembler->frame.damaged = true;
    }
    advs_canvas_drop(canvas, &earlier);
    return status;
}

/* ADVS_AGAIN if the frame is not among those selected. */
static AdvsStatus emit(Assembler *assembler, size_t line_count, AdvsError *error)
{
    AdvsVideoFrame *frame = &assembler->frame;
    const double rate = assembler->damage.sink->position_rate;
    assembler->in_noise = false;
    frame->index = assembler->frame_count;
    frame->position = assembler->queue.lines->position;
    frame->time = rate > 0 ? (double)frame->position / rate
                           : (double)frame->index * frame->rate_den / frame->rate_num;
    frame->play_time = frame->time;
    frame->duration = (double)frame->rate_den / frame->rate_num;
    frame->slot = frame->index;
    TRY(paint(assembler, assembler->queue.lines, line_count, error));
    retire_lines(assembler, line_count, assembler->frame_count++);
    return frame->index < assembler->context.setup->first_frame ? ADVS_AGAIN : ADVS_OK;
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

/* After the field of this parity. */
static int counted_blanking(const Timing *timing, int parity)
{
    return timing->v_front + timing->v_sync + timing->v_back +
           ((timing->flags & TIMING_INTERLACED) && !parity);
}

AdvsStatus advs_compose_frame(Assembler *assembler, FieldList *list, size_t field_count,
                              AdvsError *error)
{
    FieldContext *context = &assembler->context;
    const Raster *raster = &context->raster;
    AdvsVideoFrame *frame = &assembler->frame;
    const Field *first = list->fields;
    const int first_parity = advs_field_parity(list, 0, raster);
    const bool lone = raster->interlaced && field_count == 1;
    const bool is_last =
        context->ended && (list->count == 1 || (list->count == 2 && !first[1].rows));
    frame->partial = lone && (first_parity ? !assembler->frame_count : is_last);
    frame->damaged = lone && !frame->partial;
    if (frame->damaged)
        advs_post_event(assembler->damage.sink, ADVS_EVENT_MISSING_LINES,
                        (EventPlace){first->lines->position, -1, !first_parity},
                        "a whole field is missing and left black");

    size_t line_count = 0;
    for (size_t i = 0; i < field_count; i++) {
        Field *field = &list->fields[i];
        const int parity = first_parity + (int)i;
        Placement placement = {assembler->damage.sink,
                               raster->rows[parity],
                               parity,
                               1 + raster->interlaced,
                               extra_lead(list, i, raster),
                               extra_blanking(list, i + 1, raster),
                               context->rows_counted};
        if (i + 1 == list->count)
            placement.surplus = context->rows_too_many;
        else if (context->rows_counted && field[1].blanking != UNKNOWN)
            placement.surplus =
                MAX(0, counted_blanking(context->setup->timing, parity) - field[1].blanking);
        if (placement.extra_before == UNKNOWN)
            placement.extra_before = extra_blanking(list, i, raster);
        if (placement.extra_after != UNKNOWN)
            placement.extra_after =
                MAX(placement.extra_after - MAX(extra_lead(list, i + 1, raster), 0), 0);
        const uint64_t last_seen = field->last_row_start;
        advs_place_field(field, &placement);
        if (i + 1 < list->count && field[1].blanking != UNKNOWN && field->period)
            field[1].blanking = MAX(
                0, field[1].blanking - (int)((field->last_row_start - last_seen) / field->period));
        frame->damaged |= placement.damaged;
        frame->partial |= placement.partial;
        line_count += field->count;
        context->last_row_start = field->last_row_start;
        context->has_last_row = true;
    }
    if (!frame->partial || context->setup->keep_partial)
        return emit(assembler, line_count, error);
    retire_lines(assembler, line_count, -1);
    return ADVS_AGAIN;
}

AdvsStatus advs_compose_loose_lines(Assembler *assembler, FieldList *list, size_t field_count,
                                    AdvsError *error)
{
    const bool is_420 = assembler->context.setup->map.sampling == SAMPLING_420;
    Raster raster = {list->fields->width, list->fields->period, .blanking = {UNKNOWN, UNKNOWN}};
    size_t line_count = 0;
    int tallest = 1;
    assembler->frame.partial = true;
    assembler->frame.damaged = false;
    for (Field *field = list->fields; field < list->fields + field_count; field++) {
        /* 4:2:0 needs pairs of rows, which start at a field's top and end at its bottom. */
        const int odd = is_420 && field->rows % 2,
                  skip = odd && field->open_top && !field->open_bottom;
        Placement placement = {
            assembler->damage.sink, field->rows, raster.rows[0] - skip, 1, UNKNOWN, UNKNOWN};
        advs_place_field(field, &placement);
        tallest = MAX(tallest, field->rows);
        const int top = raster.rows[0];
        raster.rows[0] += field->rows - (odd && field->rows > 1);
        for (Line *line = field->lines; line < field->lines + field->count; line++)
            line->row = line->row >= top && line->row < raster.rows[0] ? line->row : NO_ROW;
        assembler->frame.damaged |= placement.damaged;
        line_count += field->count;
    }
    const int standard_height = advs_standard_height(&raster, &assembler->context.setup->map);
    raster.cut_from_height = standard_height ? standard_height : tallest;
    TRY(advs_compose_adopt_raster(assembler, &raster, list->fields, error));
    return emit(assembler, line_count, error);
}

AdvsStatus advs_compose_nothing(Assembler *assembler, const Field *field)
{
    const bool is_edge = (field->open_top || field->open_bottom) && field->count <= 3;
    if (!field->width && !is_edge && !assembler->in_noise)
        advs_post_event(assembler->damage.sink, ADVS_EVENT_NO_SIGNAL,
                        AT_POSITION(field->lines->position),
                        "from here on there are no regular lines, and what there is was left out");
    assembler->in_noise = !field->width && (assembler->in_noise || !is_edge);
    retire_lines(assembler, field->count, -1);
    return ADVS_AGAIN;
}
