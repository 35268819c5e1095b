#include "video/raster.h"

#include <stdlib.h>

static int parity_among(const FieldList *list, size_t index, bool interlaced)
{
    const Field *field = &list->fields[index];
    if (!interlaced)
        return 0;
    if (field->parity != UNKNOWN)
        return field->parity;
    if (index + 1 < list->count && field[1].parity != UNKNOWN)
        return !field[1].parity;
    return index && field[-1].parity == 0;
}

int advs_field_parity(const FieldList *list, size_t index, const Raster *raster)
{
    return parity_among(list, index, raster->interlaced);
}

int advs_raster_height(const Raster *raster, Sampling sampling)
{
    /* A 4:2:0 field that lacks its last row of Cr gets a blank one. */
    const int even = sampling == SAMPLING_420;
    const int first = (raster->rows[0] + even) & ~even, second = (raster->rows[1] + even) & ~even;
    return raster->interlaced ? MAX(2 * first - !even, 2 * second) : first;
}

static bool alternate(const Field *first, const Field *second)
{
    return first->parity != UNKNOWN && second->parity != UNKNOWN &&
           first->parity != second->parity && first->width == second->width;
}

static const Timing *match_timing(const Raster *raster, const PinMap *map, int v_total, double rate)
{
    /* A FIFO that strips the blanking leaves only the codes between lines. */
    const bool has_blanking = raster->period > raster->width + 16;
    return advs_timing_match(advs_words_to_pixels(map, raster->width),
                             advs_raster_height(raster, map->sampling), raster->interlaced,
                             has_blanking ? advs_words_to_pixels(map, raster->period) : 0,
                             has_blanking ? v_total : 0, rate);
}

int advs_standard_height(const Raster *raster, const PinMap *map)
{
    const Raster any_height = {raster->width, raster->period};
    const Timing *timing = match_timing(&any_height, map, 0, 0);
    return timing ? timing->height : 0;
}

static bool has_expected_size(const VideoSetup *setup, const Field *field, bool interlaced)
{
    const Raster own = {field->width, field->period, interlaced, {field->rows, field->rows}};
    if (setup->width)
        return advs_raster_height(&own, setup->map.sampling) == setup->height &&
               advs_words_to_pixels(&setup->map, field->width) == setup->width;
    return match_timing(&own, &setup->map, 0, 0) != NULL;
}

/* Whether the capture holds all of the field. */
static bool is_whole(const FieldContext *context, const Field *field, bool interlaced)
{
    return field->rows && ((!field->open_top && !field->open_bottom) ||
                           has_expected_size(context->setup, field, interlaced));
}

static bool is_interlaced(const FieldList *list, size_t count, bool before)
{
    int score = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        const Field *field = &list->fields[i];
        if (field->parity != UNKNOWN && field[1].parity != UNKNOWN && field->width &&
            field[1].width)
            score += alternate(field, field + 1) ? 2 : -2;
    }
    return score + (before ? 1 : -1) > 0;
}

/* The height that most whole fields of one parity have. Returns how much support it has: two for
 * each field, one for a broken one, and two if it is the height so far. */
static int vote_rows(const FieldContext *context, const FieldList *list, size_t count, int parity,
                     Raster *raster)
{
    const Raster *current = &context->raster;
    const bool comparable =
        current->width == raster->width && current->interlaced == raster->interlaced;
    int best = 0;
    for (size_t candidate = 0; candidate < count; candidate++) {
        const int rows = list->fields[candidate].rows;
        int support = 0;
        for (size_t i = 0; i < count; i++) {
            const Field *field = &list->fields[i];
            if (field->rows == rows && field->width == raster->width &&
                advs_field_parity(list, i, raster) == parity &&
                is_whole(context, field, raster->interlaced))
                support += field->broken ? 1 : 2;
        }
        support += support && comparable && rows == current->rows[parity] ? 2 : 0;
        if (support > best || (support && support == best && rows > raster->rows[parity])) {
            best = support;
            raster->rows[parity] = rows;
        }
    }
    /* Short of a confirmation, a line more is likelier real than a line less. */
    for (size_t i = 0; best && best < 4 && i < count; i++) {
        const Field *field = &list->fields[i];
        const int at_least = field->rows - field->break_slack;
        if (field->width == raster->width && advs_field_parity(list, i, raster) == parity &&
            at_least > raster->rows[parity] && at_least <= raster->rows[parity] + 2)
            raster->rows[parity] = at_least;
    }
    return best;
}

/* Damage only lengthens the blanking that shows, by hiding lines beside it. */
static void measure_blanking(const FieldList *list, size_t count, Raster *raster)
{
    raster->blanking[0] = raster->blanking[1] = UNKNOWN;
    for (size_t i = 0; i < count; i++) {
        const Field *field = &list->fields[i];
        int *blanking = &raster->blanking[advs_field_parity(list, i, raster)];
        if (field->blanking != UNKNOWN && (*blanking == UNKNOWN || field->blanking < *blanking))
            *blanking = field->blanking;
        int *lead = &raster->lead[advs_field_parity(list, i, raster)];
        if (field->lead && (!*lead || field->lead < *lead))
            *lead = field->lead;
        if (!raster->period || (field->steady && !list->fields[0].steady))
            raster->period = field->width == raster->width ? field->period : raster->period;
    }
}

