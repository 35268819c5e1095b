/* The options that make a decoder read a find in one of its layouts. */
#ifndef ADVS_PROBE_COMMAND_H
#define ADVS_PROBE_COMMAND_H

#include "probe/video/find.h"

/* The layout's pins, with the clock and the sync pins that were found. */
Hookup advs_full_hookup(const VideoFind *find, const Layout *layout);

/* With by_bit they are for a trial on the find's words, instead of the capture. NULL when out of
 * memory. */
AdvsOptions *advs_video_options(const VideoFind *find, const Layout *layout, bool is_ycbcr,
                                bool by_bit);

/* Whether the words were taken at a pace that has to be given as "pixel-clock". */
bool advs_needs_pixel_clock(const VideoFind *find);

#endif
