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

/* A least-squares predictor follows a tone of any pitch. */
static double count_fitted_bits(const Series *series, double unit)
{
    double mean = 0, aa = 0, ab = 0, bb = 0, xa = 0, xb = 0;
    for (size_t i = 0; i < series->count; i++)
        mean += sample_at(series, i) / (double)series->count;
    for (size_t i = 2; i < series->count; i++) {
        const double x = sample_at(series, i) - mean, a = sample_at(series, i - 1) - mean,
                     b = sample_at(series, i - 2) - mean;
        aa += a * a;
        ab += a * b;
        bb += b * b;
        xa += x * a;
        xb += x * b;
    }
    const double determinant = aa * bb - ab * ab;
    if (series->count < FEWEST_FITTED || determinant <= 0)
        return INFINITY;
    const double last = (xa * bb - xb * ab) / determinant,
                 before_last = (xb * aa - xa * ab) / determinant;
    return count_bits(series, last, before_last, mean * (1 - last - before_last), unit);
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
