#include "probe/clock.h"

#include <math.h>
#include <stdlib.h>

#include "capture/clock/phase.h"

enum {
    CYCLES_STUDIED = 1 << 14,
    CHANGES_STUDIED = 1 << 14,
    SAMPLES_STUDIED = 1 << 17,
    ANGLE_PERIOD = 6,        /* positions a cycle, from which on a change has a usable angle */
    COARSE_ANGLE_PERIOD = 4, /* from which on changes all round the cycle still show */
    MARGIN_PERIOD = 8,       /* samples a word, from which on margins mean something */
    MARGIN_STEPS = 50,
    STRAY_SHARE = 64, /* one change in so many may be a glitch */
};

/* How closely changes gather at one point of the cycle, from 0 to 1. */
static const double LOCKED_FOCUS = 0.4, SCATTERED_FOCUS = 0.2;
/* The part of the changes that follow another on the same pin within a cycle. Those that straddle
 * one edge do so now and then, the more the coarser the samples, unless the ratio is exactly 2. */
static const double EXACT_REPEATS = 0.01, COARSE_REPEATS = 0.15, USUAL_REPEATS = 0.06,
                    OUTRUN_REPEATS = 0.05;
/* Samples a word: exactly one is a capture on the bus's own clock, and under two loses words. */
static const double OWN_CLOCK_RATIO = 1.001, LEAST_RATIO = 1.9;
/* Parts of a word between a pin's changes and the clock edge. */
static const double TIGHT_MARGIN = 0.05, ROOMY_MARGIN = 0.25;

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

typedef struct Spread {
    double period;
    double focus[2];   /* how much the changes gather at one point of the cycle; at two */
    double repeats[3]; /* the part of them that follow 1, 2 or 3 on the same pin in one cycle */
} Spread;

static Spread measure_spread(Cycle cycle, uint64_t data)
{
    const uint64_t *words = cycle.trace->words;
    double changes = 0, repeats[3] = {0}, x[2] = {0}, y[2] = {0}, length = 0, cycles = 0;
    while (changes < CHANGES_STUDIED && cycles < CYCLES_STUDIED && next_cycle(&cycle)) {
        const double period = since_start(&cycle, cycle.end);
        uint64_t seen[3] = {0}; /* once, twice and three times */
        for (size_t i = cycle.start; i < cycle.end && changes < 2 * CHANGES_STUDIED; i++) {
            const uint64_t changed = (words[i] ^ words[i - 1]) & data;
            if (!changed || period <= 0)
                continue;
            const double angle = 2 * M_PI * since_start(&cycle, i) / period;
            const double cosine = cos(angle), sine = sin(angle);
            const int count = advs_count_bits(changed);
            changes += count;
            x[0] += count * cosine;
            y[0] += count * sine;
            x[1] += count * (2 * cosine * cosine - 1);
            y[1] += count * 2 * sine * cosine;
            for (int times = 2; times >= 0; times--) {
                repeats[times] += advs_count_bits(changed & seen[times]);
                seen[times] |= changed & (times ? seen[times - 1] : UINT64_MAX);
            }
        }
        length += period;
        cycles++;
    }
    if (changes <= 0)
        return (Spread){.focus = {1, 1}};
    return (Spread){length / cycles,
                    {hypot(x[0], y[0]) / changes, hypot(x[1], y[1]) / changes},
                    {repeats[0] / changes, repeats[1] / changes, repeats[2] / changes}};
}

Lockstep advs_find_lockstep(const Trace *samples, int clock, uint64_t data)
{
    data &= ~BIT(clock);
    const Cycle first = first_cycle(samples, clock, advs_trace_find_activity(samples, data));
    const Spread spread = measure_spread(first, data);
    /* A cycle that starts at the other edge does not cut the changes that straddle this one. */
    const double repeats = fmin(
        spread.repeats[0], measure_spread(first_cycle(samples, clock, first.end), data).repeats[0]);
    const double most_repeats = spread.period == 2  ? EXACT_REPEATS
                                : spread.period < 3 ? COARSE_REPEATS
                                                    : USUAL_REPEATS;
    const bool on_both = spread.period >= ANGLE_PERIOD
                             ? spread.focus[0] < LOCKED_FOCUS
                             : repeats > most_repeats || (spread.period >= COARSE_ANGLE_PERIOD &&
                                                          spread.focus[0] < SCATTERED_FOCUS);
    Lockstep lockstep = {on_both ? EDGES_BOTH : EDGES_ONE};
    lockstep.outruns[0] = spread.repeats[1] > OUTRUN_REPEATS;
    lockstep.outruns[1] = spread.repeats[2] > OUTRUN_REPEATS;
    const bool gathers = on_both ? spread.period < ANGLE_PERIOD || spread.focus[1] >= LOCKED_FOCUS
                                 : spread.focus[0] >= SCATTERED_FOCUS;
    lockstep.is_locked =
        gathers && !lockstep.outruns[on_both] && (on_both || repeats <= COARSE_REPEATS);
    return lockstep;
}

/* Whether the decoder takes the data nearer to the clock's rising edge than to its falling one. */
static bool uses_rising_edge(const Clocked *clocked, const Scene *scene, uint64_t data,
                             size_t start)
{
    const Trace *samples = &scene->samples;
    ClockSetup setup = {.bit = clocked->bit, .ddr = clocked->ddr, .data_mask = data};
    if (advs_parse_clock_phase(&setup, scene->options, NULL) != ADVS_OK)
        setup.rule = PHASE_AUTO;
    const Block block = {(const uint8_t *)(samples->words + start),
                         MIN(samples->count - start, SAMPLES_STUDIED), sizeof(uint64_t), start,
                         samples->positions ? samples->positions + start : NULL};
    Phase phase = {0};
    uint64_t *edges = malloc(block.count * sizeof(*edges));
    scene->report->out_of_memory |= !edges || !advs_choose_phase(&phase, &setup, &block, edges);
    free(edges);
    return phase.on_rise != (fabs((double)phase.offset + 0.5) > phase.period / 4);
}

