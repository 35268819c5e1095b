/* One hypothesis, worked out: a tap, a way to take its words, their framing and their layouts. */
#ifndef ADVS_PROBE_FIND_H
#define ADVS_PROBE_FIND_H

#include "probe/search.h"
#include "probe/video/company.h"
#include "probe/video/layout.h"

/* Independent signs that a picture is there. It is offered with some, and certain with enough. */
enum { SOME_SIGNS = 2, ENOUGH_SIGNS = 3 };

struct VideoFind {
    Tap tap;
    Pace pace;
    Scene scene;
    Clocked clocked;
    uint64_t stated; /* the bits that "pins" or their names make data */
    int signs;
    double odds; /* against other taps, in points */
    VideoSearch search;
};

/* Leaves *handle NULL when out of memory. Any other failure is one of the options. */
AdvsStatus advs_examine_tap(VideoFind **handle, const Survey *survey, const Tap *tap,
                            const Pace *pace, const Connections *given, AdvsError *error);

#endif
