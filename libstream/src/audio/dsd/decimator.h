/* DSD to PCM in two linear-phase stages: by 8 through look-up tables, then by the rest. All ones
 * is full scale. Integer arithmetic gives every processor the same samples. */
#ifndef ADVS_AUDIO_DECIMATOR_H
#define ADVS_AUDIO_DECIMATOR_H

#include "audio/dsd/reader.h"

enum {
    FIRST_BYTES = 18, /* the first stage's length */
    TAPS_A_STEP = 96, /* the second stage's length, over its ratio */
    MAX_TAPS = TAPS_A_STEP * 256 / 8,
};

typedef struct DecimatorTaps {
    int32_t first[8 * FIRST_BYTES], second[MAX_TAPS];
    size_t second_count;
} DecimatorTaps;

/* ratio is a power of two from 16 to 256. */
void advs_decimator_design(DecimatorTaps *taps, int ratio);

typedef struct Decimator Decimator;

/* NULL when out of memory. Release with free(). */
Decimator *advs_decimator_new(int ratio, const AudioKernels *kernels);

/* Each of these returns whether it made a packet. Flush before DSD of a new format. */
bool advs_decimator_put(Decimator *decimator, const AdvsAudioPacket *dsd, AdvsAudioPacket *pcm);
bool advs_decimator_flush(Decimator *decimator, AdvsAudioPacket *pcm);

#endif
