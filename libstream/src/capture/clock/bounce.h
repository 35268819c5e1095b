/* Bounce: a line that changes, flips back and changes again before it settles. It is told by its
 * shape, a few edges close together between long pulses, so no rate need be known. */
#ifndef ADVS_CAPTURE_BOUNCE_H
#define ADVS_CAPTURE_BOUNCE_H

#include "base/common.h"

enum {
    /* Three rebounds. A longer run of edges may be four ticks of a clock that stops and starts. */
    BOUNCE_MAX_EDGES = 6,
    BOUNCE_REACH = BOUNCE_MAX_EDGES + 2, /* edges that are looked at, the first included */
    BOUNCE_HISTORY = 13,                 /* earlier edges that are looked at */
};

/* How many of the edges after edges[0] are its bounce; always an even number. earlier lists the
 * edges before it, with their own bounce removed. */
size_t advs_bounce_length(const uint64_t *earlier, size_t earlier_count, const uint64_t *edges,
                          size_t count);

/* Removes the bounce from a list of the times of all a line's edges. Returns how many stay. */
size_t advs_debounce(uint64_t *edges, size_t count);

#endif
