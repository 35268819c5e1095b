/* Pins that are wrong now and then. Each time, one pixel stands out from a smooth part of the
 * picture by just the weight of one bit. */
#ifndef ADVS_PROBE_NOISY_PINS_H
#define ADVS_PROBE_NOISY_PINS_H

#include "probe/faults/verdict.h"

/* Sets noisy. series is scratch. */
void advs_find_noisy_pins(Verdict *verdict, const VideoSearch *search, Series *series);

#endif
