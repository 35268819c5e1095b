#include "video/geometry/raster.h"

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

/* In a frame; 0 when unknown. */
static int total_lines(const Raster *raster)
{
    int lines = 0;
    for (int parity = 0; parity <= raster->interlaced; parity++) {
        if (raster->blanking[parity] == UNKNOWN)
            return 0;
        lines += raster->rows[parity] + raster->blanking[parity];
    }
    return lines;
}

int advs_standard_height(const Raster *raster, const PinMap *map)
{
    const Raster any_height = {raster->width, raster->period};
    const Timing *timing = match_timing(&any_height, map, 0, 0);
    return timing ? timing->height : 0;
}

/* Exactly that of a standard, or the one that the user gave. */
static bool has_expected_size(const VideoSetup *setup, const Field *field, bool interlaced)
{
    const Raster own = {field->width, field->period, interlaced, {field->rows, field->rows}};
    const Timing *timing = match_timing(&own, &setup->map, 0, 0);
    if (setup->width && advs_words_to_pixels(&setup->map, field->width) != setup->width)
        return false;
    const int height = setup->height ? setup->height : timing ? timing->height : 0;
    /* BT.656 has 244 and 243 active lines where CEA-861 has 240. */
    const bool is_525_lines =
        interlaced && height == 480 && field->rows == (field->parity == 1 ? 243 : 244);
    return field->rows << interlaced == height || is_525_lines;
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
        if (!field->width || !field[1].width)
            continue;
        /* A second field says so by itself, where the capture has missed the first one's VS. */
        if (field->parity != UNKNOWN && field[1].parity != UNKNOWN)
            score += alternate(field, field + 1) ? 2 : -2;
        else if (i == 0 && field[1].parity == 1)
            score += 2;
    }
    return score + (before ? 1 : -1) > 0;
}

/* The height that most whole fields of one parity have. Returns how much support it has: two for
 * each field, one if it is broken or may be cut, and two if it is the height so far. */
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
                support += field->broken || field->open_top || field->open_bottom ? 1 : 2;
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

/* The pause within a field that a loss of signal has cut in two is not. */
static bool is_true_blanking(const FieldList *list, size_t index, const Raster *raster)
{
    const Field *field = &list->fields[index];
    return !field->slipped &&
           (!index || field[-1].open_top || index >= list->finished ||
            field[-1].rows + field->blanking + field->rows > raster->rows[0] + 1);
}

/* Takes the least, since lines that go missing lengthen the blanking beside them. */
static void measure_blanking(const FieldList *list, size_t count, Raster *raster)
{
    for (size_t i = 0; i < count; i++) {
        const Field *field = &list->fields[i];
        int *blanking = &raster->blanking[advs_field_parity(list, i, raster)];
        const bool is_true = is_true_blanking(list, i, raster);
        if (field->blanking != UNKNOWN && is_true &&
            (*blanking == UNKNOWN || field->blanking < *blanking))
            *blanking = field->blanking;
        int *lead = &raster->lead[advs_field_parity(list, i, raster)];
        if (field->lead && is_true && (!*lead || field->lead < *lead))
            *lead = field->lead;
        if (!raster->period || (field->steady && !list->fields[0].steady))
            raster->period = field->width == raster->width ? field->period : raster->period;
    }
}

/* How many fields make the first frame in this raster. */
static size_t first_frame_fields(const FieldList *list, const Raster *raster)
{
    return 1 + (raster->interlaced && list->count > 1 && advs_field_parity(list, 0, raster) == 0 &&
                advs_field_parity(list, 1, raster) == 1 &&
                list->fields[1].width == list->fields->width);
}

/* Whether damage or the capture's ends account for a field's height in this raster. */
static bool explains_field(const FieldList *list, size_t index, const Raster *raster)
{
    const Field *field = &list->fields[index], *next = index + 1 < list->count ? field + 1 : NULL;
    const int rows = raster->rows[advs_field_parity(list, index, raster)];
    const int blanking = MAX(raster->blanking[0], raster->blanking[raster->interlaced]);
    const bool open = field->open_top || field->open_bottom;
    const bool lines_hidden =
        blanking != UNKNOWN && field->rows < rows &&
        (field->blanking > blanking + 1 || (next && next->blanking > blanking + 1));
    const bool resumes =
        next && next->blanking > 0 && field->rows + next->blanking + next->rows == rows;
    return raster->width == field->width &&
           (field->flawed || lines_hidden || resumes || (open && field->rows <= rows) ||
            abs(field->rows - rows) <= MAX(2, rows / 8));
}

static bool explains(const FieldList *list, const Raster *raster)
{
    return explains_field(list, 0, raster) &&
           (MIN(first_frame_fields(list, raster), list->finished) < 2 ||
            explains_field(list, 1, raster));
}

/* Whether the first frame's finished fields are just as the raster says. */
static bool fits(const FieldList *list, const Raster *raster)
{
    const Field *field = list->fields;
    const bool same_scan = list->count == 1 || field[1].width != field->width ||
                           field->parity == UNKNOWN || field[1].parity == UNKNOWN ||
                           alternate(field, field + 1) == raster->interlaced;
    return field->width == raster->width && same_scan &&
           field->rows == raster->rows[advs_field_parity(list, 0, raster)] &&
           (MIN(first_frame_fields(list, raster), list->finished) < 2 ||
            field[1].rows == raster->rows[1]);
}

