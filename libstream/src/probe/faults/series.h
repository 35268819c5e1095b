/* The values of one sample across the excerpt, and what kind of picture they are from. */
#ifndef ADVS_PROBE_SERIES_H
#define ADVS_PROBE_SERIES_H

#include "probe/video/layout.h"

enum {
    MAX_SERIES = MAX_SEGMENTS * SEGMENT_WORDS,
    SAMPLE_VALUES = 1 << MAX_DEPTH,
    ENOUGH_CASES = 12, /* of something that chance makes now and then */
};

/* One sample of every group in the excerpt. Neighbours are in the same run of run_length. */
typedef struct Series {
    int count, run_length;
    uint16_t values[MAX_SERIES];
} Series;

void advs_series_init(Series *series, const Excerpt *excerpt, const Layout *layout,
                      const SamplePins *sample);

/* Whether the values, cut down to the bits from first up, fill a range as a photograph's do. */
bool advs_series_is_dense(const Series *series, int first);

/* Whether it holds its value and then leaps, as drawn and posterised pictures do. */
bool advs_series_is_graphic(const Series *series);

/* The part of a bit's changes that come by a carry from below, rather than at a sharp edge. */
double advs_series_carry_share(const Series *series, int bit);

/* Whether it turns round often, which ramps and bars do not. */
bool advs_series_is_lively(const Series *series);

/* The bits of a sample's value whose channels are among these. */
unsigned advs_sample_bits_on(const Layout *layout, const SamplePins *sample, uint64_t mask);

#endif
