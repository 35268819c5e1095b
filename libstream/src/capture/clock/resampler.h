/* Words at a known pace, from a capture that lists changes and has no clock to take them by. */
#ifndef ADVS_CAPTURE_RESAMPLER_H
#define ADVS_CAPTURE_RESAMPLER_H

#include "capture/samples.h"

enum { RESAMPLER_BATCH = 4096 };

typedef struct Resampler {
    /* Set these; the rest starts as zero. */
    AdvsCapture *capture;
    double period;       /* positions a word */
    uint64_t sync_mask;  /* a word starts wherever one of these bits changes */
    bool sync_every_row; /* or at every word of the capture */
    bool skips_idle;     /* long stretches between changes become gaps */
    /* May be NULL. It sees each block of the capture before any word is made of it. */
    AdvsStatus (*vet)(void *owner, const Block *input, AdvsError *error);
    void *owner;

    Block input;
    bool started, ended, after_gap, last_differs;
    uint64_t level, level_time; /* the latest sample */
    uint64_t anchor, index;     /* the next word is the index'th from position anchor */
    uint64_t run;               /* words made of the latest sample */
    uint64_t debt;              /* words made beyond what the changes have earned */
    size_t count;
    uint64_t words[RESAMPLER_BATCH], positions[RESAMPLER_BATCH];
} Resampler;

/* Sets period and sync_every_row to give a timed capture's own samples back. */
AdvsStatus advs_resample_as_captured(Resampler *resampler, const CaptureHeader *header,
                                     const char *alternative, AdvsError *error);

AdvsStatus advs_resampler_read(Resampler *resampler, Block *block, AdvsError *error);

#endif
