/* Tries other orders of the pins, and keeps one only when the capture leaves no doubt. */
#ifndef ADVS_PROBE_REPAIR_H
#define ADVS_PROBE_REPAIR_H

#include "probe/faults/verdict.h"

/* Finds the pin faults, makes the repairs that the evidence demands and prices the result. */
void advs_examine_layout(Verdict *verdict, const VideoSearch *search, const Layout *layout,
                         Series *series);

/* The bits that could be swapped with the next in their lane without our noticing. */
uint64_t advs_unproven_bits(const VideoSearch *search, const Layout *layout);

#endif
