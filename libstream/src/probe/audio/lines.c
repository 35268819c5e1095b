#include "probe/audio/lines.h"

#include <math.h>

#include "probe/wires/wire.h"

enum {
    EDGES_STUDIED = 512,
    LONGEST_PULSE = 8, /* in clocks; the period is too inexact to judge longer ones */
    FEWEST_PULSES = 4,
    WHOLE_PERCENT = 90, /* The rest may be glitches. */
    ODD_PERCENT = 10,   /* With none, the clock is a multiple of the bit clock. */
    NOVEL_PERCENT = 10, /* Nearly all pulses of a clock or a strobe are like the last. */
    LONGEST_DELAY = 64, /* of a copy, in clocks */
    WORDS_COMPARED = 4096,
};

/* Slow edges make a pulse longer or shorter by up to this part of a period. */
static const double PULSE_TOLERANCE = 0.3;

static bool keeps_step(const Trace *samples, int bit, double period)
{
    uint64_t edges[EDGES_STUDIED];
    const size_t count = advs_wire_edges(edges, EDGES_STUDIED, samples, bit,
                                         advs_trace_find_activity(samples, BIT(bit)));
    size_t pulses = 0, whole = 0, odd = 0, novel = 0;
    for (size_t i = 1; i < count; i++) {
        const double length = (double)(edges[i] - edges[i - 1]), clocks = round(length / period);
        novel += i > 2 && fabs(length - (double)(edges[i - 2] - edges[i - 3])) >= period / 2 + 1;
        if (clocks > LONGEST_PULSE)
            continue;
        pulses++;
        if (clocks < 1 || fabs(length - clocks * period) > fmax(PULSE_TOLERANCE * period, 1))
            continue;
        whole++;
        odd += (size_t)clocks % 2;
    }
    return pulses >= FEWEST_PULSES && 100 * novel >= NOVEL_PERCENT * count &&
           100 * whole >= WHOLE_PERCENT * pulses && 100 * odd >= ODD_PERCENT * pulses;
}

uint64_t advs_lines_in_step(const Trace *samples, uint64_t wires, double period)
{
    uint64_t lines = 0;
    FOR_EACH_BIT (bit, wires)
        lines |= keeps_step(samples, bit, period) ? BIT(bit) : 0;
    return lines;
}

static bool follows(const Trace *words, int copy, int source, size_t delay)
{
    const size_t first = advs_trace_next_edge(words, source, 0) - 1;
    const size_t end = MIN(first + WORDS_COMPARED, words->count - MIN(delay, words->count));
    size_t i = first;
    while (i < end &&
           advs_trace_level(words, source, i) == advs_trace_level(words, copy, i + delay))
        i++;
    return i == end && end > first + LONGEST_DELAY;
}

static bool are_copies(const Trace *words, int a, int b, size_t least_delay)
{
    for (size_t delay = least_delay; delay <= LONGEST_DELAY; delay++) {
        if (follows(words, a, b, delay) || follows(words, b, a, delay))
            return true;
    }
    return false;
}

uint64_t advs_drop_copies(const Scene *scene, const Trace *words, uint64_t lines)
{
    uint64_t kept = lines;
    FOR_EACH_BIT (a, lines) {
        FOR_EACH_BIT (b, kept >> a & 1 ? kept & ~BIT(a) : 0) {
            const Net *own = advs_scene_net(scene, a), *other = advs_scene_net(scene, b);
            /* The lines of a port may all carry the same sound at once. */
            const bool may_be_equal = own == other || !advs_is_design(scene);
            if (other->name.depth >= own->name.depth && are_copies(words, a, b, may_be_equal))
                kept &= ~BIT(b);
        }
    }
    return kept;
}
