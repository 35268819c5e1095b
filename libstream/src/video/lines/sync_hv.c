/* Lines counted off from HS and VS by a named timing. */
#include "video/lines/sync.h"
#include "video/lines/tally.h"

enum { SURVEY_RUNS = 16, LONGEST_VSYNC_LINES = 16 };

typedef struct HvState {
    WordPattern both_pins, hs_pin, vs_pin;
    uint64_t hs_mask, vs_mask, hs_level, vs_level; /* the last two during a pulse */
    uint32_t period, sync_words, offset, width;    /* offset: from HS to the first pixel */
    int first_row, rows, field_lines[2];
    bool interlaced;

    bool locked;
    uint64_t survey_words;
    uint32_t measured_period;
    bool vs_missing;

    uint64_t level;
    bool has_edge, in_line, counting;
    uint64_t edge; /* the last HS */
    uint64_t last_spacing, line_position;
    int count; /* of that HS since VS */
    int field;
    bool field_begins; /* at the next HS */
    int next_field;
} HvState;

static void restart(Sync *sync)
{
    HvState *state = sync->state;
    state->locked = state->has_edge = state->in_line = state->field_begins = false;
    state->survey_words = FIRST_SURVEY_WORDS;
}

static void init(Sync *sync)
{
    HvState *state = sync->state;
    const Timing *timing = sync->setup->timing;
    const PinMap *map = &sync->setup->map;
    state->hs_mask = advs_wire_mask(sync->wiring, SIGNAL_HS);
    state->vs_mask = advs_wire_mask(sync->wiring, SIGNAL_VS);
    advs_sync_watch(sync, &state->hs_pin, state->hs_mask);
    advs_sync_watch(sync, &state->vs_pin, state->vs_mask);
    advs_sync_watch(sync, &state->both_pins, state->hs_mask | state->vs_mask);
    state->period = (uint32_t)advs_pixels_to_words(map, advs_timing_h_total(timing));

    state->sync_words = (uint32_t)advs_pixels_to_words(map, timing->h_sync);
    state->offset = (uint32_t)advs_pixels_to_words(map, timing->h_sync + timing->h_back);
    state->width = (uint32_t)advs_pixels_to_words(map, timing->width);
    sync->period = state->period;
    sync->width = state->width;
    state->interlaced = timing->flags & TIMING_INTERLACED;
    state->first_row = timing->v_sync + timing->v_back;
    state->rows = timing->height >> state->interlaced;
    state->field_lines[1] = advs_timing_v_total(timing) >> state->interlaced;
    state->field_lines[0] = state->field_lines[1] + state->interlaced;
    restart(sync);
}

/* Finds the polarity of HS, whose pulse is its shorter level, and the start of a pulse. */
static bool survey_hs(Sync *sync, uint64_t end, uint64_t *pulse)
{
    HvState *state = sync->state;
    uint32_t runs[2][SURVEY_RUNS];
    uint64_t starts[2] = {0};
    size_t counts[2] = {0};
    uint64_t at = advs_sync_find_change(sync, &state->hs_pin, sync->cursor, end,
                                        advs_window_word(sync->window, sync->cursor));
    while (at < end && counts[0] + counts[1] < SURVEY_RUNS) {
        const uint64_t word = advs_window_word(sync->window, at), start = at;
        const int high = (word & state->hs_mask) != 0;
        at = advs_sync_find_change(sync, &state->hs_pin, at, end, word);
        starts[high] = counts[high] ? starts[high] : start;
        if (at < end)
            runs[high][counts[high]++] = (uint32_t)(at - start);
    }
    if (!counts[0] || !counts[1])
        return false;
    const uint32_t low = advs_tally(runs[0], counts[0]).value,
                   high = advs_tally(runs[1], counts[1]).value;
    state->hs_level = high < low ? state->hs_mask : 0;
    state->measured_period = low + high;
    *pulse = starts[high < low];
    return 100 * (uint64_t)state->measured_period > 99 * (uint64_t)state->period &&
           100 * (uint64_t)state->measured_period < 101 * (uint64_t)state->period;
}

