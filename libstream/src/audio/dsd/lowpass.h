#ifndef ADVS_AUDIO_LOWPASS_H
#define ADVS_AUDIO_LOWPASS_H

#include "base/common.h"

/* A Kaiser-windowed sinc that rejects about 120 dB. The cutoff is a fraction of the sample rate,
 * and the transition around it is about 8 / count wide. The taps add up to about gain. */
void advs_design_lowpass(int32_t *taps, int count, double cutoff, double gain);

#endif
