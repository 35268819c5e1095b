#include "video/geometry/geometry.h"

#include <stdlib.h>

#include "video/geometry/field_measure.h"
#include "video/geometry/line_prediction.h"
#include "video/geometry/longest_stretch.h"
#include "video/geometry/raster_choice.h"
#include "video/geometry/thresholds.h"
#include "video/lines/tally.h"

struct Geometry {
    FieldContext context;
    const EventSink *events;
    size_t word_bytes;
    LineQueue queue;
    LongestStretch longest;

    Steady period;
    uint64_t last_start;
    size_t lines_in_field;
    bool has_lines, saw_pause, just_paused;
    bool field_may_have_ended; /* Only then are the queued lines worth measuring. */

    FramePlan plan;
    size_t lines_planned; /* These leave the queue before the next plan is made. */
    bool remeasured;      /* The queue has been measured again since the raster changed. */
    bool in_noise;        /* The noise at the head of the queue has had its event. */

    bool predicting; /* The queued lines have all been as the last frame predicts. */
    bool can_predict;
    size_t lines_predicted;
};

Geometry *advs_geometry_new(const VideoSetup *setup, size_t word_bytes, const EventSink *events)
{
    Geometry *geometry = malloc(sizeof(*geometry));
    if (geometry)
        *geometry = (Geometry){{.setup = setup, .at_start = true}, events, word_bytes};
    return geometry;
}

void advs_geometry_free(Geometry **geometry)
{
    if (!*geometry)
        return;
    advs_line_queue_release(&(*geometry)->queue);
    advs_stretch_release(&(*geometry)->longest);
    free(*geometry);
    *geometry = NULL;
}

void advs_geometry_start(Geometry *geometry, const LineFacts *facts)
{
    /* What is said of the end does not hold until the last line has come. */
    geometry->context.facts = (LineFacts){.width = facts->width,
                                          .rows_counted = facts->rows_counted,
                                          .keeps_blanking = facts->keeps_blanking,
                                          .timing = facts->timing};
    geometry->period.value = facts->period;
}

void advs_geometry_end(Geometry *geometry, const LineFacts *facts)
{
    geometry->context.facts = *facts;
    geometry->field_may_have_ended = true;
}

static bool follows_pause(Geometry *geometry, const Line *line)
{
    const uint64_t spacing = line->start - geometry->last_start, period = geometry->period.value;
    const bool follows = geometry->has_lines && !(line->flags & LINE_AFTER_GAP);
    geometry->has_lines = true;
    geometry->last_start = line->start;
    if (follows)
        advs_steady_update(&geometry->period, spacing);
    return follows && period && 2 * spacing > PAUSE_HALF_PERIODS * period;
}

/* Where nothing marks the end of a frame, the option "size" does. Failing that, a field ends once
 * it is too tall even for 4:2:0's pairs of rows, so that the queue cannot grow without bound. */
static size_t most_lines_in_field(const Geometry *geometry)
{
    const int height = geometry->context.setup->height;
    const bool is_marked = geometry->context.has_vertical_sync || geometry->saw_pause;
    return (size_t)(height && !is_marked ? height : MAX_PICTURE_SIZE + 2);
}

AdvsStatus advs_geometry_add(Geometry *geometry, const Line *found, AdvsError *error)
{
    Line line = *found;
    const bool paused = follows_pause(geometry, &line);
    geometry->saw_pause |= paused;
    geometry->context.has_vertical_sync |= (line.flags & LINE_NEW_FIELD) != 0;
    line.flags |= paused ? LINE_AFTER_PAUSE : 0;
    line.flags |= geometry->lines_in_field == most_lines_in_field(geometry) ? LINE_NEW_FIELD : 0;

    const bool new_field = line.flags & LINE_NEW_FIELD;
    if (new_field || (paused && !geometry->context.has_vertical_sync))
        geometry->lines_in_field = 1;
    else if (!(line.flags & LINE_CUT_START))
        geometry->lines_in_field++;
    /* It may take the line after a pause to show what the pause was. */
    geometry->field_may_have_ended |= new_field || paused || geometry->just_paused;
    geometry->just_paused = paused;

    return advs_stretch_offer(&geometry->longest, &line, geometry->word_bytes) &&
                   advs_line_queue_add(&geometry->queue, &line)
               ? ADVS_OK
               : FAIL_MEMORY(error);
}

