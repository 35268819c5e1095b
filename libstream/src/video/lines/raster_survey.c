#include "video/lines/raster_survey.h"

#include "video/lines/polarity.h"

/* A faster pulse is a clock, or a data pin. */
enum { SHORTEST_ROW_WORDS = 16 };

/* The survey holds two frames of 2160p, but never more words than this. */
enum { MOST_SURVEY_ROWS = 4600, MOST_SURVEY_WORDS = 1 << 25 };

/* Four edges of VS hold two leading ones, whichever level is active. */
enum { VS_EDGES = 4 };

/* The V flag rises three times around two fields. */
enum { V_RISES = 3 };

uint64_t advs_find_row_start(const Sync *sync, const RasterSurvey *survey, Span span)
{
    const Window *window = sync->window;
    const uint64_t end = MIN(span.end, window->end);
    uint64_t at = span.start;
    if (survey->by_codes) {
        const uint64_t code_end = MIN(span.end + survey->reader.words - 1, window->end);
        for (AvCode code; advs_av_find(sync, &survey->reader, &at, code_end, &code); at++) {
            if (code.flags & AV_H)
                return at;
        }
        return span.end;
    }
    at = advs_sync_find_change(sync, &survey->hs.pattern, at - 1, end, survey->hs.level);
    at = advs_sync_find_change(sync, &survey->hs.pattern, at, end, ~survey->hs.level);
    return at < end ? at : span.end;
}

int advs_eav_flags(const Sync *sync, const RasterSurvey *survey, uint64_t index)
{
    const Window *window = sync->window;
    AvCode code;
    if (index + survey->reader.words > window->end ||
        !advs_av_read(&survey->reader, &window->view, (size_t)(index - window->first), &code))
        return -1;
    return (int)(code.flags ^ survey->inversion);
}

/* Words from the last HS to index, as a part of the period. */
static uint32_t phase_at(const Sync *sync, const RasterSurvey *survey, uint64_t index)
{
    const uint32_t period = survey->period;
    uint64_t row = survey->first_row;
    if (index > row + period) {
        const uint64_t near = advs_find_row_start(sync, survey, (Span){index - period, index + 1});
        row = near <= index ? near : row;
    }
    return (uint32_t)(index >= row ? (index - row) % period
                                   : period - 1 - (row - index - 1) % period);
}

static int find_vs_edges(const Sync *sync, const RasterSurvey *survey, uint64_t edges[VS_EDGES])
{
    Span rest = sync->survey.span;
    uint64_t level = advs_window_word(sync->window, rest.start);
    int count = 0;
    for (; count < VS_EDGES; count++, level = ~level) {
        rest.start = advs_find_lasting_edge(sync, &survey->vs, rest, level, survey->shortest_vs);
        if (rest.start == rest.end)
            break;
        edges[count] = rest.start;
    }
    return count;
}

/* Sets the polarity of VS, and gives the index of its first leading edge. */
static int judge_vs(const Sync *sync, RasterSurvey *survey, const uint64_t *edges, int count)
{
    const Span span = sync->survey.span;
    const int first_level = (advs_window_word(sync->window, span.start) & survey->vs.mask) != 0;
    uint64_t longest[2] = {0};
    for (int run = 0; run <= count; run++) {
        const uint64_t length =
            (run < count ? edges[run] : span.end) - (run ? edges[run - 1] : span.start);
        /* The runs at the ends are cut, or hold more edges, so whole ones come first. */
        if (count < VS_EDGES - 1 || (run > 0 && run < count))
            longest[first_level ^ run % 2] = MAX(longest[first_level ^ run % 2], length);
    }
    const int active = advs_sync_polarity(longest[0], longest[1]) == ACTIVE_HIGH;
    survey->vs.level = active ? survey->vs.mask : 0;
    return active == first_level;
}

