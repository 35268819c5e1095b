/* Lines from DE, with fields from VS or FIELD where those are wired. */
#include "video/lines/sync.h"
#include "video/lines/tally.h"

enum { SURVEY_RUNS = 64, ENOUGH_RUNS = 8, MAX_SURVEY_WORDS = 1 << 19, MAX_SPIKE_WORDS = 8 };

/* More than a pulse and two glitches between lines, or than three dropouts in one, is noise. */
enum { MOST_VS_EDGES = 6, MOST_DROPOUTS = 3 };

typedef enum Pin { PIN_HS, PIN_VS, PIN_FIELD, PIN_COUNT } Pin;

/* What a pin has done since the last line. */
typedef struct Activity {
    unsigned edges;
    uint64_t first_edge, last_edge, last_position;
    uint64_t stray_position; /* of its last edge inside a line */
    bool strayed;
} Activity;

typedef struct DeState {
    WordPattern all_pins, de_pin;
    uint64_t de_mask, masks[PIN_COUNT];
    uint64_t active_level; /* of DE, within de_mask */
    uint64_t second_field_level;
    bool locked, saw_edges, saw_vertical_blanking;
    uint64_t survey_words;

    bool primed; /* level is that of the word before the cursor */
    uint64_t level;
    Activity activity[PIN_COUNT];
    bool in_line;
    uint64_t line_start, line_end_expected, start_level;
    unsigned line_flags, dropouts;
    bool has_previous, second_field;
    uint64_t previous_start;
    uint32_t vsync_lead;
    uint32_t width, period; /* as they were when last regular */
    uint64_t last_length, last_spacing, repeats;
} DeState;

static void restart(Sync *sync)
{
    DeState *state = sync->state;
    state->primed = state->in_line = state->has_previous = false;
    state->survey_words = FIRST_SURVEY_WORDS;
    memset(state->activity, 0, sizeof(state->activity));
}

static void init(Sync *sync)
{
    DeState *state = sync->state;
    const Wiring *wiring = sync->wiring;
    state->de_mask = advs_wire_mask(wiring, SIGNAL_DE);
    uint64_t all = state->de_mask;
    for (Pin pin = PIN_HS; pin < PIN_COUNT; pin++) {
        state->masks[pin] = advs_wire_mask(wiring, (Signal)(SIGNAL_HS + pin));
        all |= state->masks[pin];
    }
    advs_sync_watch(sync, &state->all_pins, all);
    advs_sync_watch(sync, &state->de_pin, state->de_mask);
    const bool negative = advs_setting(&sync->setup->settings, "INV_F_POL", 0);
    state->active_level = wiring->inverted[SIGNAL_DE] == negative ? state->de_mask : 0;
    state->second_field_level =
        wiring->inverted[SIGNAL_FIELD] == negative ? state->masks[PIN_FIELD] : 0;
    restart(sync);
}

/* What went on while DE had one level. */
typedef struct LevelSurvey {
    uint32_t runs[SURVEY_RUNS];
    size_t run_count;
    uint64_t longest, hs_edges, busy_runs;
    Tally usual;
} LevelSurvey;

static void survey_run(const Sync *sync, LevelSurvey *level, uint64_t start, uint64_t end,
                       bool whole)
{
    const DeState *state = sync->state;
    level->longest = MAX(level->longest, end - start);
    if (!whole)
        return;
    level->runs[level->run_count++] = (uint32_t)(end - start);
    uint64_t data_mask = 0, changes = 0, hs_edges = 0;
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++)
        data_mask |= advs_wire_mask(sync->wiring, pin);
    /* Blanking repeats every four words at most, and may begin and end with an AV code. */
    for (uint64_t i = start + 1; i < MIN(end, start + sync->max_line_words); i++) {
        const uint64_t word = advs_window_word(sync->window, i);
        hs_edges += ((word ^ advs_window_word(sync->window, i - 1)) & state->masks[PIN_HS]) != 0;
        changes += i >= start + 4 && ((word ^ advs_window_word(sync->window, i - 4)) & data_mask);
    }
    level->hs_edges += hs_edges > 0;
    level->busy_runs += changes > MIN(24, (end - start) / 2);
}

