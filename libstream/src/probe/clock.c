#include "probe/clock.h"

#include <math.h>
#include <stdlib.h>

#include "base/options.h"

enum {
    FEWEST_EDGES = 24,
    PERIODS_AVERAGED = 64,
    PERIODS_CHECKED = 16384,
    SAMPLES_STUDIED = 1 << 19,
    CHANGES_STUDIED = 20000,
};

/* Walks from one edge of a channel to the next in the same direction. */
typedef struct Cycle {
    const Trace *trace;
    int bit;
    size_t start, middle, end;
} Cycle;

static Cycle first_cycle(const Trace *trace, int bit, size_t from)
{
    return (Cycle){trace, bit, .end = advs_trace_next_edge(trace, bit, from)};
}

static bool next_cycle(Cycle *cycle)
{
    cycle->start = cycle->end;
    cycle->middle = advs_trace_next_edge(cycle->trace, cycle->bit, cycle->start);
    cycle->end = advs_trace_next_edge(cycle->trace, cycle->bit, cycle->middle);
    return cycle->end < cycle->trace->count;
}

static double since_start(const Cycle *cycle, size_t index)
{
    return (double)(advs_trace_position(cycle->trace, index) -
                    advs_trace_position(cycle->trace, cycle->start));
}

double advs_clock_period(const Trace *samples, int bit)
{
    if (samples->edges[bit] < FEWEST_EDGES)
        return 0;
    uint64_t periods[PERIODS_AVERAGED];
    size_t count = 0;
    Cycle cycle = first_cycle(samples, bit, 0);
    while (count < PERIODS_AVERAGED && next_cycle(&cycle))
        periods[count++] = (uint64_t)since_start(&cycle, cycle.end);
    const double median = (double)advs_median(periods, count);

    /* Data that alternates looks like a fast clock, but for a slip or two in each line. */
    const double slack = 1 + median / 5, share_allowed = median >= 5 ? 0.02 : 0.0003;
    double sum = 0, steady = 0, odd = 0, threes = 0;
    cycle = first_cycle(samples, bit, 0);
    while (steady < PERIODS_CHECKED && odd < 4 + PERIODS_CHECKED * share_allowed &&
           next_cycle(&cycle)) {
        const double period = since_start(&cycle, cycle.end);
        const bool usual = fabs(period - median) <= slack;
        sum += usual ? period : 0;
        steady += usual;
        /* A clock may have glitches, but it is data that stops in blanking. */
        odd += period > 2.5 * median ? 16 : !usual;
        threes += period == 3;
    }
    const bool slips = median == 2 && threes > 0 && threes < steady / 100;
    return steady > 0 && odd <= steady * share_allowed + (median >= 5 ? 16 : 0) && !slips
               ? sum / steady
               : 0;
}

int advs_fastest_clock(const Trace *samples, uint64_t bits)
{
    int fastest = -1;
    FOR_EACH_BIT (bit, bits) {
        if ((fastest < 0 || samples->edges[bit] > samples->edges[fastest]) &&
            advs_clock_period(samples, bit) > 0)
            fastest = bit;
    }
    return fastest;
}

/* Where the data first moves in earnest, so that idle time does not use up a study. */
static size_t find_activity(const Trace *samples, uint64_t data)
{
    enum { STRETCH = 4096, ENOUGH = 128 };
    for (size_t start = 0; start + 2 * STRETCH < samples->count; start += STRETCH) {
        int changes = 0;
        for (size_t i = start; i < start + STRETCH; i++)
            changes += ((samples->words[i] ^ samples->words[i + 1]) & data) != 0;
        if (changes >= ENOUGH)
            return start;
    }
    return 0;
}

typedef struct Spread {
    double period;
    double focus;      /* from 0 to 1: how much the changes gather at one point of the cycle */
    double repeats[3]; /* the part of them that follow 1, 2 or 3 on the same pin in one cycle */
} Spread;

static Spread measure_spread(Cycle cycle, uint64_t data)
{
    const uint64_t *words = cycle.trace->words;
    double changes = 0, repeats[3] = {0}, x = 0, y = 0, length = 0, cycles = 0;
    while (changes < 8 * CHANGES_STUDIED && cycles < SAMPLES_STUDIED && next_cycle(&cycle)) {
        const double period = since_start(&cycle, cycle.end);
        uint64_t seen[3] = {0}; /* once, twice and three times */
        for (size_t i = cycle.start; i < cycle.end; i++) {
            const uint64_t changed = (words[i] ^ words[i - 1]) & data;
            if (!changed || period <= 0)
                continue;
            const double angle = 2 * M_PI * since_start(&cycle, i) / period;
            const int count = advs_count_bits(changed);
            changes += count;
            x += count * cos(angle);
            y += count * sin(angle);
            for (int times = 2; times >= 0; times--) {
                repeats[times] += advs_count_bits(changed & seen[times]);
                seen[times] |= changed & (times ? seen[times - 1] : UINT64_MAX);
            }
        }
        length += period;
        cycles++;
    }
    return changes > 0
               ? (Spread){length / cycles,
                          hypot(x, y) / changes,
                          {repeats[0] / changes, repeats[1] / changes, repeats[2] / changes}}
               : (Spread){.focus = 1};
}

