#include "audio/dsd/lowpass.h"

#include <math.h>

#define KAISER_BETA 12.6

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-17 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

void advs_design_lowpass(int32_t *taps, int count, double cutoff, double gain)
{
    const double centre = (count - 1) / 2.0, scale = gain / bessel_i0(KAISER_BETA);
    for (int i = 0; i < count; i++) {
        const double offset = fabs(i - centre), part = offset / centre;
        const double sinc = offset ? sin(2 * M_PI * cutoff * offset) / (M_PI * offset) : 2 * cutoff;
        taps[i] = (int32_t)lround(scale * sinc * bessel_i0(KAISER_BETA * sqrt(1 - part * part)));
    }
}
