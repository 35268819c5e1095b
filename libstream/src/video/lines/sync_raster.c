/* Whole rows, blanking included, from HS and VS of any timing or from the AV codes.
 *
 * Like a monitor, it keeps the period where HS is missing or odd, as it often is around VS.
 */
#include <stdio.h>

#include "video/lines/raster_survey.h"

/* HS that stays away for longer than any vertical blanking is a loss of signal. */
enum { MOST_MISSED_ROWS = 128 };

/* After a change of format, HS is in step by chance now and then, but not this often in a row. */
enum { ROWS_TO_TRUST = 4 };

/* Sources of composite sync take this many rows after VS to bring HS back into step. */
enum { ROWS_AFTER_VS = 3 };

/* With no pixel clock each end of a row may be a sample out, and the source's clock wanders. */
enum { UNCLOCKED_JITTER = 2, WANDER_PARTS = 1000 };

typedef struct RasterState {
    RasterSurvey survey;
    bool locked;
    bool has_rows; /* since the last survey */
    uint32_t jitter;
    uint32_t lead; /* words that a row starts before HS, which keep its pixel groups whole */

    uint64_t edge;    /* the next row's HS or EAV */
    uint64_t next_hs; /* the first from there on, as far as it has been looked for */
    int missed_rows, rows_in_step, quiet_rows;
    int field;
    uint64_t vs_cursor, vs_level;
    int last_flags;       /* of the last EAV in the picture, or -1 in vertical blanking */
    int rows_until_field; /* counts down to a field's first row; 0 when none is due */
} RasterState;

static void restart(Sync *sync)
{
    ((RasterState *)sync->state)->locked = false;
}

static void init(Sync *sync)
{
    RasterSurvey *survey = &((RasterState *)sync->state)->survey;
    survey->by_codes = sync->setup->sync == SYNC_AV || !advs_is_wired(sync->wiring, SIGNAL_HS) ||
                       (sync->setup->raster && sync->setup->sync == SYNC_AUTO &&
                        advs_is_second_stream(sync->setup));
    survey->inversion = advs_av_inversion(&sync->setup->settings);
    advs_sync_pin_init(sync, &survey->hs, SIGNAL_HS);
    advs_sync_pin_init(sync, &survey->vs, advs_vertical_pin(sync->wiring));
}

/* The listed timing with these pulses. Timings that share them also share the rest of a line. */
static const Timing *recognise(const Sync *sync, const RasterSurvey *survey)
{
    const PinMap *map = &sync->setup->map;
    const Shift shift = sync->setup->sync_pins.hs;
    const Timing *timing, *found = NULL;
    for (size_t i = 0; (timing = advs_timing_at(i)); i++) {
        const bool interlaced = timing->flags & TIMING_INTERLACED;
        if (advs_pixels_to_words(map, advs_timing_h_total(timing)) != (int)survey->period ||
            advs_pixels_to_words(map, timing->h_sync + shift.end - shift.start) !=
                (int)survey->hs_words ||
            (survey->interlaced && !interlaced) ||
            (survey->frame_lines && (survey->frame_lines != advs_timing_v_total(timing) ||
                                     survey->interlaced != interlaced)))
            continue;
        /* A short capture must not be cut up by the wrong one of two timings. */
        if (found &&
            (found->width != timing->width || found->h_back != timing->h_back ||
             (survey->saw_vs && found->v_sync + found->v_back != timing->v_sync + timing->v_back)))
            return NULL;
        found = found ? found : timing;
    }
    return found;
}

/* Where the pixel groups lie shows in an edge of DE, or else in the timing. */
static uint32_t find_lead(const Sync *sync, const RasterSurvey *survey, const Timing *timing)
{
    const PinMap *map = &sync->setup->map;
    const uint64_t end = sync->survey.span.end, words = (uint64_t)map->words;
    SyncPin de;
    advs_sync_pin_init(sync, &de, SIGNAL_DE);
    const uint64_t edge = advs_sync_find_change(sync, &de.pattern, survey->first_row, end,
                                                advs_window_word(sync->window, survey->first_row));
    uint64_t offset = 0;
    if (edge < end)
        offset = (edge - survey->first_row) % survey->period;
    else if (timing)
        offset = (uint64_t)advs_pixels_to_words(map, timing->h_sync + timing->h_back);
    return (uint32_t)((words - offset % words) % words);
}

static void note_unlisted(Sync *sync, const RasterSurvey *survey)
{
    char lines[32] = "";
    if (survey->frame_lines)
        snprintf(lines, sizeof(lines), " and %d lines a frame", survey->frame_lines);
    snprintf(sync->note, sizeof(sync->note),
             "HS and VS, with %u words a line%s, show no one listed timing, so the blanking is "
             "kept; `crop` cuts the picture out",
             survey->period, lines);
}

