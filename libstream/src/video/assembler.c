#include "video/assembler.h"

#include <math.h>

#include "video/placement.h"

/* How many words may wait for a second opinion on the geometry. */
enum { LOOKAHEAD_BYTES = 48 << 20 };

static FrameShape shape_of(const Assembler *assembler, const Raster *raster)
{
    const PinMap *map = &assembler->context.setup->map;
    const int height = advs_raster_height(raster, map->sampling);
    return (FrameShape){advs_words_to_pixels(map, raster->width), height, raster->interlaced,
                        MAX(height, raster->cut_from_height)};
}

static AdvsStatus begin_frame(Assembler *assembler, AdvsError *error)
{
    const FrameShape shape = shape_of(assembler, &assembler->context.raster);
    assembler->canvas.painter.line_bytes = assembler->context.raster.period * assembler->word_bytes;
    return advs_canvas_begin(&assembler->canvas, &shape,
                             assembler->frame_count < assembler->context.setup->first_frame,
                             &assembler->frame, error);
}

/* Whether the line is the one that the raster predicts for the canvas's next row. */
static bool is_as_predicted(const Assembler *assembler, const Line *line)
{
    const FieldContext *context = &assembler->context;
    const Raster *raster = &context->raster;
    const int drawn = (int)assembler->lines_drawn, parity = drawn >= raster->rows[0];
    const bool starts_field = drawn == 0 || drawn == raster->rows[0];
    const uint32_t tolerance = advs_period_tolerance(raster->period);
    if (!raster->width || drawn == raster->rows[0] + (raster->interlaced ? raster->rows[1] : 0) ||
        (line->flags & (LINE_AFTER_GAP | LINE_SPLIT | LINE_CUT)) ||
        advs_distance(line->length, raster->width) > (drawn ? tolerance : 0))
        return false;
    if (!starts_field)
        return !(line->flags & LINE_NEW_FIELD) &&
               (!raster->period ||
                advs_distance(line->start - line[-1].start, raster->period) <= tolerance);

    if (raster->interlaced && (advs_line_parity(line, raster->period) == !parity ||
                               (parity && advs_canvas_next_y(&assembler->canvas) != 1)))
        return false;
    if (!raster->period)
        return line->flags & LINE_NEW_FIELD;
    const uint64_t last_row_start = drawn ? line[-1].start : context->last_row_start;
    return (drawn || context->has_last_row) &&
           advs_lines_between(last_row_start, line->start, raster->period) ==
               raster->blanking[parity];
}

static AdvsStatus draw_ahead(Assembler *assembler, AdvsError *error)
{
    Canvas *canvas = &assembler->canvas;
    while (!assembler->surprised && assembler->lines_drawn < assembler->queue.count) {
        Line *line = &assembler->queue.lines[assembler->lines_drawn];
        assembler->surprised = !line->words || !is_as_predicted(assembler, line);
        if (assembler->surprised)
            break;
        if (!assembler->lines_drawn++)
            TRY(begin_frame(assembler, error));
        line->drawn_y = advs_canvas_next_y(canvas);
        advs_canvas_draw(canvas, line->words, line->length);
        /* Another length may yet prove to be a new format, which needs the words again. */
        if (line->length == assembler->context.raster.width)
            line->words = NULL;
    }
    return ADVS_OK;
}

AdvsStatus advs_assembler_add(Assembler *assembler, AdvsError *error)
{
    FieldContext *context = &assembler->context;
    Line *line = &assembler->queue.lines[assembler->queue.count++];
    const uint64_t spacing = line->start - assembler->last_start;
    if (assembler->has_lines && !(line->flags & LINE_AFTER_GAP)) {
        if (assembler->period.value && 2 * spacing > 5 * (uint64_t)assembler->period.value)
            line->flags |= LINE_AFTER_PAUSE;
        advs_steady_update(&assembler->period, spacing);
    }
    assembler->has_lines = true;
    assembler->last_start = line->start;
    assembler->saw_pause |= (line->flags & LINE_AFTER_PAUSE) != 0;
    context->has_vertical_sync |= (line->flags & LINE_NEW_FIELD) != 0;

    /* Where nothing marks the end of a frame, --size does. */
    const bool counted =
        context->setup->height && !context->has_vertical_sync && !assembler->saw_pause;
    if (assembler->lines_in_field ==
        (size_t)(counted ? context->setup->height : MAX_PICTURE_SIZE + 2))
        line->flags |= LINE_NEW_FIELD;
    const bool starts_field = (line->flags & LINE_NEW_FIELD) ||
                              ((line->flags & LINE_AFTER_PAUSE) && !context->has_vertical_sync);
    assembler->lines_in_field =
        starts_field ? 1 : assembler->lines_in_field + !(line->flags & LINE_CUT_START);
    assembler->field_finished |=
        (line->flags & (LINE_NEW_FIELD | LINE_AFTER_PAUSE)) || assembler->just_paused;
    assembler->just_paused = line->flags & LINE_AFTER_PAUSE;
    return assembler->field_finished ? ADVS_OK : draw_ahead(assembler, error);
}

