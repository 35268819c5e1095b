/* Stuck and bridged pins. A pin that is still, or follows another, is healthy in many pictures, so
 * each is reported only where something else shows that it should have moved by itself. */
#ifndef ADVS_PROBE_PIN_FAULTS_H
#define ADVS_PROBE_PIN_FAULTS_H

#include "probe/faults/verdict.h"

/* Sets stuck, stuck_in_codes and bridges. series is scratch. */
void advs_find_pin_faults(Verdict *verdict, const VideoSearch *search, Series *series);

#endif
