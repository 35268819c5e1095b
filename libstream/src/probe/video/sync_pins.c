/* Tells DE, HS, VS and FIELD from their pulses. */
#include "probe/video/framing.h"

enum { PULSES_STUDIED = 96, SHORTEST_LINE = 16, LONGEST_LINE = 1 << 16 };

/* A channel with one pulse a line. */
typedef struct Pulses {
    size_t period;     /* 0 when it is no such channel */
    size_t lengths[2]; /* by level */
    bool pauses;       /* for more than a line, as DE does between fields */
    bool level;        /* the one it does not pause at, else the longer */
    bool exact;        /* its pulses at that level are all of one length */
    size_t first;      /* where a run at that level starts */
} Pulses;

static size_t count_equal(const uint64_t *values, size_t count, uint64_t value)
{
    size_t equal = 0;
    for (size_t i = 0; i < count; i++)
        equal += values[i] == value;
    return equal;
}

static Pulses measure_pulses(const Trace *words, int bit, bool trusted)
{
    uint64_t runs[2][PULSES_STUDIED];
    size_t counts[2] = {0}, longest[2] = {0}, firsts[2] = {0};
    Pulses pulses = {0};
    if (!trusted && (words->edges[bit] < 4 || words->edges[bit] > 2 * words->count / SHORTEST_LINE))
        return pulses;
    for (size_t start = 0, end; start < words->count; start = end) {
        const bool level = advs_trace_level(words, bit, start);
        end = advs_trace_next_edge(words, bit, start);
        longest[level] = MAX(longest[level], end - start);
        if (!start || end == words->count || counts[level] == PULSES_STUDIED)
            continue;
        firsts[level] = firsts[level] ? firsts[level] : start;
        runs[level][counts[level]++] = end - start;
        if (!trusted && counts[level] == PULSES_STUDIED &&
            count_equal(runs[level], PULSES_STUDIED, advs_median(runs[level], PULSES_STUDIED)) <
                PULSES_STUDIED / 2)
            return pulses;
    }
    bool steady = true;
    for (int level = 0; level < 2; level++) {
        pulses.lengths[level] = counts[level] ? advs_median(runs[level], counts[level]) : 0;
        steady &=
            3 * count_equal(runs[level], counts[level], pulses.lengths[level]) >= 2 * counts[level];
    }
    const size_t period = pulses.lengths[0] + pulses.lengths[1];
    pulses.pauses = (longest[0] > period) != (longest[1] > period);
    pulses.level = pulses.pauses ? longest[0] > period : pulses.lengths[1] >= pulses.lengths[0];
    pulses.first = firsts[pulses.level];
    pulses.exact = count_equal(runs[pulses.level], counts[pulses.level],
                               pulses.lengths[pulses.level]) == counts[pulses.level];
    if (counts[0] && counts[1] &&
        (trusted || (steady && period >= SHORTEST_LINE && period <= LONGEST_LINE &&
                     MIN(pulses.lengths[0], pulses.lengths[1]) > 2)))
        pulses.period = period;
    return pulses;
}

bool advs_de_level(const Trace *words, int bit)
{
    return measure_pulses(words, bit, true).level;
}

/* How often, from 0 to 1, other channels change at the very edges of this one. */
static double company(const Trace *words, int bit, uint64_t others)
{
    double edges = 0, shared = 0;
    for (size_t i = advs_trace_next_edge(words, bit, 0); i < words->count && edges < 512;
         i = advs_trace_next_edge(words, bit, i)) {
        /* Blanking levels may alternate, so compare with the word two before. */
        edges++;
        shared += i > 1 && ((words->words[i] ^ words->words[i - 2]) & others & ~BIT(bit));
    }
    return edges > 0 ? shared / edges : 0;
}

/* Whether inner's short phase lies inside outer's, touching neither end. */
static bool is_inside(const Pulses *inner, const Pulses *outer)
{
    const size_t period = outer->period;
    if (inner->period != period || inner->pauses)
        return false;
    const size_t lead = (outer->first % period + period - inner->first % period) % period;
    return lead && lead + inner->lengths[!inner->level] < outer->lengths[!outer->level];
}

static int find_de(const Trace *words, const Pulses *pulses, uint64_t lines, uint64_t others)
{
    int best = -1;
    double best_score = 0;
    FOR_EACH_BIT (bit, lines) {
        const Pulses *own = &pulses[bit];
        const double duty = (double)own->lengths[own->level] / (double)own->period;
        const double shared = company(words, bit, others);
        bool is_hs = false, holds_hs = false;
        FOR_EACH_BIT (other, lines) {
            is_hs |= is_inside(own, &pulses[other]) && shared < 0.5;
            holds_hs |= is_inside(&pulses[other], own);
        }
        /* A square wave that never pauses is more likely audio's LRCLK. */
        if (is_hs || duty < 0.3 || (!own->pauses && (duty < 0.55 || (shared < 0.5 && !holds_hs))))
            continue;
        /* Data pins follow DE in flat pictures, but never for more of the time. */
        const double active = duty * (double)own->period * (double)words->edges[bit] / 2;
        const double score = 2 * own->pauses + holds_hs + 0.5 * own->exact + (shared >= 0.5) +
                             active / (double)words->count;
        if (score >= best_score) {
            best = bit;
            best_score = score;
        }
    }
    return best;
}

