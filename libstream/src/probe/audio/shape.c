#include "probe/audio/shape.h"

#include <math.h>

enum {
    FRAMES_STUDIED = 1024,
    FEWEST_FITTED = 16, /* With fewer frames a fitted predictor would explain noise too. */
    FEWEST_CHANGES = 6, /* Fewer may be smooth by chance. */
    /* A number's step flips about half of the bits below its size. A bitmap's flips few of them. */
    LIVELY_PERCENT = 47,
};

/* The logarithm of a random step is this much less than the width of the word. */
static const double STEP_BITS = 2.5;
/* A waveform takes at least this many bits fewer than noise does. A bitmap saves 2 or 3. */
static const double SMOOTH_GAIN = 3.5;

/* A tone's step is predicted with a weight of 1 on the last, and noise's with 0. Near -1 the sign
 * alternates, which is what a counter's lowest bit gives when the words are read a clock early. */
static const double LEAST_BY_SLOPE = -0.75;

typedef struct Series {
    const int32_t *samples;
    size_t stride, count;
} Series;

static double sample_at(const Series *series, size_t index)
{
    return series->samples[index * series->stride];
}

/* The sum of log2 of the errors in predicting each sample from the two before, in units of unit. */
static double count_bits(const Series *series, double last, double before_last, double offset,
                         double unit)
{
    double bits = 0;
    for (size_t i = 2; i < series->count; i++) {
        const double guess =
            offset + last * sample_at(series, i - 1) + before_last * sample_at(series, i - 2);
        bits += log2(1 + fabs(sample_at(series, i) - guess) / unit);
    }
    return bits;
}

/* A least-squares predictor follows a tone of any pitch. It predicts the step from the level and
 * the last step, since two neighbouring levels are too alike to be told apart in a double. */
static double count_fitted_bits(const Series *series, double unit)
{
    enum { LEVEL, SLOPE, STEP, TERMS };
    if (series->count < FEWEST_FITTED)
        return INFINITY;
    const double count = (double)series->count - 2;
    double mean[TERMS] = {0}, moment[TERMS][TERMS] = {{0}};
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 2; i < series->count; i++) {
            const double level = sample_at(series, i - 1);
            const double term[TERMS] = {level, level - sample_at(series, i - 2),
                                        sample_at(series, i) - level};
            for (int a = 0; a < TERMS; a++) {
                mean[a] += pass ? 0 : term[a] / count;
                for (int b = a; pass && b < TERMS; b++)
                    moment[a][b] += (term[a] - mean[a]) * (term[b] - mean[b]);
            }
        }
    }
    const double *level = moment[LEVEL], *slope = moment[SLOPE];
    const double determinant = level[LEVEL] * slope[SLOPE] - level[SLOPE] * level[SLOPE];
    if (determinant <= 0)
        return INFINITY;
    const double by_level = (level[STEP] * slope[SLOPE] - slope[STEP] * level[SLOPE]) / determinant;
    const double by_slope = (slope[STEP] * level[LEVEL] - level[STEP] * level[SLOPE]) / determinant;
    if (by_slope < LEAST_BY_SLOPE)
        return INFINITY;
    return count_bits(series, 1 + by_level + by_slope, -by_slope,
                      mean[STEP] - by_level * mean[LEVEL] - by_slope * mean[SLOPE], unit);
}

static void add_channel(Shape *shape, const Series *series)
{
    uint32_t varying = 0;
    size_t changes = 0, flips = 0;
    for (size_t i = 0; i < series->count; i++) {
        const int32_t sample = series->samples[i * series->stride];
        shape->ones |= (uint32_t)sample;
        shape->not_sign |= sample < 0 ? ~(uint32_t)sample : (uint32_t)sample;
        varying |= (uint32_t)(sample ^ series->samples[0]);
    }
    if (!varying || series->count <= 2)
        return;
    const uint32_t unit = varying & -varying;
    for (size_t i = 2; i < series->count; i++) {
        const uint32_t flipped = (uint32_t)(series->samples[i * series->stride] ^
                                            series->samples[(i - 1) * series->stride]);
        changes += flipped != 0;
        flips += (size_t)__builtin_popcount(flipped);
    }
    const double step_bits = count_bits(series, 1, 0, 0, unit);
    const double bits = fmin(step_bits, count_fitted_bits(series, unit));
    shape->varying |= varying;
    shape->moving++;
    shape->cost += STEP_BITS + bits / (double)(series->count - 2);
    if (changes < FEWEST_CHANGES || 100 * (double)flips < LIVELY_PERCENT * step_bits)
        return;
    shape->lively++;
    shape->smooth +=
        STEP_BITS + bits / (double)changes + SMOOTH_GAIN <= __builtin_popcount(varying);
}

Shape advs_measure_shape(const AudioTrial *trial)
{
    Shape shape = {MIN(trial->frames, FRAMES_STUDIED)};
    const size_t channels = (size_t)trial->format.channels;
    for (size_t channel = 0; shape.frames && channel < channels; channel++)
        add_channel(&shape, &(Series){trial->samples + channel, channels, shape.frames});
    return shape;
}