AdvsStatus advs_geometry_keep_words(Geometry *geometry, AdvsError *error)
{
    return advs_line_queue_keep_words(&geometry->queue, geometry->word_bytes) ? ADVS_OK
                                                                              : FAIL_MEMORY(error);
}

bool advs_geometry_next_predicted(Geometry *geometry, Line *line)
{
    const size_t index = geometry->lines_predicted;
    if (!geometry->predicting || index == geometry->queue.count)
        return false;
    Line *queued = &geometry->queue.lines[index];
    const int y =
        queued->words ? advs_predict_row(&geometry->context, geometry->queue.lines, index) : NO_ROW;
    geometry->predicting = y != NO_ROW;
    if (!geometry->predicting)
        return false;
    geometry->lines_predicted++;
    queued->drawn_y = y;
    *line = *queued;
    /* Another length may yet prove to be a new format, which needs the words again. */
    if (queued->length == geometry->context.raster.width)
        queued->words = NULL;
    return true;
}

typedef enum Step {
    STEP_NEEDS_LINES,
    STEP_MEASURE_AGAIN, /* Something has changed where fields end. */
    STEP_PLANNED,
} Step;

static void adopt_raster(Geometry *geometry, const Raster *raster)
{
    FieldContext *context = &geometry->context;
    if (!advs_raster_same_size(raster, &context->raster))
        geometry->can_predict = geometry->predicting = false;
    context->has_last_row &= raster->width == context->raster.width;
    context->raster = *raster;
}

static Step leave_out(Geometry *geometry, const VideoField *field)
{
    const bool is_edge = (field->open_top || field->open_bottom) && field->count <= EDGE_LINES;
    const bool is_noise = !field->width && (geometry->in_noise || !is_edge);
    if (is_noise && !geometry->in_noise && geometry->longest.saw_whole_line)
        advs_post_event(geometry->events, ADVS_EVENT_NO_SIGNAL, AT_POSITION(field->lines->position),
                        "from here on there are no regular lines, and what there is was left out");
    geometry->in_noise = is_noise;
    geometry->plan = (FramePlan){PLAN_NO_FRAME, field->lines, field->count};
    return STEP_PLANNED;
}

/* Pieces of frames are a picture if the capture has nothing else, or with the option "partial". */
static Step plan_pieces(Geometry *geometry, const FieldList *list)
{
    const FieldContext *context = &geometry->context;
    const VideoField *head = list->fields;
    size_t pieces = 1;
    while (pieces < list->finished && head[pieces].width == head->width)
        pieces++;
    const bool is_all = !context->has_frames && context->facts.ended &&
                        (pieces == list->count || !head[pieces].rows);
    if (!is_all && !context->setup->keep_partial)
        return leave_out(geometry, head);
    geometry->plan = advs_plan_strip(context, list, pieces, geometry->events);
    adopt_raster(geometry, &geometry->plan.raster);
    return STEP_PLANNED;
}

/* Where a gap has joined the top of one field to the bottom of a later one, parts them again. */
static bool split_overfull(const VideoField *field, int rows)
{
    if (!field->break_at || field->rows - field->break_slack <= rows + 1)
        return false;
    field->lines[field->break_at].flags |= LINE_SPLIT;
    return true;
}

/* A loss of signal can leave a first field next to the second field of a later frame. */
static bool are_frames_apart(const VideoField *first, const Raster *raster)
{
    const int total = advs_raster_total_lines(raster);
    return total && raster->period &&
           advs_rows_spanned(first->lines->start, first[1].lines->start, raster->period) > total;
}

