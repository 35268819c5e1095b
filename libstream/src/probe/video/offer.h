/* Turns finds into commands that have been tried, and into findings. */
#ifndef ADVS_PROBE_OFFER_H
#define ADVS_PROBE_OFFER_H

#include "probe/video/find.h"

enum { MAX_FINDS = 4 };

/* The first find is the best, and the others are its rivals. */
void advs_offer_video(VideoFind *const *finds, int count);

#endif
