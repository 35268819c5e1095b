/* Standard colour bars, which are a known answer: they prove a picture, its mode and its colours.
 */
#ifndef ADVS_PROBE_BARS_H
#define ADVS_PROBE_BARS_H

#include "probe/video/layout.h"

typedef enum BarsMatch {
    BARS_NONE,
    BARS_ALIKE,
    BARS_PURE, /* Each plane is only on or off, as RGB is when no bit comes from another colour. */
} BarsMatch;

/* looks_like receives, for each plane, which plane of the bars it looks like. */
BarsMatch advs_match_bars(const VideoSearch *search, const Layout *layout, int looks_like[3]);

static inline BarsMatch advs_shows_bars(const VideoSearch *search, const Layout *layout)
{
    int looks_like[3] = {0};
    return advs_match_bars(search, layout, looks_like);
}

#endif