/* Whether DE is active at the other level than the one assumed. Negative when it cannot be told. */
static int judge_polarity(const LevelSurvey *active, const LevelSurvey *idle)
{
    const uint64_t period = (uint64_t)active->usual.value + idle->usual.value;
    if (2 * active->hs_edges > active->run_count && 2 * idle->hs_edges < idle->run_count)
        return true;
    if (2 * idle->hs_edges > idle->run_count)
        return false;
    if (!active->run_count || !idle->run_count)
        return -1;
    if ((active->longest > period) != (idle->longest > period))
        return active->longest > period;
    if (!active->busy_runs != !idle->busy_runs)
        return !active->busy_runs;
    return active->usual.value >= idle->usual.value ? false : -1;
}

/* True once the polarity is known. Words with no regular pulses in them are passed over. */
static bool survey(Sync *sync)
{
    DeState *state = sync->state;
    const Window *window = sync->window;
    while (sync->cursor < window->end &&
           advs_window_settled(window, sync->cursor + state->survey_words)) {
        const uint64_t end = MIN(window->end, sync->cursor + state->survey_words);
        const bool all_seen = end < sync->cursor + state->survey_words;
        LevelSurvey levels[2] = {0};
        uint64_t at = sync->cursor, first_quarter = at;
        while (at < end && levels[0].run_count < SURVEY_RUNS && levels[1].run_count < SURVEY_RUNS) {
            const uint64_t word = advs_window_word(window, at), start = at;
            at = advs_sync_find_change(sync, &state->de_pin, at, end, word);
            survey_run(sync, &levels[(word & state->de_mask) == state->active_level], start, at,
                       start > sync->cursor && at < end);
            state->saw_edges |= at < end;
            first_quarter = levels[0].run_count <= SURVEY_RUNS / 4 ? at : first_quarter;
        }
        for (int i = 0; i < 2; i++)
            levels[i].usual = advs_tally(levels[i].runs, levels[i].run_count);
        const bool last_chance = all_seen || at < end || state->survey_words >= MAX_SURVEY_WORDS;
        const int inverted = judge_polarity(&levels[1], &levels[0]);
        const LevelSurvey *active = &levels[inverted <= 0];
        const bool regular =
            2 * active->usual.votes >= active->run_count && active->usual.value >= 4;
        const bool enough = active->run_count >= ENOUGH_RUNS && (inverted >= 0 || last_chance);
        if (regular && (enough || all_seen)) {
            state->active_level ^= inverted > 0 ? state->de_mask : 0;
            state->width = active->usual.value;
            state->period = active->usual.value + levels[inverted > 0].usual.value;
            sync->period = state->period;
            sync->width = state->width;
            return true;
        }
        /* The steps overlap, so that the first lines after noise or silence are not lost. */
        if (!last_chance)
            state->survey_words *= 2;
        else if (first_quarter < end)
            sync->cursor = sync->keep_from = first_quarter;
        else
            sync->cursor = sync->keep_from = all_seen ? end : end - MAX_SURVEY_WORDS / 4;
    }
    return false;
}

static void note_edges(Sync *sync, uint64_t changed, uint64_t index, bool inside_line)
{
    DeState *state = sync->state;
    for (Pin pin = PIN_HS; pin < PIN_COUNT; pin++) {
        Activity *activity = &state->activity[pin];
        if (!(changed & state->masks[pin]))
            continue;
        if (!activity->edges++)
            activity->first_edge = index;
        activity->last_edge = index;
        activity->last_position = advs_window_position(sync->window, index);
        if (inside_line) {
            activity->strayed = true;
            activity->stray_position = activity->last_position;
        }
    }
}

