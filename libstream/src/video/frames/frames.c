#include "video/frames/frames.h"

void advs_frames_init(FrameMaker *maker, const VideoSetup *setup, const AdvsCapture *capture,
                      Canvas *canvas, EventLog *log, PacketLog *packets, size_t word_bytes)
{
    *maker = (FrameMaker){setup, capture, canvas, log, packets, word_bytes};
    advs_timeline_init(&maker->timeline, setup, log->sink);
}

static bool is_selected(const FrameMaker *maker)
{
    return maker->count >= maker->setup->first_frame;
}

static AdvsStatus begin_picture(FrameMaker *maker, AdvsError *error)
{
    Canvas *canvas = maker->canvas;
    AdvsVideoFrame *frame = &maker->frame;
    if (!advs_canvas_has_format(canvas, &maker->shape)) {
        TRY(advs_canvas_set_format(canvas, &maker->shape, error));
        maker->new_format = true;
    }
    frame->picture = &canvas->sheet.picture;
    frame->pixel_aspect_num = canvas->sheet.viewport.pixel_aspect.num;
    frame->pixel_aspect_den = canvas->sheet.viewport.pixel_aspect.den;
    frame->new_format = maker->new_format;
    frame->buffer = NULL;
    return advs_canvas_begin(canvas, is_selected(maker) ? frame : NULL,
                             maker->raster.period * maker->word_bytes, error);
}

AdvsStatus advs_frames_draw_ahead(FrameMaker *maker, const Line *line, AdvsError *error)
{
    if (!maker->begun)
        TRY(begin_picture(maker, error));
    maker->begun = true;
    advs_canvas_draw(maker->canvas, line->drawn_y, line->words, line->length);
    return ADVS_OK;
}

static AdvsStatus draw_lines(FrameMaker *maker, const FramePlan *plan, size_t first,
                             AdvsError *error)
{
    for (const Line *line = plan->lines + first; line < plan->lines + plan->count; line++) {
        if (line->row != NO_ROW)
            advs_canvas_draw(maker->canvas, line->row, line->words, line->length);
    }
    return advs_canvas_finish(maker->canvas, &maker->frame.buffer, error);
}

static bool prediction_held(const FramePlan *plan)
{
    bool held = plan->lines_predicted <= plan->count;
    for (size_t i = 0; held && i < plan->lines_predicted; i++)
        held = plan->lines[i].row == plan->lines[i].drawn_y;
    return held;
}

/* Lines that were drawn ahead have no words any more, so their rows are copied. */
static void copy_predicted_rows(FrameMaker *maker, const FramePlan *plan, const Sheet *earlier)
{
    for (const Line *line = plan->lines; line < plan->lines + plan->count; line++) {
        if (line->row == NO_ROW || line->words ||
            advs_canvas_copy_row(maker->canvas, line->row, earlier, line->drawn_y))
            continue;
        if (!maker->frame.damaged)
            advs_post_event(
                maker->log->sink, ADVS_EVENT_MISSING_LINES,
                (EventPlace){line->position, -1, line->row},
                "lines from here on were decoded for the format before, and may be wrong");
        maker->frame.damaged = true;
    }
}

static AdvsStatus draw_picture(FrameMaker *maker, const FramePlan *plan, bool as_begun,
                               AdvsError *error)
{
    if (maker->begun && as_begun && prediction_held(plan))
        return draw_lines(maker, plan, plan->lines_predicted, error);
    Sheet earlier = {0};
    if (maker->begun)
        TRY(advs_canvas_take(maker->canvas, &earlier, error));
    AdvsStatus status = begin_picture(maker, error);
    if (status == ADVS_OK)
        status = draw_lines(maker, plan, 0, error);
    if (status == ADVS_OK)
        copy_predicted_rows(maker, plan, &earlier);
    advs_canvas_drop(maker->canvas, &earlier);
    return status;
}

static FrameShape shape_of(const VideoSetup *setup, const FramePlan *plan)
{
    const Raster *raster = &plan->raster;
    const int height = advs_raster_height(raster, setup->map.sampling);
    const Timing *source = plan->kind == PLAN_FRAME ? NULL : advs_guess_timing(setup, plan);
    return (FrameShape){
        .width = advs_words_to_pixels(&setup->map, raster->width),
        .height = height,
        .interlaced = raster->interlaced,
        .full_height = source                ? source->height
                       : plan->tallest_field ? plan->tallest_field
                                             : height,
        .has_blanking = plan->keeps_blanking,
        .eye = advs_plan_eye_timing(plan, &setup->map, 0),
    };
}

