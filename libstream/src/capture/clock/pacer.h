/* Words at a known pace from evenly spaced samples, for a bus whose clock has no probe. Each is the
 * sample at its middle. The resampler does the same for a capture that lists changes. */
#ifndef ADVS_CAPTURE_PACER_H
#define ADVS_CAPTURE_PACER_H

#include "capture/samples.h"
#include "kernels/cpu.h"

typedef struct Pacer Pacer;

/* period is samples a word, at least 1. A word starts wherever one of sync_mask's bits changes.
 * NULL when out of memory; release it with free(). */
Pacer *advs_pacer_new(AdvsCapture *capture, double period, uint64_t sync_mask, CpuLevel level);
AdvsStatus advs_pacer_read(Pacer *pacer, Block *block, AdvsError *error);

#endif
