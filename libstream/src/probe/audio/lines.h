/* Which wires are the data lines of a bit clock. */
#ifndef ADVS_PROBE_AUDIO_LINES_H
#define ADVS_PROBE_AUDIO_LINES_H

#include "probe/scene.h"

/* Those of the wires whose pulses vary and last whole periods of this clock, and not of a slower
 * one. */
uint64_t advs_lines_in_step(const Trace *samples, uint64_t wires, double period);

/* Leaves out each line that only repeats another some clocks earlier or later. */
uint64_t advs_drop_copies(const Scene *scene, const Trace *words, uint64_t lines);

#endif