/* The least distance from each bit's changes to an edge in use, leaving out the strays. */
static void measure_margins(const Clocked *clocked, Scene *scene, uint64_t data)
{
    const Trace *samples = &scene->samples;
    const size_t start = advs_trace_find_activity(samples, data);
    const bool on_rise = uses_rising_edge(clocked, scene, data, start);
    uint32_t counts[MAX_BITS][MARGIN_STEPS + 1] = {{0}}, totals[MAX_BITS] = {0};
    Cycle cycle = first_cycle(samples, clocked->bit, start);
    for (int cycles = 0; cycles < CYCLES_STUDIED && next_cycle(&cycle); cycles++) {
        const double period = since_start(&cycle, cycle.end);
        const double middle = since_start(&cycle, cycle.middle);
        const bool at_start = advs_trace_level(samples, clocked->bit, cycle.start) == on_rise;
        for (size_t i = cycle.start; i < cycle.end; i++) {
            const double time = since_start(&cycle, i);
            const double to_ends = at_start || clocked->ddr ? MIN(time, period - time) : period;
            const double to_middle = !at_start || clocked->ddr ? fabs(time - middle) : period;
            const double words = MIN(to_ends, to_middle) / clocked->period;
            FOR_EACH_BIT (bit, (samples->words[i] ^ samples->words[i - 1]) & data) {
                counts[bit][(int)(MIN(2 * words, 1) * MARGIN_STEPS)]++;
                totals[bit]++;
            }
        }
    }
    FOR_EACH_BIT (bit, data) {
        int step = 0;
        for (uint32_t seen = counts[bit][0]; totals[bit] && seen <= totals[bit] / STRAY_SHARE;)
            seen += counts[bit][++step];
        scene->margin[bit] = totals[bit] ? (double)step / (2 * MARGIN_STEPS) : -1;
    }
}

static const char *list_names(const Scene *scene, uint64_t bits)
{
    const char *text = "";
    FOR_EACH_BIT (bit, bits)
        text = advs_text(scene->report, "%s%s%s", text,
                         !*text                          ? ""
                         : bit == advs_highest_bit(bits) ? " and "
                                                         : ", ",
                         advs_scene_name(scene, bit));
    return text;
}

/* Every pin at the edge is how simulations and edge-aligned outputs look; a few there is skew. */
static void judge_margins(const Clocked *clocked, const Scene *scene, uint64_t data)
{
    uint64_t tight = 0, roomy = 0;
    FOR_EACH_BIT (bit, data) {
        tight |= scene->margin[bit] >= 0 && scene->margin[bit] < TIGHT_MARGIN ? BIT(bit) : 0;
        roomy |= scene->margin[bit] >= ROOMY_MARGIN ? BIT(bit) : 0;
    }
    /* A simulation's processes may run on either edge, and have no skew. */
    if (tight && scene->survey->sample_step > 0 && clocked->period >= MARGIN_PERIOD &&
        advs_count_bits(roomy) > 2 * advs_count_bits(tight))
        advs_report_finding(scene->report, ADVS_FINDING_FAULT, "margin", tight,
                            "Compare this trace's and probe's length and load with the others'.",
                            "%s %s within 5%% of a word of the clock edge, while most pins "
                            "keep 25%% or more away.",
                            list_names(scene, tight),
                            advs_count_bits(tight) > 1 ? "change" : "changes");
}

void advs_clock_diagnose(const Clocked *clocked, Scene *scene, uint64_t data)
{
    Report *report = scene->report;
    const double period = clocked->period;
    if (period <= 0)
        return;
    const char *name = advs_scene_name(scene, clocked->bit);
    data &= ~BIT(clocked->bit);
    const Lockstep lockstep = advs_find_lockstep(&scene->samples, clocked->bit, data);
    const bool misses_edge = lockstep.edges == EDGES_BOTH && !clocked->ddr;
    const bool is_sparse = !scene->samples.positions && period > OWN_CLOCK_RATIO &&
                           (period < LEAST_RATIO || (period < COARSE_ANGLE_PERIOD && misses_edge));
    /* An aliased clock looks slow and steady, but the data outruns it. */
    if (clocked->undersampled || is_sparse || lockstep.outruns[clocked->ddr]) {
        advs_report_finding(report, ADVS_FINDING_FAULT, "undersampled", BIT(clocked->bit),
                            "Sample at least three times a word, or on the bus's own clock.",
                            "%s seems to tick every %s samples, and the data changes too fast for "
                            "that to catch every word.",
                            name, advs_quantity(report, period, ""));
        return;
    }
    if (misses_edge && period >= ANGLE_PERIOD)
        advs_report_finding(report, ADVS_FINDING_FAULT, "clock-rate", BIT(clocked->bit),
                            "Check whether the mode is a DDR one, and that this is the clock.",
                            "The data changes on both edges of %s, but only one is in use.", name);
    if (clocked->odd_periods > 1)
        advs_report_finding(report, ADVS_FINDING_FAULT, "unsteady-clock", BIT(clocked->bit),
                            "Check the probe's ground lead and threshold, and the source's lock.",
                            "%s has periods that are much shorter or longer than the rest.", name);
    /* With so few samples a word, every change is next to an edge. */
    if (!scene->survey->thorough || period < COARSE_ANGLE_PERIOD * scene->survey->sample_step)
        return;
    measure_margins(clocked, scene, data);
    judge_margins(clocked, scene, data);
}
