/* Lines counted off by a timing, from HS and from VS or FIELD. */
#include "video/lines/polarity.h"
#include "video/lines/pulses.h"

/* HS may miss the timing's period by one part in this many, as it does with no pixel clock. */
enum { PERIOD_PARTS = 100 };

/* A level of HS that lasts one word, or less than a quarter of its pulse, is a glitch. */
enum { SHORTEST_HS_WORDS = 2, HS_GLITCH_PARTS = 4 };

/* A VS that comes in the next line is late. One that has not come in the line after is missing. */
enum { LINES_UNTIL_MISSING = 2 };

/* A source that registers its outputs may move VS a few clocks after the first pixel's time. */
enum { LATE_VS_WORDS = 4 };

/* Which field starts, and at which HS after a given one. */
typedef struct FieldStart {
    int field;
    int64_t lines;
} FieldStart;

typedef struct HvState {
    SyncPin hs, vs; /* the second may be FIELD */
    WordPattern both_pins;
    bool by_field;
    uint32_t period, sync_words, offset, width; /* offset: from HS to the first pixel */
    int first_row, rows, field_lines[2];
    int latest_vs; /* lines by which the settings may delay it */
    bool interlaced;

    bool locked, vs_missing;
    uint32_t measured_period;

    uint64_t level;
    bool has_edge, in_line, counting;
    uint64_t edge; /* the last HS */
    uint64_t last_spacing, line_position;
    int count; /* of that HS since the field's start */
    int field;
    FieldStart next; /* none if its lines are 0 */
} HvState;

static void restart(Sync *sync)
{
    HvState *state = sync->state;
    state->locked = state->has_edge = state->in_line = false;
    state->next.lines = 0;
}

static void init(Sync *sync)
{
    HvState *state = sync->state;
    const Timing *timing = sync->timing;
    const PinMap *map = &sync->setup->map;
    const SyncPins *pins = &sync->setup->sync_pins;
    advs_sync_pin_init(sync, &state->hs, SIGNAL_HS);
    advs_sync_pin_init(sync, &state->vs, advs_vertical_pin(sync->wiring));
    advs_sync_watch(sync, &state->both_pins, state->hs.mask | state->vs.mask);
    state->by_field = advs_vertical_pin(sync->wiring) == SIGNAL_FIELD;

    sync->period = state->period = (uint32_t)advs_pixels_to_words(map, advs_timing_h_total(timing));
    sync->width = state->width = (uint32_t)advs_pixels_to_words(map, timing->width);
    state->sync_words =
        (uint32_t)advs_pixels_to_words(map, MAX(timing->h_sync + pins->hs.end - pins->hs.start, 1));
    state->offset = (uint32_t)advs_pixels_to_words(map, timing->h_sync + timing->h_back);
    state->interlaced = timing->flags & TIMING_INTERLACED;
    state->first_row = timing->v_sync + timing->v_back;
    state->rows = timing->height >> state->interlaced;
    state->field_lines[1] = advs_timing_v_total(timing) >> state->interlaced;
    state->field_lines[0] = advs_timing_v_total(timing) - state->interlaced * state->field_lines[1];
    for (int field = 0; field < 2; field++)
        state->latest_vs =
            MAX(state->latest_vs, state->by_field ? pins->field[field] : pins->vs[field].start);
}

/* The field that the edge of VS or FIELD at index belongs to, counted from the HS at hs_edge. */
static FieldStart locate_field(const Sync *sync, uint64_t hs_edge, uint64_t index)
{
    const HvState *state = sync->state;
    const SyncPins *pins = &sync->setup->sync_pins;
    const int64_t period = state->period;
    const int64_t distance =
        (int64_t)(index - hs_edge) + advs_pixels_to_words(&sync->setup->map, pins->hs.start);
    const int64_t phase = (distance % period + period) % period;
    const bool mid_line = state->interlaced && advs_is_mid_line((uint64_t)phase, state->period);
    const uint64_t level = advs_window_word(sync->window, index) & state->vs.mask;
    /* An edge that comes after the blanking belongs to the next line. */
    const bool next_line = phase > state->offset + LATE_VS_WORDS;
    FieldStart start = {mid_line, (distance - phase) / period + next_line};
    if (state->by_field) {
        start.field = state->interlaced && level == advs_second_field_level(sync->wiring);
        start.lines += start.field && !mid_line && !advs_field_follows_vs(sync->timing);
        start.lines -= pins->field[start.field];
    } else if (level == state->vs.level) {
        start.lines -= pins->vs[start.field].start;
    } else {
        start.lines -= sync->timing->v_sync + pins->vs[start.field].end;
    }
    return start;
}

