/* How alike neighbouring pixels are, when the bus is read in a layout. */
#ifndef ADVS_PROBE_LIKENESS_H
#define ADVS_PROBE_LIKENESS_H

#include "probe/video/layout.h"

/* Whether a pixel is more like the next, and like the one below, than one half a line away. Blocks
 * of sound are so only along, counters neither way, and the lines of packets or bars all agree. */
bool advs_looks_like_picture(const VideoSearch *search, const Layout *layout);

/* Whether red, green and blue are about equally smooth. Cut at the wrong bits, one has another's
 * noise at its top. */
bool advs_planes_are_alike(const VideoSearch *search, const Layout *layout);

#endif
