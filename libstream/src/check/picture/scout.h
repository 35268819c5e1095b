/* A first look at a capture's samples, for the ways in which it might be read as bus words. */
#ifndef ADVS_CHECK_SCOUT_H
#define ADVS_CHECK_SCOUT_H

#include "capture/samples.h"
#include "kernels/cpu.h"

enum { MOST_PLANS = 12 };

typedef struct Plan {
    ChannelList channels; /* the clock apart */
    int clock;            /* a channel; -1 when each sample is a word */
    bool ddr;
} Plan;

typedef struct Plans {
    int count;
    Plan list[MOST_PLANS]; /* the likeliest first */
} Plans;

/* What the options and the channels' names say. */
typedef struct Hints {
    ChannelList wired;
    int clock; /* -1 for none */
    bool clock_is_firm;
    int ddr; /* -1 when the mode is not known */
    CpuLevel cpu;
} Hints;

typedef struct Scout Scout;

/* The capture has just been started. */
AdvsStatus advs_scout_new(Scout **handle, AdvsCapture *capture, const CaptureHeader *header,
                          const Hints *hints, AdvsError *error);
void advs_scout_free(Scout **scout);

/* Repeat it while it gives ADVS_AGAIN. */
AdvsStatus advs_scout_run(Scout *scout, Plans *plans, AdvsError *error);

#endif
