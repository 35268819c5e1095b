/* Standard colour bars, which are a known answer: they prove a picture, its mode and its colours.
 */
#ifndef ADVS_PROBE_BARS_H
#define ADVS_PROBE_BARS_H

#include "probe/video/layout.h"

/* For each plane, which plane of the bars it looks like. False if these are no bars. */
bool advs_match_bars(const VideoSearch *search, const Layout *layout, int looks_like[3]);

static inline bool advs_shows_bars(const VideoSearch *search, const Layout *layout)
{
    int looks_like[3] = {0};
    return advs_match_bars(search, layout, looks_like);
}

#endif
