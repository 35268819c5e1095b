/* Logic levels from voltages. */
#ifndef ADVS_CAPTURE_ANALOG_H
#define ADVS_CAPTURE_ANALOG_H

#include "base/options.h"

/* For one channel. It learns the two levels as it goes, so any length of idle may come first. */
typedef struct Slicer {
    double threshold; /* the user's; NaN for midway between the levels */
    double low, high; /* equal until both have been seen */
    bool started, level;
} Slicer;

Slicer advs_slicer(const AdvsOptions *options);

/* Replaces every stride'th of the volts by 0 or 1. A NaN keeps the level. The levels are judged
 * from each call's samples, so give thousands, cut at places that depend only on the file. */
void advs_slice(Slicer *slicer, float *volts, size_t count, size_t stride);

#endif