/* Whether a frame of a standard size is there with nothing in doubt, and so needs no second. */
static bool has_standard_frame(const FieldContext *context, const FieldList *list, size_t count,
                               const Raster *raster)
{
    int sound = 0;
    for (size_t i = 0; i < count; i++) {
        const Field *field = &list->fields[i];
        /* Only with 525 lines can a cut field have a standard size. */
        const bool may_be_cut =
            (field->open_top || field->open_bottom) && raster->interlaced && field->rows < 288;
        const int parity = advs_field_parity(list, i, raster);
        if (!field->flawed && !may_be_cut && field->rows == raster->rows[parity] &&
            has_expected_size(context->setup, field, raster->interlaced))
            sound |= 1 << parity;
    }
    return sound == (raster->interlaced ? 3 : 1) &&
           (context->setup->sync == SYNC_NONE ||
            match_timing(raster, &context->setup->map, total_lines(raster), 0));
}

static bool has_whole_frame(const FieldContext *context, const FieldList *list, size_t count,
                            const Raster *raster)
{
    for (size_t i = 0; i + raster->interlaced < count; i++) {
        const Field *field = &list->fields[i];
        if (is_whole(context, field, raster->interlaced) &&
            advs_field_parity(list, i, raster) == 0 &&
            (!raster->interlaced || (is_whole(context, field + 1, true) &&
                                     (!field->open_top || abs(field->rows - field[1].rows) <= 1))))
            return true;
    }
    return false;
}

/* The raster of the first frame alone. */
static Raster own_raster(const FieldList *list, size_t count)
{
    const Field *field = list->fields;
    Raster own = {.width = field->width, .rows = {field->rows}, .blanking = {UNKNOWN, UNKNOWN}};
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
    Raster voted = {.width = fields->width, .blanking = {UNKNOWN, UNKNOWN}};
    voted.interlaced = is_interlaced(list, seen, same_width && current->interlaced);
    int support = vote_rows(context, list, voters, 0, &voted);
    if (voted.interlaced) {
        const int second = vote_rows(context, list, voters, 1, &voted);
        support = MIN(support, second);
    }
    measure_blanking(list, seen, &voted);

    const bool has_frame = support && has_whole_frame(context, list, voters, &voted);
    const bool standard = !same_width && has_standard_frame(context, list, voters, &voted);
    const bool scan_known = fields[seen - 1].width || voters > 2;
    const bool sure = has_frame && (hurry || standard || (support >= 4 && scan_known) ||
                                    voters >= 4U << voted.interlaced);
    if (!sure && !no_more)
        return VERDICT_WAIT;

    const bool confirmed =
        has_frame && (support >= 4 || !same_width || voted.interlaced != current->interlaced);
    const bool returns = confirmed && same_width && voted.interlaced == current->interlaced &&
                         voted.rows[0] == current->rows[0] && fields->rows < current->rows[0];
    if (returns || (same_width && !(confirmed && fits(list, &voted)) && explains(list, current))) {
        measure_blanking(list, seen, raster);
        return VERDICT_RASTER;
    }
    if (has_frame && explains(list, &voted))
        *raster = voted;
    else if (is_whole(context, fields, false) &&
             (has_frame || !voted.interlaced || (same_width && current->interlaced)))
        *raster = own_raster(list, voters);
    else
        return VERDICT_CUT;
    return VERDICT_RASTER;
}

bool advs_raster_contradicts(const Raster *raster, const VideoSetup *setup)
{
    const int height = advs_raster_height(raster, setup->map.sampling);
    const bool has_525_lines =
        setup->height == 480 && raster->interlaced && height > 480 && height <= 508;
    return setup->width &&
           (advs_words_to_pixels(&setup->map, raster->width) != setup->width ||
            (!raster->cut_from_height && height != setup->height && !has_525_lines));
}

void advs_raster_name(const Raster *raster, const VideoSetup *setup, double seconds_per_word,
                      AdvsVideoFrame *frame)
{
    const int v_total = total_lines(raster);
    const Timing *given = advs_raster_contradicts(raster, setup) ? NULL : setup->timing;
    const Timing *by_geometry = given ? given : match_timing(raster, &setup->map, v_total, 0);
    const int lines = v_total ? v_total : by_geometry ? advs_timing_v_total(by_geometry) : 0;
    const double seconds = seconds_per_word * raster->period * lines;
    /* Anything slower comes from a wrong time scale, such as a simulator's default second. */
    const bool measured =
        seconds > 0 && seconds < 10 && !(setup->sync == SYNC_NONE && setup->timing);

    AVRational rate = {25, 1};
    if (setup->rate.num)
        rate = setup->rate;
    else if (measured)
        rate = advs_snap_frame_rate(1 / seconds);
    else if (by_geometry)
        rate = advs_snap_frame_rate(advs_timing_frame_rate(by_geometry));
    frame->rate_num = rate.num;
    frame->rate_den = rate.den;
    frame->rate_assumed = !setup->rate.num && !measured && !given;
    const Timing *timing = given ? given : match_timing(raster, &setup->map, v_total, av_q2d(rate));
    frame->timing = timing ? timing->name : NULL;
}
