/* The ways in which a capture might be read as bus words, from the probe's inventory of it. */
#ifndef ADVS_CHECK_SCOUT_H
#define ADVS_CHECK_SCOUT_H

#include "capture/samples.h"
#include "capture/wiring/resolve.h"
#include "kernels/cpu.h"

enum { MOST_PLANS = 16 };

typedef struct Plan {
    ChannelList channels; /* the clock apart */
    int clock;            /* a channel; -1 for none */
    bool ddr;
    double word_rate; /* in a simulation with no clock, which has no samples either; else 0 */
} Plan;

typedef struct Plans {
    int count;
    Plan list[MOST_PLANS]; /* the likeliest first */
} Plans;

/* What the options and the channels' names say. It is all borrowed. */
typedef struct Hints {
    const AdvsOptions *options;
    const Pins *pins;
    const Connections *wired; /* the data too, if the mode is known */
    int ddr;                  /* -1 if it is not */
    CpuLevel cpu;
} Hints;

typedef struct Scout Scout;

/* The capture has just been started. advs_scout_free() follows in any case. */
AdvsStatus advs_scout_new(Scout **handle, AdvsCapture *capture, const CaptureHeader *header,
                          const Hints *hints, AdvsError *error);
void advs_scout_free(Scout **handle);

/* Repeat it while it gives ADVS_AGAIN. */
AdvsStatus advs_scout_run(Scout *scout, Plans *plans, AdvsError *error);

#endif
