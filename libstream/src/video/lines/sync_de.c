/* Lines from DE, with fields from VS or FIELD where those are wired. */
#include "video/lines/de_survey.h"

/* Less than a quarter of a line is a fragment, and a fragment of under 8 words is a glitch. */
enum { FRAGMENT_PARTS = 4, LONGEST_SPIKE_WORDS = 8 };

/* More than a pulse and two glitches between lines, or than three dropouts in one, is noise. */
enum { MOST_VS_EDGES = 6, MOST_DROPOUTS = 3 };

/* A pulse has two edges. In a simulation the pin may also leave its reset level. */
enum { PULSE_EDGES = 2, FIRST_PULSE_EDGES = 3 };

/* Noise repeats a length or a spacing now and then, but not both this many times. */
enum { REPEATS_FOR_NEW_FORMAT = 3 };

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
    DeSurvey survey;
    bool locked, saw_vertical_blanking;
    bool edges_in_picture; /* the settings may have moved VS or FIELD out of the blanking */

    bool primed; /* level is that of the word before the cursor */
    uint64_t level;
    Activity activity[PIN_COUNT];
    bool in_line;
    uint64_t line_start, line_end_expected, start_level;
    unsigned line_flags, dropouts;
    bool has_previous, second_field;
    bool adjacent; /* no line's time has passed between the last line and this one */
    uint64_t previous_start;
    uint32_t vsync_lead;
    uint32_t width, period; /* as they were when last regular */
    uint64_t last_length, last_spacing, repeats;
} DeState;

static void restart(Sync *sync)
{
    DeState *state = sync->state;
    state->primed = state->in_line = state->has_previous = false;
    memset(state->activity, 0, sizeof(state->activity));
}

static void init(Sync *sync)
{
    DeState *state = sync->state;
    const SyncPins *pins = &sync->setup->sync_pins;
    state->de_mask = advs_wire_mask(sync->wiring, SIGNAL_DE);
    state->masks[PIN_HS] = advs_de_hs_mask(sync);
    state->masks[PIN_VS] = advs_wire_mask(sync->wiring, SIGNAL_VS);
    state->masks[PIN_FIELD] = advs_wire_mask(sync->wiring, SIGNAL_FIELD);
    advs_sync_watch(sync, &state->all_pins,
                    state->de_mask | state->masks[PIN_HS] | state->masks[PIN_VS] |
                        state->masks[PIN_FIELD]);
    advs_sync_watch(sync, &state->de_pin, state->de_mask);
    for (int field = 0; field < 2; field++)
        state->edges_in_picture |=
            pins->vs[field].start < 0 || pins->field[field] < 0 || pins->de_rows[field].end > 0;
}

static bool is_active(const DeState *state, uint64_t word)
{
    return (word & state->de_mask) == state->survey.active_level;
}

