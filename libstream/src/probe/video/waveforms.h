#ifndef ADVS_PROBE_WAVEFORMS_H
#define ADVS_PROBE_WAVEFORMS_H

#include "probe/video/layout.h"

/* Gives the candidate the components of its middle line. */
void advs_add_waveforms(AdvsCandidate *candidate, const VideoSearch *search, const Layout *layout,
                        bool is_ycbcr);

#endif