AdvsStatus advs_assembler_keep_words(Assembler *assembler, AdvsError *error)
{
    return advs_line_queue_keep_words(&assembler->queue, assembler->word_bytes)
               ? ADVS_OK
               : FAIL_MEMORY(error);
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

static AdvsStatus adopt_raster(Assembler *assembler, const Raster *raster, const Field *field,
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
            assembler->damage.sink, "odd-width", place,
            "lines have %u words, not a multiple of this mode's %d; the rest is left out",
            raster->width, map->words);
    if (assembler->frame_count && (shape.width != before.width || shape.height != before.height ||
                                   shape.interlaced != before.interlaced))
        advs_post_event(assembler->damage.sink, "format-change", place,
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
    AdvsStatus status = keep ? ADVS_OK : begin_frame(assembler, error);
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
                assembler->damage.sink, "missing-lines",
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
    if (index >= list->count || list->fields[index].blanking == UNKNOWN)
        return UNKNOWN;
    const int usual = raster->blanking[advs_field_parity(list, index, raster)];
    return usual == UNKNOWN ? UNKNOWN : MAX(list->fields[index].blanking - usual, 0);
}

/* Makes a frame of the first fields, or leaves them out if the capture has cut that frame. */
static AdvsStatus build_frame(Assembler *assembler, FieldList *list, size_t field_count,
                              AdvsError *error)
{
    FieldContext *context = &assembler->context;
    const Raster *raster = &context->raster;
    AdvsVideoFrame *frame = &assembler->frame;
    const Field *first = list->fields;
    const int first_parity = advs_field_parity(list, 0, raster);
    const bool lone = raster->interlaced && field_count == 1;
    frame->partial =
        lone && (first_parity ? !assembler->frame_count : context->ended && list->count == 1);
    frame->damaged = lone && !frame->partial;
    if (frame->damaged)
        advs_post_event(assembler->damage.sink, "missing-lines",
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
                               extra_blanking(list, i + 1, raster)};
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

/* The picture of a capture with no whole frame: its whole lines, one under another. */
static AdvsStatus build_from_pieces(Assembler *assembler, FieldList *list, size_t field_count,
                                    AdvsError *error)
{
    const bool is_420 = assembler->context.setup->map.sampling == SAMPLING_420;
    Raster raster = {list->fields->width, list->fields->period, .blanking = {UNKNOWN, UNKNOWN}};
    size_t line_count = 0;
    assembler->frame.partial = true;
    assembler->frame.damaged = false;
    for (Field *field = list->fields; field < list->fields + field_count; field++) {
        /* 4:2:0 needs pairs of rows, which start at a field's top and end at its bottom. */
        const int odd = is_420 && field->rows % 2,
                  skip = odd && field->open_top && !field->open_bottom;
        Placement placement = {
            assembler->damage.sink, field->rows, raster.rows[0] - skip, 1, UNKNOWN, UNKNOWN};
        advs_place_field(field, &placement);
        const int top = raster.rows[0];
        raster.rows[0] += field->rows - (odd && field->rows > 1);
        for (Line *line = field->lines; line < field->lines + field->count; line++)
            line->row = line->row >= top && line->row < raster.rows[0] ? line->row : NO_ROW;
        assembler->frame.damaged |= placement.damaged;
        line_count += field->count;
    }
    raster.cut_from_height = advs_standard_height(&raster, &assembler->context.setup->map);
    TRY(adopt_raster(assembler, &raster, list->fields, error));
    return emit(assembler, line_count, error);
}

/* Follows changes that leave the picture's size alone, such as from 60 to 50 frames a second. */
static void follow_timing(const FieldList *list, Raster *raster)
{
    const Field *field = list->fields;
    const int parity = advs_field_parity(list, 0, raster);
    if (field->flawed || field->rows != raster->rows[parity])
        return;
    if (advs_distance(field->period, raster->period) > advs_period_tolerance(raster->period))
        raster->period = field->period;
    for (size_t i = 0; i < MIN(list->count, 3); i++) {
        int *blanking = &raster->blanking[advs_field_parity(list, i, raster)];
        const size_t next = i + 1 + raster->interlaced;
        if (*blanking == UNKNOWN || (field[i].blanking != UNKNOWN && next < list->count &&
                                     field[next].blanking == field[i].blanking))
            *blanking = field[i].blanking;
    }
}

/* Where a gap has joined the top of one field to the bottom of a later one, parts them again. */
static bool split_overfull(Field *field, int rows)
{
    if (!field->break_at || field->rows - field->break_slack <= rows + 1)
        return false;
    field->lines[field->break_at].flags |= LINE_SPLIT;
    return true;
}

static AdvsStatus drop_field(Assembler *assembler, const Field *field)
{
    const bool is_edge = (field->open_top || field->open_bottom) && field->count <= 3;
    if (!field->width && !is_edge && !assembler->in_noise)
        advs_post_event(assembler->damage.sink, "no-signal", AT_POSITION(field->lines->position),
                        "from here on there are no regular lines, and what there is was left out");
    assembler->in_noise = !field->width && (assembler->in_noise || !is_edge);
    retire_lines(assembler, field->count, -1);
    return ADVS_AGAIN;
}

/* Deals with the head of the queue. ADVS_END: that takes more lines. */
static AdvsStatus settle_head(Assembler *assembler, AdvsError *error)
{
    FieldContext *context = &assembler->context;
    FieldList list;
    list.count = advs_measure_fields(context, &assembler->queue, list.fields, &list.finished);
    Field *head = list.fields;
    if (!list.finished)
        return ADVS_END;
    if (!head->rows || head->width < (unsigned)context->setup->map.words)
        return drop_field(assembler, head);

    size_t bytes = 0;
    for (size_t i = 0; i < list.finished; i++)
        bytes += head[i].count * head[i].width * assembler->word_bytes;
    Raster raster = {head->width, .rows = {head->rows}};
    const bool too_big = head->count > MAX_PICTURE_SIZE;
    const Verdict verdict =
        too_big ? VERDICT_RASTER
                : advs_choose_raster(context, &list, bytes > LOOKAHEAD_BYTES, &raster);
    if (verdict == VERDICT_WAIT)
        return ADVS_END;
    if (verdict == VERDICT_CUT) {
        size_t pieces = 1;
        while (pieces < list.finished && head[pieces].width == head->width)
            pieces++;
        const bool is_all = !assembler->frame_count && context->ended &&
                            (pieces == list.count || !head[pieces].rows);
        return is_all || context->setup->keep_partial
                   ? build_from_pieces(assembler, &list, pieces, error)
                   : drop_field(assembler, head);
    }

    const bool same_size =
        raster.width == context->raster.width && raster.interlaced == context->raster.interlaced &&
        raster.rows[0] == context->raster.rows[0] && raster.rows[1] == context->raster.rows[1];
    if (same_size)
        follow_timing(&list, &raster);
    if (!same_size || raster.period != context->raster.period ||
        raster.blanking[0] != context->raster.blanking[0] ||
        raster.blanking[1] != context->raster.blanking[1])
        TRY(adopt_raster(assembler, &raster, head, error));
    /* Knowing the raster may change where fields end. */
    if (!same_size && !assembler->recut) {
        assembler->recut = true;
        return ADVS_AGAIN;
    }

    const int parity = advs_field_parity(&list, 0, &raster);
    const bool wants_second = raster.interlaced && parity == 0 && list.count > 1;
    if (wants_second && list.finished < 2)
        return ADVS_END;
    const bool paired =
        wants_second && head[1].width == raster.width && advs_field_parity(&list, 1, &raster) == 1;
    if (split_overfull(head, raster.rows[parity]) ||
        (paired && split_overfull(head + 1, raster.rows[1])))
        return ADVS_AGAIN;
    assembler->recut = false;
    return build_frame(assembler, &list, 1 + paired, error);
}

AdvsStatus advs_assembler_poll(Assembler *assembler, AdvsError *error)
{
    for (;;) {
        if (assembler->frame_count > assembler->context.setup->last_frame)
            return ADVS_END;
        const AdvsStatus status = settle_head(assembler, error);
        if (status == ADVS_END)
            break;
        if (status != ADVS_AGAIN)
            return status;
    }
    assembler->field_finished = false;
    if (assembler->context.ended)
        return ADVS_END;
    TRY(draw_ahead(assembler, error));
    return ADVS_AGAIN;
}

void advs_assembler_release(Assembler *assembler)
{
    advs_canvas_release(&assembler->canvas);
    advs_line_queue_release(&assembler->queue);
    advs_damage_log_close(&assembler->damage);
}