static bool lock(Sync *sync)
{
    DeState *state = sync->state;
    if (!advs_de_survey(sync, &state->survey))
        return false;
    sync->width = state->width = state->survey.width;
    sync->period = state->period = state->survey.period;
    return true;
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

/* Judges what VS did between the start of the last line and that of this one, at index. */
static void judge_vs(Sync *sync, uint64_t index)
{
    DeState *state = sync->state;
    const Activity *vs = &state->activity[PIN_VS];
    /* Some simulations have no vertical blanking, only a pulse between two lines. */
    const bool bare_pulse =
        !state->saw_vertical_blanking && !vs->strayed && vs->last_edge != vs->first_edge + 1;
    const bool in_picture = state->adjacent && !bare_pulse;
    if (vs->edges && vs->edges <= MOST_VS_EDGES && !in_picture) {
        sync->coming |= LINE_NEW_FIELD;
        state->saw_vertical_blanking |= !state->adjacent && index > state->period;
        state->vsync_lead =
            vs->edges == PULSE_EDGES ? (uint32_t)MIN(index - vs->first_edge, UINT32_MAX) : 0;
    }
    if (vs->edges > (state->has_previous ? PULSE_EDGES : FIRST_PULSE_EDGES) ||
        (vs->edges == PULSE_EDGES && in_picture))
        report_glitch(sync, PIN_VS);
    state->activity[PIN_VS] = (Activity){0};
}

static void begin_line(Sync *sync, uint64_t index)
{
    DeState *state = sync->state;
    state->adjacent =
        state->has_previous && advs_is_next_line(index - state->previous_start, state->period);
    /* A VS that the settings have moved into the picture is judged after the blanking. */
    if (!state->adjacent || !state->edges_in_picture)
        judge_vs(sync, index);
    if (state->adjacent && state->activity[PIN_HS].edges > FIRST_PULSE_EDGES)
        report_glitch(sync, PIN_HS);
    if (state->adjacent && state->activity[PIN_FIELD].edges >= PULSE_EDGES)
        report_glitch(sync, PIN_FIELD);
    state->activity[PIN_HS] = state->activity[PIN_FIELD] = (Activity){0};

    state->in_line = true;
    state->dropouts = 0;
    state->line_start = index;
    state->line_end_expected = index + state->width;
    state->start_level = state->level;
}

/* The flags that FIELD gives the line that ends at index. */
static unsigned judge_field(Sync *sync, uint64_t index)
{
    DeState *state = sync->state;
    const Activity *field = &state->activity[PIN_FIELD];
    const bool second =
        (state->start_level & state->masks[PIN_FIELD]) == advs_second_field_level(sync->wiring);
    const bool changed = state->has_previous && second != state->second_field &&
                         !(state->adjacent && state->edges_in_picture);
    /* A change is believed only if it holds for a line, and a fragment is not one. */
    const bool held = !field->strayed && index - state->line_start >= state->width / FRAGMENT_PARTS;
    if (changed && !held && field->edges == 1)
        report_glitch(sync, PIN_FIELD);
    if ((changed && held) || !state->has_previous)
        state->second_field = second;
    return LINE_FIELD_KNOWN | (state->second_field ? LINE_SECOND_FIELD : 0) |
           (changed && held ? LINE_NEW_FIELD : 0);
}

static void follow_format(DeState *state, const Line *line)
{
    const uint64_t spacing = line->start - state->previous_start;
    const bool same = line->length == state->last_length && spacing == state->last_spacing;
    state->repeats = same ? state->repeats + 1 : 0;
    if (state->repeats == REPEATS_FOR_NEW_FORMAT) {
        state->width = line->length;
        state->period = (uint32_t)MIN(spacing, UINT32_MAX);
    }
    state->last_length = line->length;
    state->last_spacing = spacing;
    state->previous_start = line->start;
}

static void end_line(Sync *sync, Line *line, uint64_t index, unsigned flags)
{
    DeState *state = sync->state;
    if (state->masks[PIN_FIELD])
        flags |= judge_field(sync, index);
    advs_sync_make_line(sync, line, state->line_start, index, flags | state->line_flags);
    line->vsync_lead = state->vsync_lead;
    follow_format(state, line);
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
                                           : MIN(LONGEST_SPIKE_WORDS, width / FRAGMENT_PARTS));
    if (!advs_window_settled(window, state->in_line ? MAX(limit, line_end + 1) : limit))
        return false;
    const uint64_t end = MIN(limit, window->end);
    const uint64_t back = advs_sync_find_change(sync, &state->de_pin, index, end, word);
    if (back == end)
        return true;
    /* A dropout is believed only if the line then ends where it should. */
    if (!state->in_line || (back < line_end && line_end < window->end &&
                            is_active(state, advs_window_word(window, line_end - 1)) &&
                            !is_active(state, advs_window_word(window, line_end))))
        *resume = back;
    return true;
}

static void prime(Sync *sync)
{
    DeState *state = sync->state;
    state->primed = true;
    state->level = advs_window_word(sync->window, sync->cursor);
    state->line_flags = sync->cursor == 0 ? LINE_AFTER_IDLE : 0;
    if (is_active(state, state->level)) {
        begin_line(sync, sync->cursor);
        state->line_flags = LINE_CUT_START;
        state->line_end_expected = sync->cursor;
    }
}

static bool next_line(Sync *sync, Line *line)
{
    DeState *state = sync->state;
    const Window *window = sync->window;
    state->locked = state->locked || lock(sync);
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
        const bool active = is_active(state, word);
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

static CutLines find_cut_lines(const Sync *sync)
{
    const DeState *state = sync->state;
    const Span span = sync->survey.span;
    CutLines cut = {0};
    for (uint64_t at = span.start; at < span.end && !state->survey.saw_pulses;) {
        const uint64_t word = advs_window_word(sync->window, at);
        const Span run = {at, advs_sync_find_change(sync, &state->de_pin, at, span.end, word)};
        if (is_active(state, word) && run.start == span.start)
            cut.first = run;
        if (is_active(state, word) && run.end == span.end)
            cut.last = run;
        at = run.end;
    }
    return cut;
}

static void explain(const Sync *sync, AdvsError *error)
{
    const DeState *state = sync->state;
    if (!state->survey.saw_edges)
        advs_set_message(error, "DE never changes, so there is no active video; check DE in `pins` "
                                "and that the source is on, or try `sync=av`");
    else
        advs_set_message(error,
                         "DE shows no whole lines of a common length; capture for longer, check "
                         "DE and `word-bytes`, and wire LLC if the capture is oversampled");
}

const Scanner advs_de_scanner = {"de",    sizeof(DeState), init,   next_line,
                                 restart, find_cut_lines,  explain};