static int find_hs(const Trace *words, const Pulses *pulses, uint64_t lines, int de)
{
    int best = -1;
    FOR_EACH_BIT (bit, lines) {
        const Pulses *own = &pulses[bit];
        const bool fits =
            de >= 0 ? is_inside(own, &pulses[de]) : 4 * own->lengths[!own->level] < own->period;
        if (fits && !own->pauses && (best < 0 || words->edges[bit] > words->edges[best]))
            best = bit;
    }
    return best;
}

static bool is_among_lines(const Trace *words, int de, size_t index, size_t period)
{
    return de >= 0 && index >= period && advs_trace_next_edge(words, de, index - period) <= index &&
           advs_trace_next_edge(words, de, index) < MIN(index + period, words->count);
}

/* VS and FIELD change only between fields, and stay for at least half a line. */
static void find_vertical(Framing *framing, const Trace *words, uint64_t free)
{
    int8_t *wired = framing->hookup.bit;
    const size_t period = framing->period;
    FOR_EACH_BIT (bit, free & words->moving) {
        size_t time[2] = {0}, shortest = SIZE_MAX;
        if (words->edges[bit] > words->count / period / 2 + 1)
            continue;
        for (size_t start = 0, end; start < words->count; start = end) {
            end = advs_trace_next_edge(words, bit, start);
            time[advs_trace_level(words, bit, start)] += end - start;
            if (start && end < words->count)
                shortest = MIN(shortest, end - start);
            if (start && is_among_lines(words, wired[SIGNAL_DE], start, period))
                shortest = 0;
        }
        if (shortest < period / 2)
            continue;
        const bool is_pulse = shortest <= 12 * period && 4 * MIN(time[0], time[1]) < words->count;
        const Signal signal = is_pulse ? SIGNAL_VS : SIGNAL_FIELD;
        if (wired[signal] < 0 && (is_pulse || wired[SIGNAL_DE] >= 0))
            wired[signal] = (int8_t)bit;
    }
}

/* In colour bars a lane's pins all pulse once a line, but not for as long as the timing has it. */
static bool is_data_pin(const Framing *framing, const Trace *words, int bit, size_t width)
{
    bool has_twin = false;
    FOR_EACH_BIT (other, words->moving & ~BIT(bit))
        has_twin |= words->edges[other] == words->edges[bit];
    for (int pair_words = 1; has_twin && pair_words <= 4; pair_words *= 2) {
        const Timing *timing = advs_framing_timing(framing, pair_words);
        if (timing)
            return (size_t)timing->width * (size_t)pair_words != 2 * width;
    }
    return false;
}

void advs_find_sync_pins(Framing *framing, const Trace *words, uint64_t free)
{
    int8_t *wired = framing->hookup.bit;
    const uint64_t named = advs_hookup_mask(&framing->hookup, SIGNAL_DE, SIGNAL_HS);
    Pulses pulses[MAX_BITS] = {{0}};
    uint64_t lines = 0;
    FOR_EACH_BIT (bit, (free | named) & words->moving) {
        pulses[bit] = measure_pulses(words, bit, named >> bit & 1);
        lines |= pulses[bit].period ? BIT(bit) & free : 0;
    }
    if (wired[SIGNAL_DE] < 0)
        wired[SIGNAL_DE] = (int8_t)find_de(words, pulses, lines, words->moving & ~named);
    const int de = wired[SIGNAL_DE] >= 0 && pulses[wired[SIGNAL_DE]].period ? wired[SIGNAL_DE] : -1;
    if (wired[SIGNAL_HS] < 0)
        wired[SIGNAL_HS] = (int8_t)find_hs(words, pulses, lines & ~advs_mask_of(de), de);
    if (wired[SIGNAL_HS] >= 0) {
        const Pulses *hs = &pulses[wired[SIGNAL_HS]];
        framing->period = hs->period;
        framing->hs_width = hs->lengths[!hs->level];
    }
    if (de >= 0)
        framing->period = pulses[de].period;
    if (!framing->period)
        return;
    find_vertical(framing, words, free & ~advs_hookup_mask(&framing->hookup, SIGNAL_DE, SIGNAL_HS));
    if (wired[SIGNAL_VS] >= 0) {
        const size_t frame = measure_pulses(words, wired[SIGNAL_VS], true).period;
        framing->frame_lines = (frame + framing->period / 2) / framing->period;
    }
    if (de >= 0 && (free >> de & 1) &&
        is_data_pin(framing, words, de, pulses[de].lengths[pulses[de].level]))
        wired[SIGNAL_DE] = -1;
}
