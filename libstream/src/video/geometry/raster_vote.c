#include "video/geometry/raster_vote.h"

#include <stdlib.h>

#include "video/geometry/thresholds.h"

static bool is_open(const VideoField *field)
{
    return field->open_top || field->open_bottom;
}

/* Whether the field has exactly the size of a standard, or the size that the user gave. */
static bool has_expected_size(const VideoSetup *setup, const VideoField *field, bool interlaced)
{
    const Raster own = {field->width, field->period, interlaced, {field->rows, field->rows}};
    if (advs_raster_has_other_width(&own, setup))
        return false;
    const Timing *timing = advs_raster_timing(&own, &setup->map, 0, 0);
    const int height = setup->height ? setup->height : timing ? timing->height : 0;
    const bool is_bt656_ntsc = interlaced && height == NTSC_HEIGHT &&
                               field->rows == NTSC_FIRST_FIELD_ROWS - (field->parity == 1);
    return field->rows << interlaced == height || is_bt656_ntsc;
}

bool advs_field_is_whole(const FieldContext *context, const VideoField *field, bool interlaced)
{
    return field->rows && (!is_open(field) || has_expected_size(context->setup, field, interlaced));
}

/* Each pair of fields in a row has a vote. A tie keeps the scan as it was. */
static bool vote_on_scan(const FieldList *list, size_t count, bool was_interlaced)
{
    int lead = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        const VideoField *field = &list->fields[i];
        if (!field->width || !field[1].width)
            continue;
        if (field->parity != UNKNOWN && field[1].parity != UNKNOWN)
            lead += advs_fields_alternate(field, field + 1) ? 1 : -1;
        /* Where the capture has missed the first field's VS, the second field alone shows it. */
        else if (i == 0 && field[1].parity == 1)
            lead++;
    }
    return lead ? lead > 0 : was_interlaced;
}

static bool belongs(const FieldList *list, size_t index, int parity, const Raster *raster)
{
    return list->fields[index].width == raster->width &&
           advs_field_parity(list, index, raster) == parity;
}

static int votes_for_rows(const FieldContext *context, const FieldList *list,
                          const RasterVote *vote, int parity, int rows)
{
    const Raster *current = &context->raster, *raster = &vote->raster;
    int votes = 0;
    for (size_t i = 0; i < vote->voters; i++) {
        const VideoField *field = &list->fields[i];
        if (field->rows == rows && belongs(list, i, parity, raster) &&
            advs_field_is_whole(context, field, raster->interlaced))
            votes += field->broken || is_open(field) ? DOUBTFUL_VOTE : SOUND_VOTE;
    }
    /* The frames so far second a field of their height. */
    const bool is_usual = current->width == raster->width &&
                          current->interlaced == raster->interlaced &&
                          current->rows[parity] == rows;
    return votes && is_usual ? votes + SOUND_VOTE : votes;
}

/* Sets the height that most whole fields of one parity have, and returns its votes. */
static int vote_on_rows(const FieldContext *context, const FieldList *list, RasterVote *vote,
                        int parity)
{
    int best = 0, *winner = &vote->raster.rows[parity];
    for (size_t i = 0; i < vote->voters; i++) {
        const int rows = list->fields[i].rows;
        const int votes = votes_for_rows(context, list, vote, parity, rows);
        if (votes > best || (votes && votes == best && rows > *winner)) {
            best = votes;
            *winner = rows;
        }
    }
    /* Short of a confirmation, a row more is likelier real than a row less. */
    for (size_t i = 0; best && best < CONFIRMING_VOTES && i < vote->voters; i++) {
        const int at_least = list->fields[i].rows - list->fields[i].break_slack;
        if (belongs(list, i, parity, &vote->raster) && at_least > *winner &&
            at_least <= *winner + TRACELESS_ROWS)
            *winner = at_least;
    }
    return best;
}

