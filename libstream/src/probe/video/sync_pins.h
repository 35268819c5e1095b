/* Tells DE, HS, VS and FIELD from their pulses. */
#ifndef ADVS_PROBE_SYNC_PINS_H
#define ADVS_PROBE_SYNC_PINS_H

#include "probe/video/framing.h"

/* Sets the framing's hookup, fits, rhythms, levels, period and frame_lines. */
void advs_find_sync_pins(Framing *framing, const Trace *words, const Clues *clues);

/* Parts of a wire's pulses, from 0 to 1. */
typedef struct Gating {
    double calm;   /* the data does nothing but repeat a level until the next pulse */
    double starts; /* and leaves that level as the pulse starts */
    double shared; /* it changes at an edge of the pulse, whatever it does between them */
} Gating;

Gating advs_measure_gating(const Trace *words, int bit, bool level, uint64_t data);

#endif
