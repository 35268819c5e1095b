#include "audio/dsd/modulator.h"

#include <math.h>
#include <string.h>

#include "audio/dsd/lowpass.h"

enum { TAP_SHIFT = 28, LOWEST_DSD_RATE = 2000000 };

void advs_modulator_init(Modulator *modulator, int rate, CpuLevel level)
{
    *modulator = (Modulator){.ratio = MODULATOR_PHASES};
    advs_audio_kernels_init(&modulator->kernels, level);
    while (modulator->ratio < MODULATOR_MAX_RATIO && rate < LOWEST_DSD_RATE / modulator->ratio)
        modulator->ratio *= 2;
    int32_t taps[MODULATOR_PHASES * MODULATOR_TAPS];
    advs_design_lowpass(taps, ARRAY_SIZE(taps), 0.5 / MODULATOR_PHASES,
                        (double)MODULATOR_PHASES * (1 << TAP_SHIFT));
    for (size_t i = 0; i < ARRAY_SIZE(taps); i++)
        modulator->taps[i % MODULATOR_PHASES][MODULATOR_TAPS - 1 - i / MODULATOR_PHASES] = taps[i];
}

/* The noise is shaped by zeros at DC over Butterworth poles, for a peak gain of 1.5. */
static bool shape(double state[SHAPER_ORDER + 1], double input)
{
    static const double zeros[SHAPER_ORDER] = {-5, 10, -10, 5, -1};
    static const double poles[SHAPER_ORDER] = {-4.1868, 7.068268, -6.008461, 2.569791, -0.442119};
    const double wanted = input + state[0], output = wanted >= 0 ? 1 : -1;
    const double error = output - wanted, shaped = output - input;
    for (int i = 0; i < SHAPER_ORDER; i++)
        state[i] = state[i + 1] + zeros[i] * error - poles[i] * shaped;
    /* Overload would otherwise never end. */
    if (fabs(state[0]) > 16)
        memset(state, 0, SHAPER_ORDER * sizeof(*state));
    return output > 0;
}

void advs_modulate(Modulator *modulator, int channel, int32_t sample, uint64_t *words,
                   uint64_t mask)
{
    ModulatorChannel *self = &modulator->channels[channel];
    const int steps = modulator->ratio / MODULATOR_PHASES;
    memmove(self->history, self->history + 1, (MODULATOR_TAPS - 1) * sizeof(int32_t));
    self->history[MODULATOR_TAPS - 1] = sample;
    for (int phase = 0; phase < MODULATOR_PHASES; phase++) {
        const int64_t sum =
            modulator->kernels.fir(self->history, modulator->taps[phase], MODULATOR_TAPS);
        const double value = (double)sum / (double)(INT64_C(1) << (32 + TAP_SHIFT));
        const double slope = (value - self->before) / steps;
        for (int step = 1; step <= steps; step++)
            *words++ |= shape(self->state, self->before + slope * step) ? mask : 0;
        self->before = value;
    }
}