/* Finds the first edge of VS or FIELD, and the polarity of VS. */
static bool survey_vs(Sync *sync, uint64_t *edge)
{
    HvState *state = sync->state;
    const Span span = sync->survey.span;
    const uint32_t shortest = advs_shortest_vs(state->period);
    const uint64_t before = advs_window_word(sync->window, span.start);
    *edge = advs_find_lasting_edge(sync, &state->vs, span, before, shortest);
    if (*edge == span.end)
        return false;
    const uint64_t next =
        advs_find_lasting_edge(sync, &state->vs, (Span){*edge, span.end}, ~before, shortest);
    const uint64_t run = next - *edge, field = (uint64_t)state->period * state->field_lines[0];
    const bool whole = next < span.end;
    /* The first level takes the rest of a field, and at least what has been seen of it. */
    const uint64_t first_run = whole ? field - MIN(run, field) : *edge - span.start;
    const Polarity polarity = before & state->vs.mask ? advs_sync_polarity(run, first_run)
                                                      : advs_sync_polarity(first_run, run);
    state->vs.level = polarity == ACTIVE_HIGH ? state->vs.mask : 0;
    return true;
}

/* Sets the count for the HS before the one at hs_edge, from the VS or FIELD at vs_edge. */
static void count_back(Sync *sync, uint64_t hs_edge, uint64_t vs_edge)
{
    HvState *state = sync->state;
    const FieldStart start = locate_field(sync, hs_edge, vs_edge);
    state->field = start.field;
    state->count = (int)(-start.lines - 1);
    if (start.lines > 0) {
        state->field = state->interlaced && !state->field;
        state->count += state->field_lines[state->field];
    }
    sync->coming |= state->count < state->first_row - 1 ? LINE_NEW_FIELD : 0;
}

static bool survey(Sync *sync)
{
    HvState *state = sync->state;
    /* A field and the lines that HS is measured on hold a whole VS, wherever they start. */
    const uint64_t limit =
        (uint64_t)state->period * (uint64_t)(state->field_lines[0] + HS_SURVEY_RUNS);
    while (advs_survey_next(sync)) {
        const bool all_seen = sync->survey.all_seen;
        const HsSurvey hs = advs_survey_hs(sync, &state->hs);
        const bool has_hs = (hs.full || all_seen) &&
                            PERIOD_PARTS * advs_distance(hs.period, state->period) < state->period;
        state->measured_period = hs.period ? hs.period : state->measured_period;
        uint64_t vs_edge;
        state->counting = has_hs && survey_vs(sync, &vs_edge);
        if (state->counting)
            count_back(sync, hs.first_pulse, vs_edge);
        /* A capture too short to reach VS is taken to be all picture. */
        if (state->counting || (has_hs && all_seen && !state->vs_missing)) {
            state->level = advs_window_word(sync->window, sync->cursor);
            return true;
        }
        if (advs_survey_widen(sync, limit))
            continue;
        state->vs_missing |= has_hs;
        advs_survey_pass(sync);
    }
    return false;
}

static void begin_field(Sync *sync, int field, int count)
{
    HvState *state = sync->state;
    state->field = field;
    state->count = count;
    state->next.lines = 0;
    sync->coming |= LINE_NEW_FIELD;
}

