/* The three searches. Each adds its candidates and findings to the scene's report, and takes the
 * channels that it explains. A failure is one of the user's options. */
#ifndef ADVS_PROBE_SEARCH_H
#define ADVS_PROBE_SEARCH_H

#include "probe/scene.h"

/* With explain, finding nothing is reported too. */
AdvsStatus advs_search_video(Scene *scene, bool explain, AdvsError *error);
AdvsStatus advs_search_audio(Scene *scene, AdvsError *error);
AdvsStatus advs_search_i2c(Scene *scene, AdvsError *error);

/* How badly video explains a byte of a raw file at the scene's word size; infinite if not at all.
 * Reports nothing. */
double advs_video_misfit(Scene *scene);

#endif
