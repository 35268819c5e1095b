#include "video/frames/assembler.h"

#include "video/frames/composer.h"

/* How many words may wait for a second opinion on the geometry. */
enum { LOOKAHEAD_BYTES = 48 << 20 };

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
               (!line->number || !line[-1].number || line->number == line[-1].number + 1) &&
               (!raster->period ||
                advs_distance(line->start - line[-1].start, raster->period) <= tolerance);

    if (raster->interlaced && (advs_line_parity(line, raster->width, raster->period) == !parity ||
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
            TRY(advs_compose_begin(assembler, error));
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
        return advs_compose_nothing(assembler, head);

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
                   ? advs_compose_loose_lines(assembler, &list, pieces, error)
                   : advs_compose_nothing(assembler, head);
    }

    const bool same_size =
        raster.width == context->raster.width && raster.interlaced == context->raster.interlaced &&
        raster.rows[0] == context->raster.rows[0] && raster.rows[1] == context->raster.rows[1];
    if (same_size)
        follow_timing(&list, &raster);
    if (!same_size || raster.period != context->raster.period ||
        raster.blanking[0] != context->raster.blanking[0] ||
        raster.blanking[1] != context->raster.blanking[1])
        TRY(advs_compose_adopt_raster(assembler, &raster, head, error));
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
    return advs_compose_frame(assembler, &list, 1 + paired, error);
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
