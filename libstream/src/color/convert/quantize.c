#include "color/convert/quantize.h"

#include <math.h>

enum { MOST_FRACTION_BITS = 15 };

/* The most bits of fraction that overflow neither a gain's 16 bits nor a sum's 32. */
static int fraction_bits(const Affine *map)
{
    double largest_gain = 0, largest_sum = 0;
    for (int i = 0; i < 3; i++) {
        double middle = map->m[i][OFFSET], reach = 0;
        for (int j = 0; j < 3; j++) {
            largest_gain = fmax(largest_gain, fabs(map->m[i][j]));
            middle += map->m[i][j] * WIDE_MIDDLE;
            reach += fabs(map->m[i][j]) * WIDE_MIDDLE;
        }
        largest_sum = fmax(largest_sum, fabs(middle) + reach);
    }
    const double rounding_room = 1024;
    int bits = MOST_FRACTION_BITS;
    while (ldexp(largest_gain, bits) > INT16_MAX ||
           ldexp(largest_sum + rounding_room, bits) > INT32_MAX)
        bits--;
    return bits;
}

RowMatrix advs_quantize_matrix(const Stage *stage, const int anchor[3], int out_bits)
{
    const int fraction = fraction_bits(&stage->map), unused = WIDE_BITS - out_bits;
    RowMatrix matrix = {.down = fraction + unused};
    for (int i = 0; i < 3; i++) {
        double bias = ldexp(stage->map.m[i][OFFSET], fraction) + ldexp(0.5, matrix.down);
        for (int j = 0; j < 3; j++) {
            const double gain = ldexp(stage->map.m[i][j], fraction);
            matrix.gain[i][j] = (int16_t)lround(gain);
            bias += gain * anchor[j] + (double)matrix.gain[i][j] * (WIDE_MIDDLE - anchor[j]);
        }
        matrix.bias[i] = (int32_t)llround(bias);
        matrix.low[i] = stage->low[i] >> unused;
        matrix.high[i] = stage->high[i] >> unused;
    }
    return matrix;
}

bool advs_simplify_matrix(RowMatrix *matrix)
{
    const int up = matrix->up[0];
    for (int i = 0; i < 3; i++) {
        if (up == 0 || up > matrix->down || matrix->up[i] != up || matrix->low[i] != 0)
            return false;
    }
    for (int i = 0; i < 3; i++) {
        const int64_t gains = matrix->gain[i][0] + matrix->gain[i][1] + matrix->gain[i][2];
        matrix->bias[i] = (int32_t)((matrix->bias[i] - gains * WIDE_MIDDLE) >> up);
    }
    matrix->down -= up;
    return true;
}

RowGain advs_quantize_gain(const Affine *map, int channel, int in_bits, int out_bits)
{
    /* Changes of range stay well under a gain of 2, so the sum stays under 2^31. */
    const int down = 30 - out_bits;
    const double gain = ldexp(map->m[channel][channel], out_bits - in_bits + down);
    const double offset = ldexp(map->m[channel][OFFSET], out_bits - WIDE_BITS + down);
    const double drift = ldexp(gain - round(gain), in_bits - 1);
    return (RowGain){
        .gain = (int32_t)lround(gain),
        .bias = (int32_t)lround(offset + drift + ldexp(0.5, down)),
        .down = down,
        .high = (1 << out_bits) - 1,
    };
}

RgbMatrix advs_quantize_rgb(const Affine *map, int first)
{
    const double *green = map->m[0];
    const double black = (green[OFFSET] + (green[1] + green[2]) * WIDE_MIDDLE) / 256;
    RgbMatrix matrix = {
        .luma = (uint16_t)lround(green[0] * RGB_LUMA_ONE),
        .bias = (int16_t)lround(ldexp(black + 0.5, RGB_FRACTION)),
    };
    for (int i = 0; i < 2; i++) {
        const int channel = i == 0 ? first : 3 - first;
        matrix.own[i] = (int16_t)lround(map->m[channel][channel] * RGB_CHROMA_ONE);
        matrix.green[i] = (int16_t)lround(green[channel] * RGB_CHROMA_ONE);
    }
    return matrix;
}
