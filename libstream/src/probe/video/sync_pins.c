#include "probe/video/sync_pins.h"

#include "probe/video/codes.h"
#include "video/lines/polarity.h"

enum {
    SHORTEST_LINE = 16,
    LONGEST_LINE = 1 << 16,
    SHORTEST_PULSE = 3, /* words; shorter ones are strobes, or the pins of an AV code */
    LINES_GATED = 48,
    LONGEST_VS = 12, /* lines */
    FEWEST_RASTER_LINES =
        100,         /* in a frame that is all there is to show that a square wave is HS */
    PULSE_SHARE = 4, /* HS and VS are active for under a quarter of the time */
};

/* The part of a line that DE is active for. One that never pauses must be no square wave, which is
 * more likely audio's LRCLK or a counter's bit. */
static const double LEAST_DUTY = 0.3, LEAST_UNPAUSED_DUTY = 0.55;
static const double MOSTLY = 0.5;

/* In points of odds, by which the wires that could be a sync pin are ranked. */
static const double FIT_ODDS[] = {
    [FIT_HINT] = 1, [FIT_GENERIC] = 3, [FIT_PART] = 3, [FIT_WHOLE] = 3};
static const double LINES_ODDS = 4, PAUSE_ODDS = 2, CALM_ODDS = 3, START_ODDS = 2, SHARED_ODDS = 1,
                    HOLDS_HS_ODDS = 1, EXACT_ODDS = 0.5;

typedef struct Finder {
    Framing *framing;
    const Trace *words;
    const Clues *clues;
    uint64_t free;   /* the wires that have no role yet */
    uint64_t pulses; /* those that pulse steadily once a line */
    uint64_t levels; /* of those that could be DE */
    Rhythm rhythms[MAX_BITS];
} Finder;

static Fit fit_of(const Finder *finder, Signal signal, int bit)
{
    return finder->clues->fits[signal - SIGNAL_DE][bit];
}

static double name_odds(const Finder *finder, Signal signal, int bit)
{
    return FIT_ODDS[fit_of(finder, signal, bit)] + finder->clues->odds[bit];
}

static bool pauses_at(const Rhythm *rhythm, bool level)
{
    return rhythm->period && rhythm->longest[level] > rhythm->period;
}

static bool pauses(const Rhythm *rhythm)
{
    return pauses_at(rhythm, false) != pauses_at(rhythm, true);
}

static bool pulse_level(const Rhythm *rhythm)
{
    return advs_sync_polarity(rhythm->lengths[0], rhythm->lengths[1]) == ACTIVE_HIGH;
}

/* The level that the wire would have in the picture if it were DE, by the decoder's rule. */
static bool de_level(const Finder *finder, int bit)
{
    const Trace *words = finder->words;
    const Rhythm *rhythm = &finder->rhythms[bit];
    const uint64_t data = words->moving & finder->clues->data & ~BIT(bit);
    DeLevel levels[2] = {{rhythm->lengths[0], rhythm->longest[0]},
                         {rhythm->lengths[1], rhythm->longest[1]}};
    for (size_t start = 0, end; start < words->count && levels[0].runs < LINES_GATED; start = end) {
        DeLevel *level = &levels[advs_trace_level(words, bit, start)];
        end = advs_trace_next_edge(words, bit, start);
        level->runs++;
        level->busy_runs +=
            advs_count_stirs(words, start, MIN(end, start + LONGEST_LINE), data) > 0;
    }
    const Polarity polarity = advs_de_polarity(levels, ACTIVE_HIGH);
    return polarity != POLARITY_UNKNOWN ? polarity == ACTIVE_HIGH
                                        : !rhythm->period || !pulse_level(rhythm);
}

Gating advs_measure_gating(const Trace *words, int bit, bool level, uint64_t data)
{
    Gating sums = {0};
    double lines = 0;
    data &= ~BIT(bit);
    const uint64_t *word = words->words;
    size_t start = advs_trace_find_activity(words, data);
    for (size_t end; start < words->count && lines < LINES_GATED; start = end) {
        end = advs_trace_next_edge(words, bit, start);
        if (advs_trace_level(words, bit, start) == level || end < start + SHORTEST_PULSE)
            continue;
        const size_t pause = MIN(end - start, LONGEST_LINE);
        const bool is_calm = !advs_count_stirs(words, end - pause, end, data);
        /* White starts with the same chroma as blanking has. */
        const bool starts = advs_count_stirs(words, end - 2, MIN(end + 2, words->count), data);
        lines++;
        sums.calm += is_calm;
        sums.starts += is_calm && starts;
        sums.shared += starts || (start > 1 && ((word[start] ^ word[start - 2]) & data));
    }
    return lines > 0 ? (Gating){sums.calm / lines, sums.starts / lines, sums.shared / lines} : sums;
}

