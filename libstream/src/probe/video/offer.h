/* Turns ranked layouts into commands that have been tried, and into findings. */
#ifndef ADVS_PROBE_OFFER_H
#define ADVS_PROBE_OFFER_H

#include "probe/clock.h"
#include "probe/video/sync_findings.h"

enum { MAX_EXAMINED = 4 };

typedef struct VideoFind {
    VideoSearch search;
    Hookup named; /* the clock and sync pins that options or names give */
    Clocked clocked;
    bool clock_is_still;
    Verdict verdicts[MAX_EXAMINED];
    Series series;
} VideoFind;

void advs_offer_video(VideoFind *find, Scene *scene);

#endif
