/* Which speaker each of the port's channels is for, and their order in a file. */
#ifndef ADVS_AUDIO_SPEAKERS_H
#define ADVS_AUDIO_SPEAKERS_H

#include "base/common.h"

enum { MAX_CHANNELS = 16, ALLOCATED_CHANNELS = 8 };

typedef struct Speakers {
    int count;
    uint32_t mask;           /* as in a WAV file; 0 when they have none */
    int order[MAX_CHANNELS]; /* the port's channel for each of the file's */
} Speakers;

/* Keeps the port's order, with the usual speakers for that many channels. */
Speakers advs_speakers_in_order(int channels);

/* Those of the first channels that a CTA-861 channel allocation gives a speaker. The count is 0 for
 * a reserved allocation. */
Speakers advs_speakers_allocated(int allocation, int channels);

/* The allocation that sources usually send that many channels with; 0 if there is none. */
int advs_usual_allocation(int channels);

#endif
