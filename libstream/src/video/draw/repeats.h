/* Keeps one of each run of repeated pixels. */
#ifndef ADVS_VIDEO_REPEATS_H
#define ADVS_VIDEO_REPEATS_H

#include "video/bus/pin_map.h"

/* Both are planar bus rows. to gets this many groups, from repeat times as many. */
void advs_drop_repeats(const PinMap *map, int repeat, uint8_t *const to[3], uint8_t *const from[3],
                       size_t groups);

#endif
