/* What the user has said about a capture. */
#ifndef ADVS_CHECK_GIVEN_H
#define ADVS_CHECK_GIVEN_H

#include "capture/wiring/pins.h"
#include "check/picture/model.h"
#include "video/setup.h"

enum { MOST_MODES = 64 };

typedef struct Given {
    const AdvsOptions *options;
    VideoSetup setup; /* with a stand-in for the mode unless has_mode */
    bool has_mode;
    Pins pins;
    Kernels kernels;
    int map_count;
    PinMap maps[MOST_MODES]; /* the mode, or all that the chip has */
} Given;

/* The options must outlive it. advs_given_release() follows in any case. */
AdvsStatus advs_given_init(Given *given, const AdvsOptions *options, AdvsError *error);
void advs_given_release(Given *given);

#endif