/* Where VS next leaves this level for more than a glitch, else end. */
static uint64_t find_vs_edge(const Sync *sync, uint64_t at, uint64_t end, uint64_t level)
{
    const HvState *state = sync->state;
    for (;;) {
        const uint64_t edge = advs_sync_find_change(sync, &state->vs_pin, at, end, level);
        const uint64_t held_until = MIN(end, edge + state->period / 4);
        at = advs_sync_find_change(sync, &state->vs_pin, edge, held_until, ~level);
        if (at == held_until)
            return edge;
    }
}

/* Finds the polarity of VS, whose pulse lasts a few lines, and where a pulse starts. That is
 * before the cursor, and may be negative, if the capture starts within one. */
static bool survey_vs(Sync *sync, uint64_t end, bool all_seen, int64_t *pulse)
{
    HvState *state = sync->state;
    const uint64_t longest = (uint64_t)LONGEST_VSYNC_LINES * state->period;
    const uint64_t idle = advs_window_word(sync->window, sync->cursor);
    const uint64_t first = find_vs_edge(sync, sync->cursor, end, idle);
    const uint64_t second = find_vs_edge(sync, first, end, ~idle);
    if (first == end || (second == end && second - first <= longest && !all_seen))
        return false;
    const bool leading = second == end ? first - sync->cursor > MIN(longest, end - first)
                                       : second - first <= longest;
    state->vs_level = (leading ? ~idle : idle) & state->vs_mask;
    *pulse = (int64_t)first - (leading ? 0 : (int64_t)state->period * sync->setup->timing->v_sync);
    return true;
}

/* How VS, this many words after an HS, starts a field: at that HS (0) or at the next (1). */
static int vsync_delay(const HvState *state, uint64_t phase, int *field)
{
    *field = state->interlaced && 8 * phase > 3 * (uint64_t)state->period &&
             8 * phase < 5 * (uint64_t)state->period;
    return phase > state->offset + 4;
}

/* Sets the count for the HS before the one at hs_pulse, from the VS at vs_pulse. */
static void count_back(HvState *state, uint64_t hs_pulse, int64_t vs_pulse)
{
    const int64_t period = state->period, distance = vs_pulse - (int64_t)hs_pulse;
    const int64_t phase = (distance % period + period) % period;
    const int64_t lines =
        (distance - phase) / period + vsync_delay(state, (uint64_t)phase, &state->field);
    state->count = (int)(-lines - 1);
    if (lines > 0) {
        state->field = state->interlaced && !state->field;
        state->count += state->field_lines[state->field];
    }
}

static bool survey(Sync *sync)
{
    HvState *state = sync->state;
    const Window *window = sync->window;
    const uint64_t most =
        (uint64_t)state->period * (uint64_t)(state->field_lines[0] + 2 * LONGEST_VSYNC_LINES);
    while (sync->cursor < window->end &&
           advs_window_settled(window, sync->cursor + state->survey_words)) {
        const uint64_t end = MIN(window->end, sync->cursor + state->survey_words);
        const bool all_seen = end < sync->cursor + state->survey_words;
        uint64_t hs_pulse;
        int64_t vs_pulse;
        const bool has_hs =
            (all_seen || state->survey_words > (uint64_t)SURVEY_RUNS * state->period) &&
            survey_hs(sync, end, &hs_pulse);
        state->counting = has_hs && survey_vs(sync, end, all_seen, &vs_pulse);
        if (state->counting)
            count_back(state, hs_pulse, vs_pulse);
        /* A capture too short to reach VS is taken to be all picture. */
        if (state->counting || (has_hs && all_seen && !state->vs_missing)) {
            state->level = advs_window_word(window, sync->cursor);
            sync->coming |=
                state->counting && state->count < state->first_row - 1 ? LINE_NEW_FIELD : 0;
            return true;
        }
        if (!all_seen && state->survey_words < most) {
            state->survey_words = MIN(2 * state->survey_words, most);
        } else {
            state->vs_missing |= has_hs;
            sync->cursor = sync->keep_from = all_seen ? end : end - most / 2;
        }
    }
    return false;
}

