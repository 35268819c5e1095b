/* PCM to DSD: interpolation, then a fifth-order one-bit noise shaper. Full scale becomes 50%
 * modulation, which is SACD's 0 dB. */
#ifndef ADVS_AUDIO_MODULATOR_H
#define ADVS_AUDIO_MODULATOR_H

#include "capture/wiring.h"
#include "kernels/audio/audio.h"

enum {
    MODULATOR_PHASES = 8,
    MODULATOR_TAPS = 96, /* of each phase */
    MODULATOR_DELAY = MODULATOR_TAPS / 2,
    MODULATOR_MAX_RATIO = 256,
    SHAPER_ORDER = 5,
};

typedef struct ModulatorChannel {
    int32_t history[MODULATOR_TAPS];
    double before; /* the latest interpolated value */
    double state[SHAPER_ORDER + 1];
} ModulatorChannel;

typedef struct Modulator {
    AudioKernels kernels;
    int ratio; /* bits a sample */
    int32_t taps[MODULATOR_PHASES][MODULATOR_TAPS];
    ModulatorChannel channels[AUDIO_PIN_COUNT];
} Modulator;

/* Chooses the ratio that comes closest to DSD64. */
void advs_modulator_init(Modulator *modulator, int rate, CpuLevel level);

/* Sets mask in those of ratio words that are ones. They follow MODULATOR_DELAY samples behind. */
void advs_modulate(Modulator *modulator, int channel, int32_t sample, uint64_t *words,
                   uint64_t mask);

#endif
