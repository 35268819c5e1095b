/* When the upper bits of a sample step up by one, the next bit mostly falls, as in 0111 to 1000.
 * That carry picks each next bit out of the rest. */
#ifndef ADVS_PROBE_LANES_H
#define ADVS_PROBE_LANES_H

#include "probe/video/layout.h"

/* Sorts the busy bits into lanes, most significant first, from how neighbouring samples carry. */
typedef struct Lanes {
    int count, lengths[3];
    int8_t bits[3][MAX_DEPTH];
} Lanes;
bool advs_infer_lanes(Lanes *lanes, const VideoSearch *search, int count, int lag, int most_bits);

#endif