static bool changes_on_both_edges(const Trace *samples, int bit, uint64_t data)
{
    const Cycle first = first_cycle(samples, bit, find_activity(samples, data));
    const Spread spread = measure_spread(first, data);
    if (spread.period >= 6)
        return spread.focus < 0.4;
    /* Too coarse for angles. Changes that straddle one edge repeat now and then, so try both. */
    const double repeats = fmin(
        spread.repeats[0], measure_spread(first_cycle(samples, bit, first.end), data).repeats[0]);
    return repeats > (spread.period == 2  ? 0.01
                      : spread.period < 3 ? 0.15
                                          : 0.06) ||
           (spread.period >= 4 && spread.focus < 0.2);
}

static bool choose_phase(Clocked *clocked, const Scene *scene, uint64_t data)
{
    const Trace *samples = &scene->samples;
    ClockSetup setup = {.bit = clocked->bit, .ddr = clocked->ddr, .data_mask = data};
    if (advs_parse_clock_phase(&setup, scene->options, NULL) != ADVS_OK)
        setup.rule = PHASE_AUTO;
    const size_t start = find_activity(samples, data);
    const Block block = {(const uint8_t *)(samples->words + start),
                         MIN(samples->count - start, SAMPLES_STUDIED), sizeof(uint64_t), start,
                         samples->positions ? samples->positions + start : NULL};
    uint64_t *edges = malloc(block.count * sizeof(*edges));
    const bool chosen = edges && advs_choose_phase(&clocked->phase, &setup, &block, edges);
    free(edges);
    return chosen;
}

static void take_words(Clocked *clocked, const Trace *samples)
{
    const Phase *phase = &clocked->phase;
    Trace *words = &clocked->words;
    const double resolution = samples->positions ? 0 : 1;
    uint64_t previous = 0;
    size_t sample = 0;
    for (size_t i = advs_trace_next_edge(samples, clocked->bit, 0); i < samples->count;
         i = advs_trace_next_edge(samples, clocked->bit, i)) {
        if (!clocked->ddr && advs_trace_level(samples, clocked->bit, i) != phase->on_rise)
            continue;
        const uint64_t edge = advs_trace_position(samples, i);
        if (!words->count) {
            clocked->first_edge = edge;
        } else if (phase->regular && !advs_is_one_period(phase->period, edge - previous)) {
            clocked->odd_periods++;
            if ((double)(edge - previous) < phase->period * 0.7 - resolution)
                continue;
        }
        previous = edge;
        const uint64_t at = phase->offset < 0 && edge < (uint64_t)-phase->offset
                                ? 0
                                : edge + (uint64_t)phase->offset;
        while (sample + 1 < samples->count && advs_trace_position(samples, sample + 1) <= at)
            sample++;
        words->words[words->count++] = samples->words[sample] & ~BIT(clocked->bit);
    }
}

void advs_clock_words(Clocked *clocked, const Scene *scene, int bit, uint64_t data,
                      ClockEdges edges)
{
    const Trace *samples = &scene->samples;
    *clocked = (Clocked){.bit = bit};
    data &= ~BIT(bit);
    clocked->data_on_both_edges = changes_on_both_edges(samples, bit, data);
    clocked->ddr = edges == EDGES_UNKNOWN ? clocked->data_on_both_edges : edges == EDGES_BOTH;
    clocked->words.words = malloc((samples->edges[bit] + 1) * sizeof(uint64_t));
    if (!clocked->words.words || !choose_phase(clocked, scene, data)) {
        scene->report->out_of_memory = true;
        return;
    }
    take_words(clocked, samples);
    if (clocked->phase.period > 0)
        clocked->words.rate = samples->rate / clocked->phase.period;
    advs_trace_count_edges(&clocked->words);
}

uint64_t advs_clocked_position(const Clocked *clocked, size_t index)
{
    return clocked->first_edge + (uint64_t)MIN(clocked->phase.period * (double)index, 0x1p62);
}

