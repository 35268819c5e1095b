#ifndef ADVS_PROBE_LINES_H
#define ADVS_PROBE_LINES_H

#include "probe/video/framing.h"

/* Fills in a framing from the sync pins or the AV codes, as the options allow. */
void advs_find_framing(Framing *framing, const Trace *words, const Clues *clues,
                       const AdvsOptions *options);

#endif