static bool lock(Sync *sync)
{
    RasterState *state = sync->state;
    const RasterSurvey *survey = &state->survey;
    if (!advs_raster_survey(sync, &state->survey))
        return false;
    const Timing *timing = survey->by_codes ? NULL : recognise(sync, survey);
    if (!sync->setup->raster && !sync->has_lines) {
        sync->timing = timing;
        if (timing) {
            sync->successor = &advs_hv_scanner;
            return false;
        }
        note_unlisted(sync, survey);
    }
    const uint32_t period = sync->period = survey->period;
    sync->width = period - period % (uint32_t)sync->setup->map.words;
    const bool clocked = survey->by_codes || advs_is_wired(sync->wiring, SIGNAL_LLC);
    *state = (RasterState){
        .survey = *survey,
        .jitter = clocked ? 0 : UNCLOCKED_JITTER + period / WANDER_PARTS,
        .lead = survey->by_codes ? 0 : find_lead(sync, survey, timing),
        .edge = survey->first_row,
        .field = survey->opening_field,
        .vs_cursor = sync->cursor,
        .vs_level = advs_window_word(sync->window, sync->cursor) & survey->vs.mask,
        .last_flags = -1,
    };
    /* A capture that was triggered on HS, or a signal that rested there, hides a first edge. */
    if (!survey->by_codes && state->edge >= sync->cursor + period &&
        (advs_window_word(sync->window, state->edge - period) & survey->hs.mask) ==
            survey->hs.level)
        state->edge -= period;
    if (state->edge < sync->cursor + state->lead)
        state->edge += period;
    state->next_hs = state->edge;
    /* A signal that comes back within a VS pulse has given it no leading edge. */
    if (sync->has_lines && advs_vertical_pin(sync->wiring) == SIGNAL_VS && !survey->by_codes &&
        (advs_window_word(sync->window, survey->first_row) & survey->vs.mask) == survey->vs.level)
        sync->coming |= LINE_NEW_FIELD;
    return true;
}

static void begin_field(Sync *sync, int field)
{
    RasterState *state = sync->state;
    state->field = state->survey.interlaced && field;
    sync->coming |= LINE_NEW_FIELD;
}

/* A field starts with the row whose HS is where the survey found it from VS. */
static void follow_vs(Sync *sync)
{
    RasterState *state = sync->state;
    const RasterSurvey *survey = &state->survey;
    const bool by_field = advs_vertical_pin(sync->wiring) == SIGNAL_FIELD;
    const int64_t expected = (int64_t)state->edge + survey->vs_phase,
                  margin = advs_vs_margin(survey->period);
    const uint64_t reach = (uint64_t)MAX(expected + margin, (int64_t)state->vs_cursor);
    const uint64_t end = MIN(reach + survey->shortest_vs, sync->window->end);
    for (;;) {
        const uint64_t edge = advs_find_lasting_edge(
            sync, &survey->vs, (Span){state->vs_cursor, end}, state->vs_level, survey->shortest_vs);
        if (edge >= MIN(reach, end))
            break;
        state->vs_cursor = edge;
        state->vs_level ^= survey->vs.mask;
        if (by_field)
            begin_field(sync, state->vs_level == advs_second_field_level(sync->wiring));
        else if (state->vs_level == survey->vs.level)
            begin_field(sync, (int64_t)edge < expected - margin);
    }
    state->vs_cursor = MIN(reach, end);
}

static void follow_codes(Sync *sync)
{
    RasterState *state = sync->state;
    const int flags = advs_eav_flags(sync, &state->survey, state->edge);
    if (flags >= 0 && (flags & AV_V) && state->last_flags >= 0) {
        const bool second = state->survey.interlaced && !(state->last_flags & AV_F);
        state->rows_until_field = 1 + (second ? state->survey.second_field_delay : 0);
    }
    if (state->rows_until_field && !--state->rows_until_field)
        begin_field(sync, !state->field);
    if (flags >= 0)
        state->last_flags = flags & AV_V ? -1 : flags;
    if (state->last_flags >= 0)
        state->field = state->survey.interlaced && (state->last_flags & AV_F);
}

/* The row start within so many words of index, else 0. */
static uint64_t find_row_near(const Sync *sync, uint64_t index, uint32_t words)
{
    const Span span = {index - words, index + words + 1};
    const uint64_t found =
        advs_find_row_start(sync, &((const RasterState *)sync->state)->survey, span);
    return found < span.end ? found : 0;
}

/* The next row's start. One out of step is believed only if another follows it in step. */
static uint64_t find_next_row(const Sync *sync)
{
    const RasterState *state = sync->state;
    const uint32_t period = state->survey.period, jitter = state->jitter;
    const uint64_t expected = state->edge + period, end = expected + period / 2;
    uint64_t found = find_row_near(sync, expected, jitter);
    for (uint64_t at = expected - period / 2; !found; at++) {
        at = advs_find_row_start(sync, &state->survey, (Span){at, end});
        if (at == end)
            break;
        found = find_row_near(sync, at + period, jitter) ? at : 0;
    }
    /* A signal that is lost may come to rest at the level of a pulse. */
    const SyncPin *hs = &state->survey.hs;
    const bool rests = found && !state->survey.by_codes && found + period <= sync->window->end &&
                       advs_sync_find_change(sync, &hs->pattern, found, found + period,
                                             hs->level) == found + period;
    return rests ? 0 : found;
}