static void report_glitch(Sync *sync, Pin pin)
{
    static const char *const names[PIN_COUNT] = {"HS", "VS", "FIELD"};
    const Activity *activity = &((const DeState *)sync->state)->activity[pin];
    advs_sync_glitch(sync, activity->strayed ? activity->stray_position : activity->last_position,
                     names[pin]);
}

/* Judges what the other pins did between the start of the last line and that of this one. */
static void begin_line(Sync *sync, uint64_t index)
{
    DeState *state = sync->state;
    const uint64_t spacing = state->has_previous ? index - state->previous_start : UINT32_MAX;
    const bool adjacent = 2 * spacing < 3 * (uint64_t)state->period;
    const Activity *vs = &state->activity[PIN_VS];
    /* Some simulations have no vertical blanking, only a pulse between two lines. */
    const bool bare_pulse =
        !state->saw_vertical_blanking && !vs->strayed && vs->last_edge != vs->first_edge + 1;
    if (vs->edges && vs->edges <= MOST_VS_EDGES && (!adjacent || bare_pulse)) {
        sync->coming |= LINE_NEW_FIELD;
        state->saw_vertical_blanking |= !adjacent && index > state->period;
        state->vsync_lead = vs->edges == 2 ? (uint32_t)MIN(index - vs->first_edge, UINT32_MAX) : 0;
    }
    /* In a simulation, the first edge may be VS leaving its reset level. */
    if (vs->edges > (state->has_previous ? 2U : 3U) || (vs->edges == 2 && adjacent && !bare_pulse))
        report_glitch(sync, PIN_VS);
    if (adjacent && state->activity[PIN_HS].edges > 3)
        report_glitch(sync, PIN_HS);
    if (state->activity[PIN_FIELD].edges > 1 && adjacent)
        report_glitch(sync, PIN_FIELD);
    memset(state->activity, 0, sizeof(state->activity));

    state->in_line = true;
    state->dropouts = 0;
    state->line_start = index;
    state->line_end_expected = index + state->width;
    state->start_level = state->level;
}

static void end_line(Sync *sync, Line *line, uint64_t index, unsigned flags)
{
    DeState *state = sync->state;
    const uint64_t field_mask = state->masks[PIN_FIELD];
    if (field_mask) {
        const bool second = (state->start_level & field_mask) == state->second_field_level;
        const bool held =
            !state->activity[PIN_FIELD].strayed && 4 * (index - state->line_start) >= state->width;
        if (state->activity[PIN_FIELD].edges == 1 && !held && second != state->second_field &&
            state->has_previous)
            report_glitch(sync, PIN_FIELD);
        if (held || !state->has_previous) {
            flags |= state->has_previous && second != state->second_field ? LINE_NEW_FIELD : 0;
            state->second_field = second;
        }
        flags |= LINE_FIELD_KNOWN | (state->second_field ? LINE_SECOND_FIELD : 0);
    }
    advs_sync_make_line(sync, line, state->line_start, index, flags | state->line_flags);
    line->vsync_lead = state->vsync_lead;
    /* Noise repeats a length or a spacing now and then, but not both for several lines. */
    const uint64_t spacing = line->start - state->previous_start;
    state->repeats = line->length == state->last_length && spacing == state->last_spacing
                         ? state->repeats + 1
                         : 0;
    if (state->repeats == 3) {
        state->width = line->length;
        state->period = (uint32_t)MIN(spacing, UINT32_MAX);
    }
    state->last_length = line->length;
    state->last_spacing = spacing;
    state->previous_start = line->start;
    state->has_previous = true;
    state->in_line = false;
    state->line_flags = state->vsync_lead = 0;
}

/* DE has changed at index. If it soon changes back and so spoils nothing, gives where; else index.
 * Returns false while that cannot be told yet. */