/* Checks a new raster, and posts what is notable about it. */
static AdvsStatus check_size(const FrameMaker *maker, const FramePlan *plan,
                             const FrameShape *shape, AdvsError *error)
{
    const VideoSetup *setup = maker->setup;
    const EventSink *events = maker->log->sink;
    const EventPlace place = AT_POSITION(plan->lines->position);
    const FrameShape *before = &maker->shape;
    const uint32_t words = plan->raster.width;
    if (shape->width > MAX_PICTURE_SIZE || shape->height > MAX_PICTURE_SIZE)
        return FAIL(error, ADVS_ERR_INPUT,
                    "a frame has over %d %s, which is the limit; check `mode` and the sync wiring, "
                    "or give `size` if nothing marks the frames",
                    MAX_PICTURE_SIZE,
                    shape->height > MAX_PICTURE_SIZE ? "lines" : "pixels in a line");
    if (plan->kind != PLAN_STRETCH && words != maker->raster.width &&
        words % (unsigned)setup->map.words)
        advs_post_event(
            events, ADVS_EVENT_ODD_WIDTH, place,
            "lines have %u words, not a multiple of this mode's %d; the rest is left out", words,
            setup->map.words);
    if (advs_same_shape(shape, before))
        return ADVS_OK;
    if (advs_plan_has_other_size(plan, setup))
        advs_post_event(events, ADVS_EVENT_OTHER_SIZE, place,
                        "the picture is %dx%d, not the %dx%d of `size` or `timing`", shape->width,
                        shape->height, setup->width, setup->height);
    if (maker->count)
        advs_post_event(events, ADVS_EVENT_FORMAT_CHANGE, place,
                        "the picture changes from %dx%d%c to %dx%d%c", before->width,
                        before->height, "pi"[before->interlaced], shape -> width, shape -> height,
                        "pi"[shape->interlaced]);
    return ADVS_OK;
}

static void describe(FrameMaker *maker, const FramePlan *plan, const LineFacts *facts,
                     const FrameTime *time)
{
    const unsigned cuts = plan->kind == PLAN_STRETCH ? plan->lines->flags : 0;
    /* The members left alone come from the canvas. */
    AdvsVideoFrame *frame = &maker->frame;
    frame->index = maker->count;
    frame->position = plan->lines->position;
    frame->sync = facts->name;
    frame->partial = plan->partial;
    frame->damaged = plan->damaged;
    frame->starts_mid_line = cuts & LINE_CUT_START;
    frame->ends_mid_line = cuts & LINE_CUT_END;
    frame->frame_packed = maker->shape.eye != NULL;
    frame->note = maker->note.length ? maker->note.text : NULL;
    frame->rate_num = time->rate.num;
    frame->rate_den = time->rate.den;
    frame->rate_assumed = time->rate_assumed;
    frame->timing = time->timing ? time->timing->name : NULL;
    frame->time = time->time;
    frame->play_time = time->play_time;
    frame->duration = time->duration;
    frame->period = time->period;
    frame->slot = time->slot;
    frame->frames_lost = time->frames_lost;
    frame->discontinuous = time->discontinuous;
}

static void excuse_sync_at_loss(const FrameMaker *maker, const FramePlan *plan)
{
    const uint64_t from = plan->lines[plan->count - 1].position;
    const uint64_t to =
        plan->next ? plan->next->position : advs_capture_info(maker->capture)->position;
    /* The EAV after the bottom row already belongs to the next line. */
    const int bottom_row = maker->shape.height - 1 - maker->shape.interlaced;
    if (advs_timeline_loses_frames(&maker->timeline, to))
        advs_event_log_drop_sync_faults(maker->log, from, to, bottom_row);
}

static AdvsStatus make_picture(FrameMaker *maker, const FramePlan *plan, const LineFacts *facts,
                               AdvsError *error)
{
    const FrameShape shape = shape_of(maker->setup, plan);
    const bool resized = !advs_same_shape(&shape, &maker->shape);
    TRY(check_size(maker, plan, &shape, error));
    maker->raster = plan->raster;
    maker->shape = shape;

    const FrameTime *time = advs_timeline_place(&maker->timeline, plan, resized);
    const bool new_rate =
        time->rate.num != maker->frame.rate_num || time->rate.den != maker->frame.rate_den;
    maker->new_format |= new_rate;
    if (resized)
        advs_note_write(&maker->note, maker->setup, advs_capture_info(maker->capture), plan, facts);
    describe(maker, plan, facts, time);
    excuse_sync_at_loss(maker, plan);
    advs_packet_log_flush_frame(maker->packets, plan, maker->count, time->timing);
    return draw_picture(maker, plan, !resized && !new_rate, error);
}

AdvsStatus advs_frames_make(FrameMaker *maker, const FramePlan *plan, const LineFacts *facts,
                            const AdvsVideoFrame **frame, AdvsError *error)
{
    const bool is_picture = advs_plan_is_picture(plan);
    *frame = NULL;
    if (is_picture)
        TRY(make_picture(maker, plan, facts, error));
    else
        advs_timeline_pass(&maker->timeline, plan);
    advs_event_log_flush_plan(maker->log, plan, is_picture ? maker->count : -1);
    maker->begun = false;
    if (is_picture && is_selected(maker)) {
        maker->new_format = false;
        *frame = &maker->frame;
    }
    maker->count += is_picture;
    return ADVS_OK;
}

void advs_frames_end(const FrameMaker *maker)
{
    advs_timeline_end(&maker->timeline, advs_capture_info(maker->capture)->position);
}
