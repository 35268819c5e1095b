#include "video/geometry/raster_choice.h"

#include <stdlib.h>

#include "video/geometry/raster_vote.h"
#include "video/geometry/thresholds.h"

static bool has_finished_second_field(const FieldList *list, const Raster *raster)
{
    return advs_first_frame_fields(list, raster) == 2 && list->finished >= 2;
}

/* Whether the first frame's finished fields are just as the raster says. */
static bool fits(const FieldList *list, const Raster *raster)
{
    const VideoField *field = list->fields;
    const bool same_scan = list->count == 1 || field[1].width != field->width ||
                           field->parity == UNKNOWN || field[1].parity == UNKNOWN ||
                           advs_fields_alternate(field, field + 1) == raster->interlaced;
    return field->width == raster->width && same_scan &&
           field->rows == raster->rows[advs_field_parity(list, 0, raster)] &&
           (!has_finished_second_field(list, raster) || field[1].rows == raster->rows[1]);
}

/* Whether damage or the capture's ends account for a field's height in this raster. */
static bool explains_field(const FieldList *list, size_t index, const Raster *raster)
{
    const VideoField *field = &list->fields[index];
    const VideoField *next = index + 1 < list->count ? field + 1 : NULL;
    const int rows = raster->rows[advs_field_parity(list, index, raster)];
    const int blanking = MAX(raster->blanking[0], raster->blanking[raster->interlaced]);
    const bool is_cut = (field->open_top || field->open_bottom) && field->rows <= rows;
    const bool lost_rows_to_blanking =
        blanking != UNKNOWN && field->rows < rows &&
        (field->blanking > blanking + 1 || (next && next->blanking > blanking + 1));
    const bool resumes_after_hole =
        next && next->blanking > 0 && field->rows + next->blanking + next->rows == rows;
    const bool is_close =
        abs(field->rows - rows) <= MAX(TRACELESS_ROWS, rows / DAMAGED_HEIGHT_DIVISOR);
    return raster->width == field->width &&
           (field->flawed || is_cut || lost_rows_to_blanking || resumes_after_hole || is_close);
}

static bool explains(const FieldList *list, const Raster *raster)
{
    return explains_field(list, 0, raster) &&
           (!has_finished_second_field(list, raster) || explains_field(list, 1, raster));
}

/* What the cases below go by. */
typedef struct Evidence {
    const FieldContext *context;
    const FieldList *list;
    const VideoField *head;
    const Raster *current;
    RasterVote vote;
} Evidence;

static bool has_same_width(const Evidence *seen)
{
    return seen->current->width == seen->head->width;
}

static bool has_same_scan(const Evidence *seen)
{
    return seen->current->interlaced == seen->vote.raster.interlaced;
}

static bool more_voters_can_come(const Evidence *seen)
{
    return !seen->context->facts.ended && seen->vote.voters == seen->list->finished &&
           seen->vote.voters < MAX_FIELDS - 1;
}

static bool is_decisive(const Evidence *seen, bool hurry)
{
    const RasterVote *vote = &seen->vote;
    /* Two fields may be two frames or one, until a field after them shows its parity. */
    const bool knows_scan = seen->list->fields[vote->seen - 1].width || vote->voters > 2;
    const bool is_new_standard = vote->standard && !has_same_width(seen);
    const bool has_waited_enough = hurry || vote->voters >= (size_t)MOST_VOTING_FRAMES
                                                                << vote->raster.interlaced;
    return is_new_standard || (vote->confirmed && knows_scan) ||
           (vote->has_frame && has_waited_enough);
}

/* A short frame, after which the usual height comes back. */
static bool is_short_among_usual(const Evidence *seen)
{
    const int usual = seen->current->rows[0];
    return seen->vote.confirmed && has_same_width(seen) && has_same_scan(seen) &&
           seen->vote.raster.rows[0] == usual && seen->head->rows < usual;
}

/* The first frame of a new height that the next confirms, or of a new scan. */
static bool starts_sure_format(const Evidence *seen)
{
    const bool is_sure = seen->vote.confirmed || !has_same_scan(seen);
    return seen->vote.has_frame && is_sure && fits(seen->list, &seen->vote.raster);
}

