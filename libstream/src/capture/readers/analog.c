#include "capture/readers/analog.h"

#include <math.h>

/* Of the swing, on each side of the threshold: more than the noise on a usable signal. */
static const double HYSTERESIS = 0.1;

/* Two levels are this many standard deviations apart. Cut in half, noise gives 2.7, a ramp 3.5 and
 * a sine 4.1. */
static const double LEAST_SEPARATION = 3.8;

/* Of the larger level. A smaller swing is ripple or crosstalk on a line at rest. */
static const double LEAST_SWING = 0.125;

/* A converter at rest flickers between a few codes. In volts, a swing this large is never that. */
static const double CERTAIN_SWING = 0.15;
static const double LEAST_CODES = 8;

/* A level seen in fewer samples than this share is a spike. */
static const double LEAST_SHARE = 0.0005;

/* Levels replace those in use when they are this much farther apart. */
static const double BETTER_SWING = 1.25;

/* A line that has not moved yet is high above this many volts, as in every logic family. */
static const double RESTING_THRESHOLD = 0.9;

enum { MOST_ROUNDS = 6 };

typedef struct Cluster {
    double count, sum, squares;
} Cluster;

Slicer advs_slicer(const AdvsOptions *options)
{
    return (Slicer){advs_option_real(options, OPT_THRESHOLD, NAN)};
}

static void split(Cluster sides[2], double middle, const float *volts, size_t count, size_t stride)
{
    sides[0] = sides[1] = (Cluster){0};
    for (size_t i = 0; i < count; i++) {
        const double value = volts[i * stride];
        if (!isfinite(value))
            continue;
        Cluster *side = &sides[value > middle];
        side->count++;
        side->sum += value;
        side->squares += value * value;
    }
}

static void learn_levels(Slicer *slicer, const float *volts, size_t count, size_t stride)
{
    double least = INFINITY, most = -INFINITY, finest_step = INFINITY, before = NAN;
    for (size_t i = 0; i < count; i++) {
        const double value = volts[i * stride], step = fabs(value - before);
        if (!isfinite(value))
            continue;
        least = MIN(value, least);
        most = MAX(value, most);
        finest_step = step > 0 && step < finest_step ? step : finest_step;
        before = value;
    }
    const double needed = BETTER_SWING * (slicer->high - slicer->low);
    if (most - least <= needed)
        return;

    /* Each level is the mean of the samples that are nearer to it than to the other. */
    Cluster sides[2];
    double low = least, high = most, counted = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        split(sides, (low + high) / 2, volts, count, stride);
        if (!sides[0].count || !sides[1].count)
            return;
        low = sides[0].sum / sides[0].count;
        high = sides[1].sum / sides[1].count;
        if (sides[0].count == counted)
            break;
        counted = sides[0].count;
    }
    const double total = sides[0].count + sides[1].count, swing = high - low;
    const double variance =
        (sides[0].squares - low * sides[0].sum + sides[1].squares - high * sides[1].sum) / total;
    const bool distinct = swing * swing >= LEAST_SEPARATION * LEAST_SEPARATION * variance;
    const bool large = swing >= LEAST_SWING * MAX(fabs(low), fabs(high)) &&
                       swing >= MIN(CERTAIN_SWING, LEAST_CODES * finest_step);
    const bool lasting = MIN(sides[0].count, sides[1].count) >= LEAST_SHARE * total;
    if (distinct && large && lasting && swing > needed) {
        slicer->low = low;
        slicer->high = high;
    }
}

void advs_slice(Slicer *slicer, float *volts, size_t count, size_t stride)
{
    learn_levels(slicer, volts, count, stride);
    const bool known = slicer->high > slicer->low;
    const double middle = !isnan(slicer->threshold) ? slicer->threshold
                          : known                   ? (slicer->low + slicer->high) / 2
                                                    : RESTING_THRESHOLD;
    /* A threshold near one level leaves less room, and one outside them none. */
    const double room = MIN(middle - slicer->low, slicer->high - middle);
    const double margin = 2 * HYSTERESIS * MAX(room, 0);
    for (size_t i = 0; i < count && !slicer->started; i++) {
        slicer->started = !isnan(volts[i * stride]);
        slicer->level = volts[i * stride] > middle;
    }
    bool level = slicer->level;
    for (size_t i = 0; i < count; i++) {
        const double value = volts[i * stride];
        level = (value > middle + margin) | (level & !(value <= middle - margin));
        volts[i * stride] = level;
    }
    slicer->level = level;
}
