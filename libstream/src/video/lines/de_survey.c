#include "video/lines/de_survey.h"

#include "video/lines/polarity.h"

/* Runs of each level that one survey measures. It needs the fewer to tell lines from noise. */
enum { SURVEY_RUNS = 64, ENOUGH_RUNS = 8 };

/* A survey that is full of noise moves on by this many, so that it skips no lines behind it. */
enum { RUNS_PASSED = 16 };

/* Shorter pulses are those of a clock or a strobe. */
enum { SHORTEST_LINE_WORDS = 4 };

/* A ringing clock adds a few words to each line. Lines within a 64th of each other are alike. */
enum { UNEVEN_LINE_PARTS = 64 };

/* Blanking repeats every four words. An AV code at each end makes at most this many exceptions. */
enum { BLANKING_REPEAT = 4, MOST_BLANKING_CHANGES = 2 * (MAX_CODE_WORDS + BLANKING_REPEAT) };

typedef struct Runs {
    uint32_t lengths[SURVEY_RUNS];
    DeLevel whole, cut;
    uint32_t usual;
    size_t near_usual;
} Runs;

uint64_t advs_de_hs_mask(const Sync *sync)
{
    const SyncPins *pins = &sync->setup->sync_pins;
    const bool moved = advs_is_shifted(pins->hs) || advs_is_shifted(pins->de);
    return moved ? 0 : advs_wire_mask(sync->wiring, SIGNAL_HS);
}

static void look_into_run(const Sync *sync, DeLevel *level, Span run)
{
    const uint64_t hs_mask = advs_de_hs_mask(sync);
    uint64_t data_mask = 0, moved = 0, changes = 0;
    for (Signal pin = SIGNAL_P0; pin < SIGNAL_LLC; pin++)
        data_mask |= advs_wire_mask(sync->wiring, pin);
    const uint64_t first = advs_window_word(sync->window, run.start);
    for (uint64_t i = run.start; i < MIN(run.end, run.start + sync->max_line_words); i++) {
        const uint64_t word = advs_window_word(sync->window, i);
        moved |= word ^ first;
        changes += i >= run.start + BLANKING_REPEAT &&
                   ((word ^ advs_window_word(sync->window, i - BLANKING_REPEAT)) & data_mask);
    }
    level->runs_with_hs += (moved & hs_mask) != 0;
    level->busy_runs += changes > MIN(MOST_BLANKING_CHANGES, (run.end - run.start) / 2);
}

/* Returns where it stopped, and sets *resume to where the next survey should start. */
static uint64_t measure_runs(const Sync *sync, Runs runs[2], uint64_t *resume)
{
    const uint64_t mask = advs_wire_mask(sync->wiring, SIGNAL_DE);
    const Span span = sync->survey.span;
    WordPattern pin;
    advs_sync_watch(sync, &pin, mask);
    uint64_t at = span.start;
    while (at < span.end && MAX(runs[0].whole.runs, runs[1].whole.runs) < SURVEY_RUNS) {
        const uint64_t word = advs_window_word(sync->window, at), start = at;
        at = advs_sync_find_change(sync, &pin, at, span.end, word);
        Runs *level = &runs[(word & mask) != 0];
        const bool whole = start > span.start && at < span.end;
        if (whole)
            level->lengths[level->whole.runs] = (uint32_t)(at - start);
        DeLevel *kind = whole ? &level->whole : &level->cut;
        kind->runs++;
        kind->longest = MAX(kind->longest, at - start);
        /* What is in a cut run matters only where the capture has no more to show. */
        if (whole || sync->survey.all_seen)
            look_into_run(sync, kind, (Span){start, at});
        if (runs[0].whole.runs <= RUNS_PASSED)
            *resume = at;
    }
    for (Runs *level = runs; level < runs + 2; level++) {
        level->usual = advs_tally(level->lengths, level->whole.runs).value;
        for (size_t i = 0; i < level->whole.runs; i++)
            level->near_usual +=
                advs_distance(level->lengths[i], level->usual) <= level->usual / UNEVEN_LINE_PARTS;
    }
    return at;
}

/* A cut run may be noise from before the signal, so it counts only where a level has no other. */
static Polarity judge_polarity(const Runs runs[2], Polarity expected)
{
    DeLevel levels[2];
    for (int i = 0; i < 2; i++) {
        levels[i] = runs[i].whole.runs ? runs[i].whole : runs[i].cut;
        levels[i].usual = runs[i].usual;
        levels[i].longest = MAX(runs[i].whole.longest, runs[i].cut.longest);
    }
    return advs_de_polarity(levels, expected);
}

bool advs_de_survey(Sync *sync, DeSurvey *survey)
{
    const bool negative = sync->setup->sync_pins.de_inverted != sync->wiring->inverted[SIGNAL_DE];
    const Polarity expected = negative ? ACTIVE_LOW : ACTIVE_HIGH;
    while (advs_survey_next(sync)) {
        const uint64_t end = sync->survey.span.end;
        Runs runs[2] = {0};
        uint64_t resume = end;
        const bool full = measure_runs(sync, runs, &resume) < end;
        const Polarity judged = judge_polarity(runs, expected);
        const Polarity polarity = judged == POLARITY_UNKNOWN ? expected : judged;
        const Runs *active = &runs[polarity], *idle = &runs[polarity == ACTIVE_LOW];
        survey->active_level =
            polarity == ACTIVE_HIGH ? advs_wire_mask(sync->wiring, SIGNAL_DE) : 0;
        survey->saw_edges |= runs[0].cut.runs + runs[1].cut.runs > 1 || full;
        survey->saw_pulses |= active->whole.runs > 0;

        const bool last_chance = full || sync->survey.words >= LONGEST_LINE_SURVEY;
        const bool regular =
            2 * active->near_usual >= active->whole.runs && active->usual >= SHORTEST_LINE_WORDS;
        const bool enough =
            active->whole.runs >= ENOUGH_RUNS && (judged != POLARITY_UNKNOWN || last_chance);
        if (regular && (enough || sync->survey.all_seen)) {
            survey->width = active->usual;
            survey->period = active->usual + idle->usual;
            return true;
        }
        if (!full && advs_survey_widen(sync, LONGEST_LINE_SURVEY))
            continue;
        if (resume < end)
            sync->cursor = sync->keep_from = resume;
        else
            advs_survey_pass(sync);
    }
    return false;
}