static bool is_damaged_usual_frame(const Evidence *seen)
{
    return explains(seen->list, seen->current);
}

/* It may be damaged, and its format need not be confirmed. */
static bool is_frame_of_new_format(const Evidence *seen)
{
    return seen->vote.has_frame && explains(seen->list, &seen->vote.raster);
}

/* A whole frame that is like none around it. One field of an unknown interlaced format is not. */
static bool is_one_of_a_kind(const Evidence *seen)
{
    const bool was_interlaced = has_same_width(seen) && seen->current->interlaced;
    return advs_field_is_whole(seen->context, seen->head, false) &&
           (seen->vote.has_frame || was_interlaced);
}

static Raster current_raster(const Evidence *seen)
{
    Raster raster = *seen->current;
    advs_measure_blanking(seen->list, seen->vote.seen, &raster);
    return raster;
}

static Raster voted_raster(const Evidence *seen)
{
    return seen->vote.raster;
}

static Raster own_raster(const Evidence *seen)
{
    const VideoField *field = seen->head;
    Raster own = {.width = field->width, .rows = {field->rows}, .blanking = {UNKNOWN, UNKNOWN}};
    own.interlaced = seen->vote.voters > 1 && advs_fields_alternate(field, field + 1) &&
                     abs(field->rows - field[1].rows) <= TRACELESS_ROWS;
    if (own.interlaced) {
        own.rows[field->parity] = field->rows;
        own.rows[field[1].parity] = field[1].rows;
    }
    advs_measure_blanking(seen->list, 1 + own.interlaced, &own);
    return own;
}

/* What a frame that does not fit the current raster may be. The first case that applies decides. */
static const struct {
    bool (*applies)(const Evidence *seen);
    Raster (*raster)(const Evidence *seen);
} cases[] = {
    {is_short_among_usual, current_raster},   {starts_sure_format, voted_raster},
    {is_damaged_usual_frame, current_raster}, {is_frame_of_new_format, voted_raster},
    {is_one_of_a_kind, own_raster},
};

static RasterChoice choose_size(const FieldContext *context, const FieldList *list, bool hurry,
                                Raster *raster)
{
    *raster = context->raster;
    if (fits(list, raster))
        return CHOICE_MADE;
    const Evidence seen = {context, list, list->fields, &context->raster,
                           advs_vote_on_raster(context, list)};
    if (!is_decisive(&seen, hurry) && more_voters_can_come(&seen))
        return CHOICE_UNDECIDED;
    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        if (cases[i].applies(&seen)) {
            *raster = cases[i].raster(&seen);
            return CHOICE_MADE;
        }
    }
    return CHOICE_NO_WHOLE_FRAME;
}

/* Follows changes that leave the picture's size alone, such as from 60 to 50 frames a second. */
static void follow_timing(const FieldList *list, Raster *raster)
{
    const VideoField *field = list->fields;
    if (field->flawed || field->rows != raster->rows[advs_field_parity(list, 0, raster)])
        return;
    if (advs_distance(field->period, raster->period) > advs_period_tolerance(raster->period))
        raster->period = field->period;
    const size_t frame_fields = 1 + raster->interlaced;
    const int total = advs_raster_total_lines(raster);
    for (size_t i = 0; i < MIN(list->count, frame_fields + 1); i++) {
        int *blanking = &raster->blanking[advs_field_parity(list, i, raster)];
        const int now = field[i].blanking;
        const bool repeats = now != UNKNOWN && i + frame_fields < list->count &&
                             field[i + frame_fields].blanking == now;
        /* A link that loses every other frame has not changed its rate. */
        const bool hides_frames = total && now > *blanking && (now - *blanking) % total == 0;
        if (*blanking == UNKNOWN || (repeats && !hides_frames))
            *blanking = now;
    }
}

RasterChoice advs_choose_raster(const FieldContext *context, const FieldList *list, bool hurry,
                                Raster *raster)
{
    const RasterChoice choice = choose_size(context, list, hurry, raster);
    if (choice == CHOICE_MADE && advs_raster_same_size(raster, &context->raster))
        follow_timing(list, raster);
    return choice;
}