/* Whether damage or the capture's ends account for the first field's height in this raster. */
static bool explains(const FieldList *list, const Raster *raster)
{
    const Field *field = list->fields;
    const int rows = raster->rows[advs_field_parity(list, 0, raster)];
    const bool open = field->open_top || field->open_bottom;
    const bool lines_hidden = raster->blanking[0] != UNKNOWN && field->rows < rows &&
                              (field->blanking > raster->blanking[0] + 1 ||
                               (list->count > 1 && field[1].blanking > raster->blanking[0] + 1));
    return raster->width == field->width &&
           (field->flawed || lines_hidden || (open && field->rows <= rows) ||
            abs(field->rows - rows) <= MAX(2, rows / 8));
}

static bool fits(const FieldList *list, const Raster *raster)
{
    const Field *field = list->fields;
    const bool same_scan = list->count == 1 || field[1].width != field->width ||
                           field->parity == UNKNOWN || field[1].parity == UNKNOWN ||
                           alternate(field, field + 1) == raster->interlaced;
    return field->width == raster->width && same_scan &&
           field->rows == raster->rows[advs_field_parity(list, 0, raster)];
}

static bool has_whole_frame(const FieldContext *context, const FieldList *list, size_t count,
                            const Raster *raster)
{
    for (size_t i = 0; i + raster->interlaced < count; i++) {
        const Field *field = &list->fields[i];
        if (is_whole(context, field, raster->interlaced) &&
            advs_field_parity(list, i, raster) == 0 &&
            (!raster->interlaced || is_whole(context, field + 1, true)))
            return true;
    }
    return false;
}

/* The raster of the first frame alone. */
static Raster own_raster(const FieldList *list, size_t count)
{
    const Field *field = list->fields;
    Raster own = {.width = field->width, .rows = {field->rows}};
    own.interlaced =
        count > 1 && alternate(field, field + 1) && abs(field->rows - field[1].rows) <= 2;
    if (own.interlaced) {
        own.rows[field->parity] = field->rows;
        own.rows[field[1].parity] = field[1].rows;
    }
    measure_blanking(list, 1 + own.interlaced, &own);
    return own;
}

Verdict advs_choose_raster(const FieldContext *context, const FieldList *list, bool hurry,
                           Raster *raster)
{
    const Field *fields = list->fields;
    const Raster *current = &context->raster;
    *raster = *current;
    if (fits(list, current))
        return VERDICT_RASTER;

    /* The fields of this width vote. An unfinished one still shows its parity and blanking. */
    size_t seen = 1;
    while (seen < list->count && (fields[seen].width == fields->width || !fields[seen].width))
        seen++;
    const size_t voters = MIN(seen, list->finished);
    const bool no_more = context->ended || voters < list->finished || voters == MAX_FIELDS - 1;
    const bool same_width = current->width == fields->width;
    Raster voted = {.width = fields->width};
    voted.interlaced = is_interlaced(list, seen, same_width && current->interlaced);
    int support = vote_rows(context, list, voters, 0, &voted);
    if (voted.interlaced) {
        const int second = vote_rows(context, list, voters, 1, &voted);
        support = MIN(support, second);
    }
    measure_blanking(list, seen, &voted);

    const bool has_frame = support && has_whole_frame(context, list, voters, &voted);
    const bool standard =
        !same_width && support >= 2 && match_timing(&voted, &context->setup->map, 0, 0);
    const bool sure =
        has_frame && (hurry || standard || support >= 4 || voters >= 4U << voted.interlaced);
    if (!sure && !no_more)
        return VERDICT_WAIT;

    const bool confirmed =
        has_frame && (support >= 4 || !same_width || voted.interlaced != current->interlaced);
    const bool returns = confirmed && same_width && voted.interlaced == current->interlaced &&
                         voted.rows[0] == current->rows[0] && fields->rows < current->rows[0];
    if (returns || (same_width && !(confirmed && fits(list, &voted)) && explains(list, current)))
        return VERDICT_RASTER;
    if (has_frame && explains(list, &voted))
        *raster = voted;
    else if (is_whole(context, fields, false) && (has_frame || !voted.interlaced))
        *raster = own_raster(list, voters);
    else
        return VERDICT_CUT;
    return VERDICT_RASTER;
}

void advs_raster_name(const Raster *raster, const VideoSetup *setup, double seconds_per_word,
                      AdvsVideoFrame *frame)
{
    int v_total = 0;
    if (raster->blanking[0] != UNKNOWN && raster->blanking[raster->interlaced] != UNKNOWN) {
        for (int parity = 0; parity <= raster->interlaced; parity++)
            v_total += raster->rows[parity] + raster->blanking[parity];
    }
    const Timing *by_geometry =
        setup->timing ? setup->timing : match_timing(raster, &setup->map, v_total, 0);
    const int lines = v_total ? v_total : by_geometry ? advs_timing_v_total(by_geometry) : 0;
    const double seconds = seconds_per_word * raster->period * lines;
    const bool measured = seconds > 0 && !(setup->sync == SYNC_NONE && setup->timing);

    AVRational rate = {25, 1};
    if (setup->rate.num)
        rate = setup->rate;
    else if (measured)
        rate = advs_snap_frame_rate(1 / seconds);
    else if (by_geometry)
        rate = advs_snap_frame_rate(advs_timing_frame_rate(by_geometry));
    frame->rate_num = rate.num;
    frame->rate_den = rate.den;
    frame->rate_assumed = !setup->rate.num && !measured && !setup->timing;
    const Timing *timing =
        setup->timing ? setup->timing : match_timing(raster, &setup->map, v_total, av_q2d(rate));
    frame->timing = timing ? timing->name : NULL;
}