/* Gives how many edges of VS or FIELD there are, up to VS_EDGES. */
static int measure_vs(const Sync *sync, RasterSurvey *survey, bool last_chance)
{
    const uint32_t period = survey->period;
    uint64_t edges[VS_EDGES];
    survey->shortest_vs = advs_shortest_vs(period);
    int count = find_vs_edges(sync, survey, edges);
    /* A simulation's VS may last a single clock. */
    if (!count && last_chance) {
        survey->shortest_vs = 1;
        count = find_vs_edges(sync, survey, edges);
    }
    const bool by_field = advs_vertical_pin(sync->wiring) == SIGNAL_FIELD;
    const int first = by_field ? 0 : judge_vs(sync, survey, edges, count), second = first + 2;
    survey->saw_vs = count > 0;
    survey->interlaced = by_field && count;
    survey->frame_lines = survey->vs_phase = survey->opening_field = 0;
    if (first >= count)
        return count;
    uint32_t phase = phase_at(sync, survey, edges[first]);
    if (second < count) {
        const uint32_t other = phase_at(sync, survey, edges[second]);
        const bool half_lines = advs_is_mid_line((uint32_t)advs_distance(phase, other), period);
        const uint64_t words = (edges[second] - edges[first]) << half_lines;
        survey->frame_lines = (int)((words + period / 2) / period);
        survey->interlaced |= half_lines;
        /* The first field's VS is the one nearer to HS. */
        if (half_lines && MIN(other, period - other) < MIN(phase, period - phase))
            phase = other;
        else if (half_lines)
            survey->opening_field = 1;
    }
    if (by_field)
        survey->opening_field = (advs_window_word(sync->window, edges[0]) & survey->vs.mask) !=
                                advs_second_field_level(sync->wiring);
    survey->vs_phase = (int)phase - (phase > advs_vs_margin(period) ? (int)period : 0);
    return count;
}

/* Gives how many times V rises, up to V_RISES. */
static int measure_coded_fields(const Sync *sync, RasterSurvey *survey)
{
    Span rest = {survey->first_row, sync->survey.span.end};
    int rises = 0, rows = 0, field_rows[2] = {0}, field = -1;
    bool saw_field[2] = {false};
    for (; rises < V_RISES && (rest.start = advs_find_row_start(sync, survey, rest)) < rest.end;
         rest.start++) {
        const int flags = advs_eav_flags(sync, survey, rest.start);
        if (!(flags & AV_V)) {
            field = !!(flags & AV_F);
            saw_field[field] = true;
        } else if (field >= 0) {
            field_rows[field] = rises++ ? rows : 0;
            rows = 0;
            field = -1;
        }
        rows++;
    }
    survey->interlaced = saw_field[0] && saw_field[1];
    survey->second_field_delay = field_rows[0] && field_rows[1] > field_rows[0];
    return rises;
}

static bool measure_coded_rows(Sync *sync, RasterSurvey *survey)
{
    AvSurvey codes;
    advs_av_survey(sync, sync->survey.span, &codes);
    survey->reader = codes.reader;
    survey->period = codes.period;
    if (codes.has_eav && codes.period >= SHORTEST_ROW_WORDS &&
        (codes.active_codes >= ENOUGH_ACTIVE_CODES || sync->survey.all_seen)) {
        survey->first_row = advs_find_row_start(sync, survey, sync->survey.span);
        return true;
    }
    if (!advs_survey_widen(sync, LONGEST_LINE_SURVEY))
        advs_survey_pass(sync);
    return false;
}

static bool measure_hs(Sync *sync, RasterSurvey *survey)
{
    const HsSurvey hs = advs_survey_hs(sync, &survey->hs);
    survey->period = hs.period;
    survey->hs_words = hs.pulse_words;
    survey->first_row = hs.first_pulse;
    if (hs.regular && hs.period >= SHORTEST_ROW_WORDS &&
        (hs.full || (sync->survey.all_seen && !survey->saw_noise)))
        return true;
    survey->saw_noise |= hs.full;
    /* A burst of noise fills the count at once, and the signal may be right behind it. */
    if (hs.full)
        sync->cursor = sync->keep_from = hs.end - 1;
    else if (!advs_survey_widen(sync, LONGEST_LINE_SURVEY))
        advs_survey_pass(sync);
    return false;
}

bool advs_raster_survey(Sync *sync, RasterSurvey *survey)
{
    while (advs_survey_next(sync)) {
        /* Each of these moves the survey on when it fails. */
        if (!(survey->by_codes ? measure_coded_rows(sync, survey) : measure_hs(sync, survey)))
            continue;
        /* What VS did while there were no rows says nothing. */
        if (survey->first_row > sync->cursor + 2 * (uint64_t)survey->period) {
            sync->cursor = sync->keep_from =
                survey->first_row - survey->period - survey->period / 2;
            continue;
        }
        const uint64_t limit = MIN((uint64_t)survey->period * MOST_SURVEY_ROWS, MOST_SURVEY_WORDS);
        const bool last_chance = sync->survey.all_seen || sync->survey.words >= limit;
        const int edges = survey->by_codes ? measure_coded_fields(sync, survey)
                                           : measure_vs(sync, survey, last_chance);
        /* A capture too short to reach VS is taken to be all one field. */
        if (edges == (survey->by_codes ? V_RISES : VS_EDGES) || (last_chance && edges) ||
            (sync->survey.all_seen && !survey->vs_missing))
            return true;
        if (advs_survey_widen(sync, limit))
            continue;
        survey->vs_missing = true;
        advs_survey_pass(sync);
    }
    return false;
}
