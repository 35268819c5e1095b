/* DSD to PCM in two linear-phase stages: by 8 through look-up tables, then by the rest. All ones
 * is full scale. Integer arithmetic gives every processor the same samples. */
#ifndef ADVS_AUDIO_DECIMATOR_H
#define ADVS_AUDIO_DECIMATOR_H

#include "audio/dsd.h"

typedef struct Decimator Decimator;

/* ratio is a power of two from 16 to 256. NULL when out of memory. Release with free(). */
Decimator *advs_decimator_new(int ratio, const AudioKernels *kernels);

/* Each of these returns whether it made a packet. Flush before DSD of a new format. */
bool advs_decimator_put(Decimator *decimator, const AdvsAudioPacket *dsd, AdvsAudioPacket *pcm);
bool advs_decimator_flush(Decimator *decimator, AdvsAudioPacket *pcm);

#endif