/* The least distance from each bit's changes to an edge in use, leaving out one change in 64. */
static void measure_margins(const Clocked *clocked, const Scene *scene, uint64_t data)
{
    enum { STEPS = 50 };
    const Trace *samples = &scene->samples;
    /* The edge in use is the one nearer to where the data is taken. */
    const Phase *phase = &clocked->phase;
    const bool on_rise = phase->on_rise != (fabs((double)phase->offset + 0.5) > phase->period / 4);
    uint32_t counts[MAX_BITS][STEPS + 1] = {{0}}, totals[MAX_BITS] = {0};
    Cycle cycle = first_cycle(samples, clocked->bit, find_activity(samples, data));
    for (int cycles = 0; cycles < CHANGES_STUDIED && next_cycle(&cycle); cycles++) {
        const double period = since_start(&cycle, cycle.end);
        const double middle = since_start(&cycle, cycle.middle);
        const bool at_start = advs_trace_level(samples, clocked->bit, cycle.start) == on_rise;
        for (size_t i = cycle.start; i < cycle.end; i++) {
            const double time = since_start(&cycle, i);
            const double to_ends = at_start || clocked->ddr ? MIN(time, period - time) : period;
            const double to_middle = !at_start || clocked->ddr ? fabs(time - middle) : period;
            const double words = MIN(to_ends, to_middle) / clocked->phase.period;
            FOR_EACH_BIT (bit, (samples->words[i] ^ samples->words[i - 1]) & data) {
                counts[bit][(int)(MIN(words, 0.5) * 2 * STEPS)]++;
                totals[bit]++;
            }
        }
    }
    FOR_EACH_BIT (bit, data) {
        int step = 0;
        for (uint32_t seen = counts[bit][0]; totals[bit] && seen <= totals[bit] / 64;)
            seen += counts[bit][++step];
        scene->report->margin[bit] = totals[bit] ? 0.5 * step / STEPS : -1;
    }
}

/* Every pin at the edge is how simulations and edge-aligned outputs look; a few there is skew. */
static void judge_margins(const Clocked *clocked, const Scene *scene, uint64_t data)
{
    Report *report = scene->report;
    uint64_t tight = 0, roomy = 0;
    FOR_EACH_BIT (bit, data) {
        tight |= report->margin[bit] >= 0 && report->margin[bit] < 0.05 ? BIT(bit) : 0;
        roomy |= report->margin[bit] >= 0.25 ? BIT(bit) : 0;
    }
    if (tight && clocked->phase.period >= 8 && advs_count_bits(roomy) > 2 * advs_count_bits(tight))
        advs_report_finding(report, ADVS_FINDING_FAULT, "margin", tight,
                            "Compare this trace's and probe's length and load with the others'.",
                            "%s changes within 5%% of a word of the clock edge, while most pins "
                            "keep 25%% or more away.",
                            advs_scene_name(scene, advs_lowest_bit(tight)));
}

void advs_clock_diagnose(const Clocked *clocked, const Scene *scene, uint64_t data)
{
    Report *report = scene->report;
    const double period = clocked->phase.period;
    const char *name = advs_scene_name(scene, clocked->bit);
    if (period <= 0)
        return;
    /* Exactly one sample a word is a capture on the bus's own clock. */
    const bool sparse =
        !scene->samples.positions && period > 1.001 &&
        (period < 1.9 || (period < 4 && clocked->data_on_both_edges && !clocked->ddr));
    /* An aliased clock looks slow and steady, but the data gives it away. */
    const Cycle first =
        first_cycle(&scene->samples, clocked->bit, find_activity(&scene->samples, data));
    const bool aliased =
        measure_spread(first, data & ~BIT(clocked->bit)).repeats[1 + clocked->ddr] > 0.05;
    if (clocked->phase.undersampled || sparse || aliased) {
        advs_report_finding(report, ADVS_FINDING_FAULT, "undersampled", BIT(clocked->bit),
                            "Sample at least three times a word, or on the bus's own clock.",
                            "%s seems to tick every %s samples, and the data changes too fast for "
                            "that to catch every word.",
                            name, advs_quantity(report, period, ""));
        return;
    }
    if (clocked->data_on_both_edges && !clocked->ddr && period >= 6)
        advs_report_finding(report, ADVS_FINDING_FAULT, "clock-rate", BIT(clocked->bit),
                            "Check whether the mode is a DDR one, and that this is the clock.",
                            "The data changes on both edges of %s, but only one is in use.", name);
    if (clocked->odd_periods > 1 || (!clocked->phase.regular && clocked->words.count > 64))
        advs_report_finding(report, ADVS_FINDING_FAULT, "unsteady-clock", BIT(clocked->bit),
                            "Check the probe's ground lead and threshold, and the source's lock.",
                            "%s has periods that are much shorter or longer than the rest.", name);
    measure_margins(clocked, scene, data & ~BIT(clocked->bit));
    judge_margins(clocked, scene, data & ~BIT(clocked->bit));
}
