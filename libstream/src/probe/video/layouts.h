/* Lists the layouts that are worth pricing. */
#ifndef ADVS_PROBE_LAYOUTS_H
#define ADVS_PROBE_LAYOUTS_H

#include "probe/video/layout.h"

/* The bits that "pins" or their names make data, in any mode. */
uint64_t advs_stated_data(const Scene *scene, const Tap *tap);

/* Fills the ranking. A failure is one of the options. */
AdvsStatus advs_search_layouts(VideoSearch *search, AdvsError *error);

#endif