/* A loss of signal can cut a field in two, and the pause between the halves is no blanking. */
static bool follows_true_blanking(const FieldList *list, size_t index, const Raster *raster)
{
    const VideoField *field = &list->fields[index];
    return !field->slipped &&
           (!index || field[-1].open_top || index >= list->finished ||
            field[-1].rows + field->blanking + field->rows > raster->rows[0] + 1);
}

/* Takes the least, since lines that go missing lengthen the blanking beside them. */
void advs_measure_blanking(const FieldList *list, size_t count, Raster *raster)
{
    for (size_t i = 0; i < count; i++) {
        const VideoField *field = &list->fields[i];
        const int parity = advs_field_parity(list, i, raster);
        int *blanking = &raster->blanking[parity], *lead = &raster->lead[parity];
        const bool is_true = follows_true_blanking(list, i, raster);
        if (field->blanking != UNKNOWN && is_true &&
            (*blanking == UNKNOWN || field->blanking < *blanking))
            *blanking = field->blanking;
        if (field->lead && is_true && (!*lead || field->lead < *lead))
            *lead = field->lead;
        if (field->width == raster->width && (!raster->period || field->steady))
            raster->period = field->period;
    }
}

static bool has_whole_frame(const FieldContext *context, const FieldList *list,
                            const RasterVote *vote)
{
    const bool interlaced = vote->raster.interlaced;
    for (size_t i = 0; i + interlaced < vote->voters; i++) {
        const VideoField *field = &list->fields[i];
        if (!advs_field_is_whole(context, field, interlaced) ||
            advs_field_parity(list, i, &vote->raster) != 0)
            continue;
        if (!interlaced || (advs_field_is_whole(context, field + 1, true) &&
                            (!field->open_top || abs(field->rows - field[1].rows) <= 1)))
            return true;
    }
    return false;
}

static bool has_standard_frame(const FieldContext *context, const FieldList *list,
                               const RasterVote *vote)
{
    const Raster *raster = &vote->raster;
    bool is_sound[2] = {false, !raster->interlaced};
    for (size_t i = 0; i < vote->voters; i++) {
        const VideoField *field = &list->fields[i];
        /* With 525 lines several heights are standard, so a cut field can have one of them. */
        const bool may_be_cut =
            is_open(field) && raster->interlaced && 2 * field->rows <= NTSC_MOST_HEIGHT;
        const int parity = advs_field_parity(list, i, raster);
        is_sound[parity] |= !field->flawed && !may_be_cut && field->rows == raster->rows[parity] &&
                            has_expected_size(context->setup, field, raster->interlaced);
    }
    return is_sound[0] && is_sound[1] &&
           (context->setup->sync == SYNC_NONE ||
            advs_raster_timing(raster, &context->setup->map, advs_raster_total_lines(raster), 0));
}

RasterVote advs_vote_on_raster(const FieldContext *context, const FieldList *list)
{
    const VideoField *fields = list->fields;
    RasterVote vote = {{.width = fields->width, .blanking = {UNKNOWN, UNKNOWN}}, .seen = 1};
    while (vote.seen < list->count &&
           (fields[vote.seen].width == fields->width || !fields[vote.seen].width))
        vote.seen++;
    vote.voters = MIN(vote.seen, list->finished);

    /* An unfinished field has no height yet, but already shows its parity and blanking. */
    vote.raster.interlaced = vote_on_scan(
        list, vote.seen, context->raster.width == fields->width && context->raster.interlaced);
    int votes = vote_on_rows(context, list, &vote, 0);
    if (vote.raster.interlaced) {
        const int second_field_votes = vote_on_rows(context, list, &vote, 1);
        votes = MIN(votes, second_field_votes);
    }
    advs_measure_blanking(list, vote.seen, &vote.raster);

    vote.has_frame = votes && has_whole_frame(context, list, &vote);
    vote.confirmed = vote.has_frame && votes >= CONFIRMING_VOTES;
    vote.standard = vote.has_frame && has_standard_frame(context, list, &vote);
    return vote;
}