static bool is_near_vs(const Sync *sync)
{
    const RasterState *state = sync->state;
    const RasterSurvey *survey = &state->survey;
    const uint64_t end = MIN(state->edge + 2 * (uint64_t)survey->period, sync->window->end);
    return !survey->by_codes && advs_vertical_pin(sync->wiring) == SIGNAL_VS &&
           advs_sync_find_change(sync, &survey->vs.pattern, state->edge, end, ~survey->vs.level) <
               end;
}

/* Moves on from the row that has just been made, and reports where it did not end in time. */
static void advance(Sync *sync, const Line *line)
{
    RasterState *state = sync->state;
    const uint64_t expected = state->edge + state->survey.period, found = find_next_row(sync);
    const bool in_step = found && advs_distance(found, expected) <= state->jitter;
    state->quiet_rows = is_near_vs(sync) ? ROWS_AFTER_VS + 1 : MAX(state->quiet_rows - 1, 0);
    if (found && !in_step && !state->quiet_rows)
        advs_post_event(sync->events, ADVS_EVENT_LINE_PERIOD, AT_POSITION(line->position),
                        "the next line starts after %llu words instead of %u",
                        (unsigned long long)(found - state->edge), state->survey.period);
    if (state->next_hs > state->edge && state->missed_rows == 1 && !state->quiet_rows)
        advs_post_event(sync->events, ADVS_EVENT_MISSING_SYNC, AT_POSITION(line->position),
                        "no %s starts this line; rows were counted off without it",
                        state->survey.by_codes ? "EAV" : "HS pulse");
    state->rows_in_step = in_step ? MIN(state->rows_in_step + 1, ROWS_TO_TRUST) : 0;
    state->missed_rows = state->rows_in_step == ROWS_TO_TRUST ? 0 : state->missed_rows + !found;
    state->edge = found ? found : expected;
    state->next_hs = MAX(state->next_hs, found);
    sync->cursor = MIN(state->edge, sync->window->end);
}

/* True when the next row can be made. Where HS has stopped or changed, it surveys anew. */
static bool stay_locked(Sync *sync)
{
    RasterState *state = sync->state;
    if (state->locked && state->next_hs < state->edge) {
        const Span ahead = {state->edge + 1,
                            state->edge + (uint64_t)MOST_MISSED_ROWS * sync->period};
        if (!advs_window_settled(sync->window, ahead.end + MAX_CODE_WORDS))
            return false;
        state->next_hs = advs_find_row_start(sync, &state->survey, ahead);
        state->locked = state->next_hs < ahead.end;
    }
    if (state->locked && state->missed_rows <= MOST_MISSED_ROWS)
        return true;
    if (state->has_rows)
        sync->survey.words = FIRST_SURVEY_WORDS;
    state->has_rows = false;
    return state->locked = lock(sync);
}

static bool next_line(Sync *sync, Line *line)
{
    RasterState *state = sync->state;
    const Window *window = sync->window;
    if (!stay_locked(sync))
        return false;
    const uint64_t start = state->edge - state->lead, end = start + sync->width;
    sync->keep_from = MIN(start, state->survey.by_codes ? start : state->vs_cursor);
    /* The row after the next may have to confirm it. */
    if (start >= window->end ||
        !advs_window_settled(window, state->edge + 3 * (uint64_t)sync->period))
        return false;
    if (state->survey.by_codes)
        follow_codes(sync);
    else
        follow_vs(sync);
    advs_sync_make_line(sync, line, start, MIN(end, window->end),
                        LINE_FIELD_KNOWN | (state->field ? LINE_SECOND_FIELD : 0) |
                            (end > window->end ? LINE_CUT_END : 0));
    state->has_rows = true;
    advance(sync, line);
    return true;
}

static void explain(const Sync *sync, AdvsError *error)
{
    const RasterSurvey *survey = &((const RasterState *)sync->state)->survey;
    if (survey->by_codes)
        advs_set_message(error, "`raster` needs HS and VS, or AV codes with their blanking, and "
                                "found no whole frame of either; check `mode` and `pins`");
    else if (survey->vs_missing)
        advs_set_message(error,
                         "HS repeats every %u words, but VS has no pulses; check VS in `pins`",
                         survey->period);
    else
        advs_set_message(error,
                         "%sHS shows no whole lines of a common length; check `mode` and `pins`, "
                         "or capture for longer",
                         sync->setup->sync == SYNC_AUTO && !sync->setup->raster
                             ? "found no AV codes, and "
                             : "");
}

const Scanner advs_raster_scanner = {"raster", sizeof(RasterState), init, next_line, restart, NULL,
                                     explain};
