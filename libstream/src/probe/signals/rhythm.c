#include "probe/signals/rhythm.h"

#include <math.h>

#include "capture/clock/bounce.h"

enum {
    FEWEST_CLOCK_EDGES = 24,
    EDGES_AT_ONCE = 1024,
    CLOCK_BATCHES = 32, /* several lines, so that data shows its blanking */
    FINE_PERIOD = 5,    /* samples, from which on a clock's glitches can be told from its ticks */
    STOP_WEIGHT = 16,   /* a clock may have glitches, but it is data that stops in blanking */
    CYCLES_STUDIED = 512,
    MOST_CYCLES_SEEN = 16384,
    PAUSE_SHARE = 8, /* vertical blanking lasts at most eight times as long as the lines */
};

/* The part of a clock's periods that may be odd. Data that alternates looks like a fast clock but
 * for a slip or two in each line, so a coarse one must be all but perfect. */
static const double FINE_ODD_SHARE = 0.02, COARSE_ODD_SHARE = 0.0003, SLIP_SHARE = 0.01;
static const double PERIOD_TOLERANCE = 0.2, STOP_PERIODS = 2.5;
static const double STEADY_SHARE = 2.0 / 3;

/* The periods of the cycles that follow a word, which moves on past them. */
static size_t list_periods(uint64_t periods[EDGES_AT_ONCE], const Trace *trace, int bit,
                           size_t *index)
{
    size_t count = 0;
    while (count < EDGES_AT_ONCE &&
           (*index = advs_trace_next_edge(trace, bit, *index)) < trace->count)
        periods[count++] = advs_trace_position(trace, *index);
    const size_t settled = advs_debounce(periods, count);
    /* A batch may start or end inside a bounce. */
    const size_t skipped = settled < count ? 2 : 0;
    size_t cycles = 0;
    for (size_t i = skipped; i + 2 + skipped < settled; i += 2)
        periods[cycles++] = periods[i + 2] - periods[i];
    return cycles;
}

double advs_clock_period(const Trace *samples, int bit)
{
    uint64_t periods[EDGES_AT_ONCE];
    size_t index = 0;
    size_t count =
        samples->edges[bit] < FEWEST_CLOCK_EDGES ? 0 : list_periods(periods, samples, bit, &index);
    const double median = (double)advs_median(periods, count);
    const bool is_fine = median >= FINE_PERIOD;
    const double odd_share = is_fine ? FINE_ODD_SHARE : COARSE_ODD_SHARE;
    const double allowance = is_fine ? STOP_WEIGHT : 0;
    double sum = 0, usual = 0, odd = 0, slips = 0;
    for (int batch = 0; count && batch < CLOCK_BATCHES && odd <= usual; batch++) {
        for (size_t i = 0; i < count; i++) {
            const double period = (double)periods[i];
            const bool is_usual = fabs(period - median) <= 1 + median * PERIOD_TOLERANCE;
            sum += is_usual ? period : 0;
            usual += is_usual;
            odd += period > STOP_PERIODS * median ? STOP_WEIGHT : !is_usual;
            slips += median == 2 && period > median;
        }
        count = list_periods(periods, samples, bit, &index);
    }
    const bool is_data = slips > 0 && slips < usual * SLIP_SHARE;
    const bool is_steady = usual > odd && odd <= usual * odd_share + allowance;
    return is_steady && !is_data ? sum / usual : 0;
}

/* The shortest of the sorted periods that fills a fair part of the time. */
static uint64_t usual_period(const uint64_t *periods, size_t count)
{
    uint64_t usual = periods[0];
    double most_time = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && advs_is_near_period(periods[end], periods[first], 2 * periods[first]))
            end++;
        const double time = (double)periods[first] * (double)(end - first - 1);
        if (time > PAUSE_SHARE * most_time) {
            usual = periods[(first + end) / 2];
            most_time = time;
        }
    }
    return usual;
}

/* A wire's cycles of at least a certain length, each from one edge to the next like it. */
typedef struct Cycles {
    size_t count, all;
    bool level; /* of their first parts */
    uint64_t starts[CYCLES_STUDIED], firsts[CYCLES_STUDIED], periods[CYCLES_STUDIED];
} Cycles;

static void list_cycles(Cycles *cycles, Rhythm *rhythm, const Trace *trace, int bit,
                        uint64_t shortest)
{
    uint64_t edges[3] = {0, 0, advs_trace_position(trace, 0)};
    cycles->count = cycles->all = 0;
    cycles->level = !advs_trace_level(trace, bit, 0);
    for (size_t index = 0, seen = 1; index < trace->count && cycles->all < MOST_CYCLES_SEEN;
         seen++) {
        const bool level = advs_trace_level(trace, bit, index);
        index = advs_trace_next_edge(trace, bit, index);
        edges[0] = edges[1];
        edges[1] = edges[2];
        edges[2] = advs_trace_position(trace, MIN(index, trace->count - 1));
        rhythm->longest[level] = MAX(rhythm->longest[level], edges[2] - edges[1]);
        if (index == trace->count || seen == 1 || seen % 2 == 0 || cycles->count == CYCLES_STUDIED)
            continue;
        cycles->all++;
        cycles->starts[cycles->count] = edges[0];
        cycles->firsts[cycles->count] = edges[1] - edges[0];
        cycles->periods[cycles->count] = edges[2] - edges[0];
        cycles->count += edges[2] - edges[0] >= shortest;
    }
}

Rhythm advs_find_rhythm(const Trace *trace, int bit, uint64_t shortest)
{
    Rhythm rhythm = {0};
    Cycles cycles;
    uint64_t lengths[2][CYCLES_STUDIED];
    list_cycles(&cycles, &rhythm, trace, bit, shortest);
    if (!cycles.count)
        return rhythm;
    memcpy(lengths[0], cycles.periods, cycles.count * sizeof(uint64_t));
    advs_median(lengths[0], cycles.count);
    rhythm.period = usual_period(lengths[0], cycles.count);
    for (size_t i = 0; i < cycles.count; i++) {
        if (!advs_is_near_period(cycles.periods[i], rhythm.period, rhythm.period))
            continue;
        lengths[cycles.level][rhythm.count] = cycles.firsts[i];
        lengths[!cycles.level][rhythm.count] = cycles.periods[i] - cycles.firsts[i];
        if (!rhythm.count++)
            rhythm.rise = cycles.starts[i] + (cycles.level ? 0 : cycles.firsts[i]);
    }
    size_t alike = 0;
    for (int level = 0; level < 2; level++) {
        rhythm.lengths[level] = advs_median(lengths[level], rhythm.count);
        rhythm.is_exact[level] = lengths[level][0] == lengths[level][rhythm.count - 1];
    }
    for (size_t i = 0; i < rhythm.count; i++)
        alike += advs_is_near_period(lengths[0][i], rhythm.lengths[0], rhythm.period);
    rhythm.is_steady = (double)alike >= STEADY_SHARE * (double)cycles.all;
    return rhythm;
}