/* Whether inner's short phase lies inside outer's, touching neither end. */
static bool is_inside(const Finder *finder, int inner_bit, int outer_bit)
{
    const Rhythm *inner = &finder->rhythms[inner_bit], *outer = &finder->rhythms[outer_bit];
    const uint64_t period = outer->period;
    if (!period || inner->period != period || pauses(inner))
        return false;
    const bool inner_level = !pulse_level(inner), outer_level = finder->levels >> outer_bit & 1;
    const uint64_t inner_end = inner->rise + (inner_level ? 0 : inner->lengths[1]);
    const uint64_t outer_end = outer->rise + (outer_level ? 0 : outer->lengths[1]);
    const uint64_t lead = (outer_end % period + period - inner_end % period) % period;
    return lead && lead + inner->lengths[!inner_level] < outer->lengths[!outer_level];
}

static void assign(Finder *finder, Signal signal, int bit)
{
    finder->framing->hookup.bit[signal] = (int8_t)bit;
    finder->framing->fits[signal - SIGNAL_DE] = bit < 0 ? FIT_NONE : fit_of(finder, signal, bit);
    finder->free &= ~advs_mask_of(bit);
}

/* The odds that a wire is DE; negative if it cannot be. */
static double de_odds(const Finder *finder, int bit)
{
    const Trace *words = finder->words;
    const Rhythm *own = &finder->rhythms[bit];
    const Fit fit = fit_of(finder, SIGNAL_DE, bit);
    uint64_t data = words->moving & finder->clues->data;
    const bool has_lines = finder->pulses >> bit & 1;
    if (fit < FIT_GENERIC && !has_lines && (!fit || words->edges[bit] > 2))
        return -1;
    /* On loose probes, HS and VS may be among the data, and they do move in blanking. */
    FOR_EACH_BIT (other, data & finder->free)
        data &=
            is_inside(finder, other, bit) || words->edges[other] < words->edges[bit] / PULSE_SHARE
                ? ~BIT(other)
                : UINT64_MAX;
    const bool level = finder->levels >> bit & 1;
    const Gating gating = advs_measure_gating(words, bit, level, data);
    const double duty = own->period ? (double)own->lengths[level] / (double)own->period : 0;
    bool is_hs = fit_of(finder, SIGNAL_HS, bit) > fit, holds_hs = false;
    FOR_EACH_BIT (other, finder->pulses) {
        is_hs |= is_inside(finder, bit, other);
        holds_hs |= is_inside(finder, other, bit);
    }
    const bool looks_right = fit || (is_hs && !pauses(own) ? gating.starts >= MOSTLY
                                     : pauses(own) ? duty >= LEAST_DUTY || gating.starts >= MOSTLY
                                                   : duty >= LEAST_UNPAUSED_DUTY &&
                                                         (gating.shared >= MOSTLY || holds_hs));
    const bool is_inner = is_hs && !pauses(own) && gating.starts < MOSTLY && fit < FIT_GENERIC;
    if (!looks_right || is_inner)
        return -1;
    /* Data pins follow DE in flat pictures, but never for more of the time. */
    const double active =
        (double)own->lengths[level] * (double)words->edges[bit] / 2 / (double)words->count;
    return name_odds(finder, SIGNAL_DE, bit) + LINES_ODDS * (own->period > 0) +
           PAUSE_ODDS * pauses(own) + CALM_ODDS * (gating.calm >= MOSTLY && words->edges[bit]) +
           START_ODDS * (gating.starts >= MOSTLY) + SHARED_ODDS * (gating.shared >= MOSTLY) +
           HOLDS_HS_ODDS * holds_hs + EXACT_ODDS * own->is_exact[level] + active;
}