static void on_hsync(Sync *sync, uint64_t index)
{
    HvState *state = sync->state;
    const uint64_t spacing = state->has_edge ? index - state->edge : state->period;
    const int last_row = state->count - state->first_row;
    const bool within_picture = !state->counting || (last_row >= 0 && last_row < state->rows - 1);
    /* After a slip in the picture, count too few rather than too many: VS can put that right. */
    const uint64_t lines =
        (spacing + (within_picture ? advs_period_tolerance(state->period) : state->period / 2)) /
        state->period;
    /* There the next line shows the slip; elsewhere nothing else would. */
    if (!within_picture && state->last_spacing == state->period && spacing % state->period)
        advs_post_event(sync->events, ADVS_EVENT_LINE_PERIOD,
                        AT_POSITION(last_row == state->rows - 1
                                        ? state->line_position
                                        : advs_window_position(sync->window, index)),
                        "the next line starts after %llu words instead of %u",
                        (unsigned long long)spacing, state->period);
    state->last_spacing = spacing;
    const int passed = (int)MIN(lines, MAX_PICTURE_SIZE);
    state->count += passed;
    state->edge = index;
    state->has_edge = true;
    const int overdue = state->count - state->field_lines[state->field];
    if (state->next.lines > passed) {
        state->next.lines -= passed;
    } else if (state->next.lines) {
        begin_field(sync, state->next.field, passed - (int)state->next.lines);
    } else if (state->counting && overdue >= LINES_UNTIL_MISSING + state->latest_vs) {
        advs_post_event(sync->events, ADVS_EVENT_MISSING_SYNC,
                        AT_POSITION(advs_window_position(sync->window, index)),
                        "%s is missing; the field was counted off without it",
                        state->by_field ? "an edge of FIELD" : "a VS pulse");
        begin_field(sync, state->interlaced && !state->field, overdue % state->field_lines[1]);
    }
    const int row = state->count - state->first_row;
    state->in_line = !state->counting || (row >= 0 && row < state->rows);
    sync->coming |= state->counting && row == state->rows ? LINE_NEW_FIELD : 0;
}

static void on_vsync(Sync *sync, uint64_t index)
{
    HvState *state = sync->state;
    if (!state->has_edge)
        return;
    state->next = locate_field(sync, state->edge, index);
    const int64_t early = state->field_lines[state->field] - state->count - state->next.lines;
    sync->rows_too_many = state->counting ? (int)MAX(0, MIN(early, sync->timing->v_front)) : 0;
    if (state->next.lines <= 0) {
        state->in_line = false;
        begin_field(sync, state->next.field, (int)-state->next.lines);
    }
}

static bool close_line(Sync *sync, uint64_t end, unsigned flags, Line *line)
{
    HvState *state = sync->state;
    const uint64_t start = state->edge + state->offset;
    const bool has_line = state->in_line && end > start;
    state->in_line = false;
    if (!has_line)
        return false;
    advs_sync_make_line(sync, line, start, MIN(end, start + state->width),
                        flags | LINE_FIELD_KNOWN | (state->field ? LINE_SECOND_FIELD : 0));
    line->vsync_lead = state->counting ? (uint32_t)state->count * state->period : 0;
    state->line_position = line->position;
    sync->rows_too_many = 0;
    return true;
}

/* Whether a pin that changed at index stays so for long enough to be believed. */
static bool holds(const Sync *sync, const WordPattern *pin, uint64_t index, uint32_t words)
{
    const uint64_t end = MIN(sync->window->end, index + words);
    return advs_sync_find_change(sync, pin, index, end, advs_window_word(sync->window, index)) ==
           end;
}

/* The pins that truly change at index; the level of any other is kept until its glitch is over. */
static uint64_t true_changes(Sync *sync, uint64_t index, uint64_t word)
{
    const HvState *state = sync->state;
    uint64_t changed = (word ^ state->level) & (state->hs.mask | state->vs.mask);
    const uint64_t fresh =
        index > sync->window->first ? word ^ advs_window_word(sync->window, index - 1) : 0;
    const struct {
        const char *name;
        const WordPattern *pattern;
        uint32_t words;
    } pins[] = {
        {"HS", &state->hs.pattern, MAX(state->sync_words / HS_GLITCH_PARTS, SHORTEST_HS_WORDS)},
        {state->by_field ? "FIELD" : "VS", &state->vs.pattern, advs_shortest_vs(state->period)}};
    for (size_t i = 0; i < ARRAY_SIZE(pins); i++) {
        const uint64_t mask = pins[i].pattern->mask[0];
        if (!(changed & mask) || holds(sync, pins[i].pattern, index, pins[i].words))
            continue;
        changed &= ~mask;
        if (fresh & mask)
            advs_sync_glitch(sync, advs_window_position(sync->window, index), pins[i].name);
    }
    return changed;
}

/* An HS out of step is believed only if the next one follows it in step. */
static bool is_line_start(const Sync *sync, uint64_t index)
{
    const HvState *state = sync->state;
    const uint64_t tolerance = advs_period_tolerance(state->period), next = index + state->period;
    if (!state->has_edge || index - state->edge == state->period ||
        (index - state->edge > tolerance &&
         (index - state->edge + tolerance) % state->period <= 2 * tolerance) ||
        next + 1 >= sync->window->end)
        return true;
    return (advs_window_word(sync->window, next - 2) & state->hs.mask) != state->hs.level &&
           (advs_window_word(sync->window, next + 1) & state->hs.mask) == state->hs.level;
}

