/* Keeps the longest stretch of active video, for a capture that turns out to have no whole line. */
#ifndef ADVS_VIDEO_LONGEST_STRETCH_H
#define ADVS_VIDEO_LONGEST_STRETCH_H

#include "video/lines/lines.h"

typedef struct LongestStretch {
    Line line; /* Its words are in memory; its length is 0 while there is none. */
    uint8_t *memory;
    size_t capacity;
    uint32_t blanking;   /* words between two stretches in a row; 0 when not seen */
    uint64_t last_end;   /* of the stretch before */
    bool saw_whole_line; /* Nothing is kept from then on. */
} LongestStretch;

/* False when out of memory. */
bool advs_stretch_offer(LongestStretch *longest, const Line *line, size_t word_bytes);
void advs_stretch_release(LongestStretch *longest);

#endif