static bool see_past_glitch(const Sync *sync, uint64_t index, uint64_t word, uint64_t *resume)
{
    const DeState *state = sync->state;
    const Window *window = sync->window;
    const uint32_t width = state->width, period = state->period;
    const uint64_t line_end = state->line_end_expected;
    *resume = index;
    if (state->in_line && (index >= line_end || state->dropouts == MOST_DROPOUTS))
        return true;
    const uint64_t limit = index + 1 +
                           (state->in_line ? (period > width ? period - width : 0) / 2
                                           : MIN(MAX_SPIKE_WORDS, width / 4));
    if (!advs_window_settled(window, state->in_line ? MAX(limit, line_end + 1) : limit))
        return false;
    const uint64_t end = MIN(limit, window->end);
    const uint64_t back = advs_sync_find_change(sync, &state->de_pin, index, end, word);
    if (back == end)
        return true;
    /* A dropout is believed only if the line then ends where it should. */
    if (!state->in_line ||
        (back < line_end && line_end < window->end &&
         (advs_window_word(window, line_end - 1) & state->de_mask) == state->active_level &&
         (advs_window_word(window, line_end) & state->de_mask) != state->active_level))
        *resume = back;
    return true;
}

static void prime(Sync *sync)
{
    DeState *state = sync->state;
    state->primed = true;
    state->level = advs_window_word(sync->window, sync->cursor);
    state->line_flags = sync->cursor == 0 ? LINE_AFTER_IDLE : 0;
    if ((state->level & state->de_mask) == state->active_level) {
        begin_line(sync, sync->cursor);
        state->line_flags = LINE_CUT_START;
        state->line_end_expected = sync->cursor;
    }
}

static bool next_line(Sync *sync, Line *line)
{
    DeState *state = sync->state;
    const Window *window = sync->window;
    state->locked = state->locked || survey(sync);
    if (!state->locked || (!state->primed && sync->cursor == window->end))
        return false;
    if (!state->primed)
        prime(sync);

    for (;;) {
        /* One word past the limit is enough to have the line refused or reported. */
        const uint64_t too_long = state->line_start + sync->max_line_words + MAX_GROUP_WORDS;
        const uint64_t end = state->in_line ? MIN(window->end, too_long) : window->end;
        const uint64_t index =
            advs_sync_find_change(sync, &state->all_pins, sync->cursor, end, state->level);
        sync->cursor = index;
        sync->keep_from = state->in_line ? state->line_start : index;
        if (state->in_line && index == end && (index == too_long || window->closed)) {
            end_line(sync, line, index, index == too_long ? 0 : LINE_CUT_END);
            return true;
        }
        if (index == window->end) {
            sync->coming |=
                window->closed && state->activity[PIN_VS].edges && !state->activity[PIN_VS].strayed
                    ? LINE_NEW_FIELD
                    : 0;
            return false;
        }

        const uint64_t word = advs_window_word(window, index), changed = word ^ state->level;
        const bool active = (word & state->de_mask) == state->active_level;
        if ((changed & state->de_mask) && active != state->in_line) {
            uint64_t resume;
            if (!see_past_glitch(sync, index, word, &resume))
                return false;
            if (resume > index) {
                advs_sync_glitch(sync, advs_window_position(window, index), "DE");
                state->dropouts += state->in_line;
                sync->cursor = resume;
                continue;
            }
        }
        note_edges(sync, changed, index, state->in_line && active);
        sync->cursor = index + 1;
        const bool ends = state->in_line && !active;
        if (ends)
            end_line(sync, line, index, 0);
        state->level = word;
        if (ends)
            return true;
        if ((changed & state->de_mask) && active)
            begin_line(sync, index);
    }
}

static void explain(const Sync *sync, AdvsError *error)
{
    const DeState *state = sync->state;
    if (!state->saw_edges)
        advs_set_message(error, "DE never changes, so there is no active video; check DE in `pins` "
                                "and that the source is on, or try `sync=av`");
    else
        advs_set_message(error,
                         "DE shows no whole lines of a common length; capture for longer, check "
                         "DE and `word-bytes`, and wire LLC if the capture is oversampled");
}

const Scanner advs_de_scanner = {"de", sizeof(DeState), init, next_line, restart, explain};