static double hs_odds(const Finder *finder, int bit)
{
    const Rhythm *own = &finder->rhythms[bit], *de = &finder->framing->de;
    const Fit fit = fit_of(finder, SIGNAL_HS, bit);
    const bool is_short = PULSE_SHARE * own->lengths[pulse_level(own)] < own->period;
    const bool fits = de->period ? is_inside(finder, bit, finder->framing->hookup.bit[SIGNAL_DE])
                                 : own->period > 0;
    if (fit < FIT_GENERIC &&
        (!fits || !(finder->pulses >> bit & 1) || fit_of(finder, SIGNAL_VS, bit)))
        return -1;
    return name_odds(finder, SIGNAL_HS, bit) + LINES_ODDS * fits + is_short + !pauses(own) +
           (double)finder->words->edges[bit] / (double)finder->words->count;
}

static bool is_among_lines(const Finder *finder, size_t index)
{
    const Trace *words = finder->words;
    const size_t period = finder->framing->period;
    const int8_t de = finder->framing->hookup.bit[SIGNAL_DE];
    return de >= 0 && index >= period && advs_trace_next_edge(words, de, index - period) <= index &&
           advs_trace_next_edge(words, de, index) < MIN(index + period, words->count);
}

/* VS and FIELD change only between fields, and stay for at least half a line. */
static Signal vertical_kind(const Finder *finder, int bit)
{
    const Trace *words = finder->words;
    const size_t period = finder->framing->period;
    size_t time[2] = {0}, shortest = SIZE_MAX;
    if (!period || words->edges[bit] < 2 || words->edges[bit] > words->count / period / 2 + 1)
        return SIGNAL_NONE;
    for (size_t start = 0, end; start < words->count; start = end) {
        end = advs_trace_next_edge(words, bit, start);
        time[advs_trace_level(words, bit, start)] += end - start;
        if (start && end < words->count)
            shortest = MIN(shortest, end - start);
        if (start && is_among_lines(finder, start))
            return SIGNAL_NONE;
    }
    if (shortest < period / 2)
        return SIGNAL_NONE;
    const bool is_pulse =
        shortest <= LONGEST_VS * period && PULSE_SHARE * MIN(time[0], time[1]) < words->count;
    const bool is_square = PULSE_SHARE * MIN(time[0], time[1]) >= words->count;
    const bool has_de = finder->framing->hookup.bit[SIGNAL_DE] >= 0;
    return is_pulse || (!is_square && !has_de) ? SIGNAL_VS
           : is_square && has_de               ? SIGNAL_FIELD
                                               : SIGNAL_NONE;
}

static double vertical_odds(const Finder *finder, Signal signal, int bit)
{
    const bool looks_right = vertical_kind(finder, bit) == signal;
    /* A design has many signals that change once a frame, and only its name makes one FIELD. */
    const bool is_enough = looks_right && (signal == SIGNAL_VS || fit_of(finder, signal, bit) ||
                                           (finder->clues->data >> bit & 1));
    return is_enough || fit_of(finder, signal, bit) >= FIT_GENERIC
               ? name_odds(finder, signal, bit) + PAUSE_ODDS * looks_right +
                     (finder->words->edges[bit] > 0)
               : -1;
}

static void choose(Finder *finder, Signal signal)
{
    int best = -1;
    double best_odds = 0;
    if (!finder->clues->is_open[signal - SIGNAL_DE])
        return;
    FOR_EACH_BIT (bit, finder->free) {
        bool is_another = false;
        for (Signal other = SIGNAL_DE; other <= SIGNAL_FIELD; other++)
            is_another |= fit_of(finder, other, bit) >= FIT_GENERIC &&
                          !(signal == SIGNAL_DE && other == SIGNAL_HS);
        const double odds = is_another && fit_of(finder, signal, bit) < FIT_GENERIC ? -1
                            : signal == SIGNAL_DE ? de_odds(finder, bit)
                            : signal == SIGNAL_HS ? hs_odds(finder, bit)
                                                  : vertical_odds(finder, signal, bit);
        if (odds >= best_odds) {
            best = bit;
            best_odds = odds;
        }
    }
    assign(finder, signal, best);
}