/* A loss of signal moves VS too, but briefly or with HS stopped. */
static bool is_field_start(const Sync *sync, uint64_t index)
{
    const HvState *state = sync->state;
    const uint32_t line = state->period - advs_period_tolerance(state->period);
    return index + line > sync->window->end || (holds(sync, &state->vs.pattern, index, line) &&
                                                !holds(sync, &state->hs.pattern, index, line));
}

static bool next_line(Sync *sync, Line *line)
{
    HvState *state = sync->state;
    const Window *window = sync->window;
    state->locked = state->locked || survey(sync);
    while (state->locked) {
        const uint64_t line_end = state->edge + state->offset + state->width;
        const uint64_t end = state->in_line ? MIN(window->end, line_end) : window->end;
        const uint64_t index =
            advs_sync_find_change(sync, &state->both_pins, sync->cursor, end, state->level);
        sync->cursor = index;
        sync->keep_from = state->in_line ? state->edge : index - (index > 0);
        if (index == end) {
            if (!state->in_line || (end < line_end && !window->closed))
                return false;
            return close_line(sync, end, end < line_end ? LINE_CUT_END : 0, line);
        }
        if (!advs_window_settled(window, index + state->period + 2))
            return false;
        const uint64_t word = advs_window_word(window, index),
                       changed = true_changes(sync, index, word);
        state->level ^= changed;
        sync->cursor = index + 1;
        bool closed = false;
        if ((changed & state->hs.mask) && (word & state->hs.mask) == state->hs.level) {
            if (is_line_start(sync, index)) {
                closed = close_line(sync, index, 0, line);
                on_hsync(sync, index);
            } else {
                advs_sync_glitch(sync, advs_window_position(window, index), "HS");
            }
        }
        if ((changed & state->vs.mask) &&
            (state->by_field || (word & state->vs.mask) == state->vs.level) &&
            is_field_start(sync, index))
            on_vsync(sync, index);
        if (closed)
            return true;
    }
    return false;
}

/* The picture on either side of a lone HS pulse, which is known by its length. */
static CutLines find_cut_lines(const Sync *sync)
{
    const HvState *state = sync->state;
    const Span span = sync->survey.span;
    if (state->measured_period || span.start == span.end)
        return (CutLines){0};
    const uint64_t idle = advs_window_word(sync->window, span.start);
    const uint64_t edge =
        advs_sync_find_change(sync, &state->hs.pattern, span.start, span.end, idle);
    const uint64_t back = advs_sync_find_change(sync, &state->hs.pattern, edge, span.end, ~idle);
    if (back == span.end || back - edge != state->sync_words ||
        advs_sync_find_change(sync, &state->vs.pattern, span.start, span.end, idle) < span.end)
        return (CutLines){0};
    const uint64_t front = state->period - state->offset - state->width;
    const uint64_t first_end = edge - MIN(front, edge - span.start);
    const uint64_t last_start = MIN(edge + state->offset, span.end);
    return (CutLines){{first_end - MIN(state->width, first_end - span.start), first_end},
                      {last_start, MIN(last_start + state->width, span.end)}};
}

static void explain(const Sync *sync, AdvsError *error)
{
    const HvState *state = sync->state;
    if (state->vs_missing)
        advs_set_message(error, "%s",
                         state->by_field
                             ? "FIELD never changes; progressive video needs VS or DE in `pins`"
                             : "VS has no pulses; check VS in `pins`");
    else if (!state->measured_period)
        advs_set_message(error,
                         "HS shows no whole line; check HS in `pins`, or capture for longer");
    else if (!state->locked)
        advs_set_message(error,
                         "HS repeats every %u words, but %s has %u in this mode; check `timing` "
                         "and `mode`, and wire LLC if the capture is oversampled",
                         state->measured_period, sync->timing->name, state->period);
    else
        advs_set_message(error, "the capture holds only vertical blanking; capture for longer");
}

const Scanner advs_hv_scanner = {"hv",    sizeof(HvState), init,   next_line,
                                 restart, find_cut_lines,  explain};