static Step plan_frame(Geometry *geometry, const FieldList *list)
{
    FieldContext *context = &geometry->context;
    const Raster *raster = &context->raster;
    const VideoField *head = list->fields;
    const int parity = advs_field_parity(list, 0, raster);
    if (raster->interlaced && parity == 0 && list->count > 1 && list->finished < 2)
        return STEP_NEEDS_LINES;
    const bool paired =
        advs_first_frame_fields(list, raster) == 2 && !are_frames_apart(head, raster);
    if (split_overfull(head, raster->rows[parity]) ||
        (paired && split_overfull(head + 1, raster->rows[1])))
        return STEP_MEASURE_AGAIN;

    geometry->plan = advs_plan_frame(context, list, 1 + paired, geometry->events);
    geometry->remeasured = false;
    geometry->can_predict |= geometry->plan.kind == PLAN_FRAME;
    context->last_row_start = geometry->plan.last_row_start;
    context->has_last_row = true;
    return STEP_PLANNED;
}

static bool is_in_a_hurry(const Geometry *geometry, const FieldList *list)
{
    size_t bytes = 0;
    for (const VideoField *field = list->fields; field < list->fields + list->finished; field++)
        bytes += field->count * field->width * geometry->word_bytes;
    return bytes > LOOKAHEAD_BYTES;
}

static Step plan_head(Geometry *geometry)
{
    const FieldContext *context = &geometry->context;
    FieldList list;
    advs_measure_fields(context, &geometry->queue, &list);
    const VideoField *head = list.fields;
    if (!list.finished)
        return STEP_NEEDS_LINES;
    if (!head->rows || head->width < (unsigned)context->setup->map.words)
        return leave_out(geometry, head);

    /* A field past the limit goes on without a vote, to be refused. */
    Raster raster = {head->width, .rows = {head->rows}};
    const RasterChoice choice =
        head->count > MAX_PICTURE_SIZE
            ? CHOICE_MADE
            : advs_choose_raster(context, &list, is_in_a_hurry(geometry, &list), &raster);
    if (choice == CHOICE_UNDECIDED)
        return STEP_NEEDS_LINES;
    if (choice == CHOICE_NO_WHOLE_FRAME)
        return plan_pieces(geometry, &list);

    const bool resized = !advs_raster_same_size(&raster, &context->raster);
    adopt_raster(geometry, &raster);
    if (!resized || geometry->remeasured)
        return plan_frame(geometry, &list);
    geometry->remeasured = true;
    return STEP_MEASURE_AGAIN;
}

/* The last resort, once the capture has ended with no frame. */
static const FramePlan *plan_stretch(Geometry *geometry)
{
    FieldContext *context = &geometry->context;
    const Line *line = &geometry->longest.line;
    if (!context->facts.ended || context->has_frames ||
        line->length < (unsigned)context->setup->map.words)
        return NULL;
    context->has_frames = true;
    geometry->plan = (FramePlan){
        .kind = PLAN_STRETCH,
        .lines = line,
        .count = 1,
        .raster = {line->length, .rows = {1}, .blanking = {UNKNOWN, UNKNOWN}},
        .line_blanking = geometry->longest.blanking,
        .partial = true,
    };
    return &geometry->plan;
}

static void drop_planned_lines(Geometry *geometry)
{
    advs_line_queue_drop(&geometry->queue, geometry->lines_planned);
    geometry->lines_planned = geometry->lines_predicted = 0;
    geometry->predicting = geometry->can_predict;
    geometry->context.at_start = false;
}

const FramePlan *advs_geometry_next_plan(Geometry *geometry)
{
    if (!geometry->field_may_have_ended)
        return NULL;
    if (geometry->lines_planned)
        drop_planned_lines(geometry);
    Step step;
    do {
        step = plan_head(geometry);
    } while (step == STEP_MEASURE_AGAIN);
    if (step == STEP_NEEDS_LINES) {
        geometry->field_may_have_ended = false;
        return plan_stretch(geometry);
    }

    FramePlan *plan = &geometry->plan;
    geometry->lines_planned = plan->count;
    plan->lines_predicted = geometry->lines_predicted;
    plan->keeps_blanking = geometry->context.facts.keeps_blanking;
    plan->next = plan->count < geometry->queue.count ? plan->lines + plan->count : NULL;
    if (advs_plan_is_picture(plan)) {
        geometry->context.has_frames = true;
        geometry->in_noise = false;
    }
    return plan;
}