static void choose_all(Finder *finder)
{
    Framing *framing = finder->framing;
    const int8_t *wired = framing->hookup.bit;
    choose(finder, SIGNAL_DE);
    framing->de = wired[SIGNAL_DE] < 0 ? (Rhythm){0} : finder->rhythms[wired[SIGNAL_DE]];
    choose(finder, SIGNAL_HS);
    framing->hs = wired[SIGNAL_HS] < 0 ? (Rhythm){0} : finder->rhythms[wired[SIGNAL_HS]];
    framing->hs_level = pulse_level(&framing->hs);
    framing->period = framing->de.period ? framing->de.period : framing->hs.period;
    choose(finder, SIGNAL_VS);
    choose(finder, SIGNAL_FIELD);
    framing->de_level = finder->levels & advs_mask_of(wired[SIGNAL_DE]);
    if (wired[SIGNAL_VS] >= 0 && framing->period) {
        const uint64_t frame =
            advs_find_rhythm(finder->words, wired[SIGNAL_VS], 2 * framing->period).period;
        framing->frame_lines = (frame + framing->period / 2) / framing->period;
    }
}

/* A wire that runs on through VS marks only the columns. In colour bars a lane's pins all pulse
 * once a line, but not for as long as the timing has it. */
static bool doubts_de(const Finder *finder)
{
    const Framing *framing = finder->framing;
    const Trace *words = finder->words;
    const int8_t de = framing->hookup.bit[SIGNAL_DE], vs = framing->hookup.bit[SIGNAL_VS];
    if (de < 0 || advs_sync_fit(framing, SIGNAL_DE) >= FIT_GENERIC)
        return false;
    if (!framing->de.period)
        return framing->hs.period > 0;
    if (vs >= 0 && words->edges[vs] > 1 && !pauses(&framing->de))
        return true;
    const uint64_t syncs = advs_hookup_mask(&framing->hookup, SIGNAL_DE, SIGNAL_FIELD);
    const uint64_t data = words->moving & finder->clues->data & ~syncs;
    const bool is_calm = advs_measure_gating(words, de, framing->de_level, data).calm >= MOSTLY;
    for (int pair_words = 1; pair_words <= MAX_GROUP_WORDS; pair_words *= 2) {
        const Timing *timing = advs_framing_timing(framing, pair_words);
        if (timing)
            return !is_calm && (size_t)timing->width * (size_t)pair_words !=
                                   2 * framing->de.lengths[framing->de_level];
    }
    return false;
}

void advs_find_sync_pins(Framing *framing, const Trace *words, const Clues *clues)
{
    const uint64_t given = advs_hookup_mask(&clues->given, SIGNAL_DE, SIGNAL_FIELD);
    Finder finder = {framing, words, clues, clues->wires & ~given, .levels = UINT64_MAX};
    for (Signal signal = SIGNAL_DE; signal <= SIGNAL_FIELD; signal++)
        framing->fits[signal - SIGNAL_DE] = clues->given.bit[signal] >= 0 ? FIT_WHOLE : FIT_NONE;
    FOR_EACH_BIT (bit, (clues->wires | given) & words->moving) {
        const bool is_named = (given >> bit & 1) || fit_of(&finder, SIGNAL_DE, bit) ||
                              fit_of(&finder, SIGNAL_HS, bit);
        if (!is_named && words->edges[bit] > 2 * words->count / SHORTEST_LINE)
            continue;
        const Rhythm *rhythm = &finder.rhythms[bit];
        finder.rhythms[bit] = advs_find_rhythm(words, bit, is_named ? SHORTEST_LINE : 0);
        if (rhythm->is_steady && rhythm->period >= SHORTEST_LINE &&
            rhythm->period <= LONGEST_LINE &&
            MIN(rhythm->lengths[0], rhythm->lengths[1]) >= SHORTEST_PULSE &&
            (is_named || words->edges[bit] > SHORTEST_PULSE))
            finder.pulses |= BIT(bit);
        if ((is_named || (finder.pulses >> bit & 1)) && !de_level(&finder, bit))
            finder.levels &= ~BIT(bit);
    }
    const uint64_t free = finder.free;
    choose_all(&finder);
    if (doubts_de(&finder)) {
        Clues without = *clues;
        without.is_open[0] = false;
        finder.clues = &without;
        finder.free = free & ~BIT(framing->hookup.bit[SIGNAL_DE]);
        assign(&finder, SIGNAL_DE, -1);
        choose_all(&finder);
    }
    const bool is_square = PULSE_SHARE * advs_hs_width(framing) >= framing->hs.period;
    if (!framing->de.period && is_square && !advs_sync_fit(framing, SIGNAL_HS) &&
        framing->frame_lines < FEWEST_RASTER_LINES) {
        framing->hookup.bit[SIGNAL_HS] = -1;
        framing->hs = (Rhythm){0};
        framing->period = framing->frame_lines = 0;
    }
}