static void begin_field(Sync *sync, int field, int count)
{
    HvState *state = sync->state;
    state->field = field;
    state->count = count;
    state->field_begins = false;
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
    state->count += (int)MIN(lines, MAX_PICTURE_SIZE);
    state->edge = index;
    state->has_edge = true;
    const int overdue = state->count - state->field_lines[state->field];
    if (state->field_begins) {
        begin_field(sync, state->next_field, 0);
    } else if (state->counting && overdue >= 2) {
        advs_post_event(sync->events, ADVS_EVENT_MISSING_SYNC,
                        AT_POSITION(advs_window_position(sync->window, index)),
                        "a VS pulse is missing; the field was counted off without it");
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
    state->field_begins =
        vsync_delay(state, (index - state->edge) % state->period, &state->next_field);
    const int early = state->field_lines[state->field] - state->count - state->field_begins;
    sync->rows_too_many = state->counting ? MAX(0, MIN(early, sync->setup->timing->v_front)) : 0;
    if (!state->field_begins) {
        state->in_line = false;
        begin_field(sync, state->next_field, 0);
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
    uint64_t changed = (word ^ state->level) & (state->hs_mask | state->vs_mask);
    const uint64_t fresh =
        index > sync->window->first ? word ^ advs_window_word(sync->window, index - 1) : 0;
    const struct {
        const char *name;
        const WordPattern *pattern;
        uint32_t words;
    } pins[] = {{"HS", &state->hs_pin, MAX(state->sync_words / 4, 2)},
                {"VS", &state->vs_pin, state->period / 4}};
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
    return (advs_window_word(sync->window, next - 2) & state->hs_mask) != state->hs_level &&
           (advs_window_word(sync->window, next + 1) & state->hs_mask) == state->hs_level;
}

/* A loss of signal moves VS too, but briefly or with HS stopped. */
static bool is_field_start(const Sync *sync, uint64_t index)
{
    const HvState *state = sync->state;
    const uint32_t line = state->period - advs_period_tolerance(state->period);
    return index + line > sync->window->end ||
           (holds(sync, &state->vs_pin, index, line) && !holds(sync, &state->hs_pin, index, line));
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
        if ((changed & state->hs_mask) && (word & state->hs_mask) == state->hs_level) {
            if (is_line_start(sync, index)) {
                closed = close_line(sync, index, 0, line);
                on_hsync(sync, index);
            } else {
                advs_sync_glitch(sync, advs_window_position(window, index), "HS");
            }
        }
        if ((changed & state->vs_mask) && (word & state->vs_mask) == state->vs_level &&
            is_field_start(sync, index))
            on_vsync(sync, index);
        if (closed)
            return true;
    }
    return false;
}

static void explain(const Sync *sync, AdvsError *error)
{
    const HvState *state = sync->state;
    if (state->vs_missing)
        advs_set_message(error, "VS has no pulses; check VS in `pins`");
    else if (!state->measured_period)
        advs_set_message(error,
                         "HS shows no whole line; check HS in `pins`, or capture for longer");
    else if (!state->locked)
        advs_set_message(error,
                         "HS repeats every %u words, but %s has %u in this mode; check `timing` "
                         "and `mode`, and wire LLC if the capture is oversampled",
                         state->measured_period, sync->setup->timing->name, state->period);
    else
        advs_set_message(error, "the capture holds only vertical blanking; capture for longer");
}

const Scanner advs_hv_scanner = {"hv", sizeof(HvState), init, next_line, restart, explain};
