#include "kernels/color/color.h"

ALWAYS_INLINE uint16_t get(const void *row, int x, bool words)
{
    return words ? ((const Word *)row)[x] : ((const uint8_t *)row)[x];
}

ALWAYS_INLINE void put(void *row, int x, unsigned value, bool words)
{
    if (words)
        ((Word *)row)[x] = (uint16_t)value;
    else
        ((uint8_t *)row)[x] = (uint8_t)value;
}

ALWAYS_INLINE int clamp(int value, int low, int high)
{
    const int raised = value < low ? low : value;
    return raised > high ? high : raised;
}

ALWAYS_INLINE uint16_t round_down(uint16_t wide, int down)
{
    return (uint16_t)(clamp(wide + (1 << down >> 1), 0, UINT16_MAX) >> down);
}

ALWAYS_INLINE uint16_t mean(uint16_t a, uint16_t b)
{
    return (uint16_t)((a + b + 1) >> 1);
}

ALWAYS_INLINE void shift(void *restrict out, const void *in, int up, int down, int count,
                         bool in_words, bool out_words)
{
    for (int x = 0; x < count; x++)
        put(out, x, round_down((uint16_t)(get(in, x, in_words) << up), down), out_words);
}

static void swap_bytes(void *restrict out, const void *in, int count)
{
    for (int x = 0; x < count; x++)
        put(out, x, __builtin_bswap16(get(in, x, true)), true);
}

static void apply_gain(void *restrict out, const void *in, const RowGain *gain, int count)
{
    const RowGain k = *gain;
    for (int x = 0; x < count; x++) {
        const uint32_t sum = get(in, x, true) * (uint32_t)k.gain + (uint32_t)k.bias;
        put(out, x, clamp((int32_t)sum >> k.down, 0, k.high), true);
    }
}

static void apply_matrix(void *const out[3], const void *const in[3], const RowMatrix *matrix,
                         int count)
{
    const RowMatrix k = *matrix;
    const void *const rows[3] = {in[0], in[1], in[2]};
    for (int i = 0; i < 3; i++) {
        void *restrict row = out[i];
        for (int x = 0; x < count; x++) {
            uint32_t sum = (uint32_t)k.bias[i];
            for (int j = 0; j < 3; j++)
                sum += k.gain[i][j] * (int16_t)(get(rows[j], x, true) << k.up[j] ^ WIDE_MIDDLE);
            put(row, x, clamp((int32_t)sum >> k.down, k.low[i], k.high[i]), true);
        }
    }
}

ALWAYS_INLINE void blend(void *restrict out, const void *a, const void *b, int up, int weight,
                         int count, bool words)
{
    const uint16_t share = (uint16_t)(weight * (0x10000 / BLEND_STEPS));
    for (int x = 0; x < count; x++) {
        const uint32_t first = (uint16_t)(get(a, x, words) << up);
        const uint32_t second = (uint16_t)(get(b, x, words) << up);
        put(out, x, first - (first * share >> 16) + (second * share >> 16), true);
    }
}

ALWAYS_INLINE void stretch(void *restrict out, const void *in, const void *next, int count,
                           bool words)
{
    for (int x = 0; x < count; x++) {
        const uint16_t even = get(in, x, true), odd = mean(even, get(next, x, true));
        put(out, 2 * x, round_down(even, words ? 0 : 8), words);
        put(out, 2 * x + 1, round_down(odd, words ? 0 : 8), words);
    }
}

static void halve(void *restrict out, const void *in, bool filter, int count)
{
    for (int x = 0; x < count; x++) {
        const uint16_t sides = mean(get(in, 2 * x - filter, true), get(in, 2 * x + filter, true));
        put(out, x, mean(get(in, 2 * x, true), sides), true);
    }
}

ALWAYS_INLINE int16_t chroma_term(int16_t chroma, int16_t gain)
{
    return (int16_t)((chroma * gain + 0x4000) >> 15);
}

ALWAYS_INLINE void to_rgb(void *const out[3], const void *const in[3], const RgbMatrix *matrix,
                          int count, bool wide, bool packed)
{
    const RgbMatrix k = *matrix;
    const uint8_t *const luma = in[0];
    const void *const chroma[2] = {in[1], in[2]};
    uint8_t *const first = out[0];
    uint8_t *const rows[3] = {first, packed ? first + 1 : out[1], packed ? first + 2 : out[2]};
    for (int x = 0; x < count; x++) {
        int16_t c[2];
        for (int i = 0; i < 2; i++)
            c[i] =
                (int16_t)(get(chroma[i], wide ? x : x / 2, wide) << (wide ? 0 : 8) ^ WIDE_MIDDLE);
        const int grey = (luma[x] * k.luma >> 8) + k.bias;
        const int terms[3] = {chroma_term(c[0], k.own[0]),
                              chroma_term(c[0], k.green[0]) + chroma_term(c[1], k.green[1]),
                              chroma_term(c[1], k.own[1])};
        for (int i = 0; i < 3; i++)
            rows[i][packed ? 4 * x : x] = clamp((int16_t)(grey + terms[i]) >> RGB_FRACTION, 0, 255);
        if (packed)
            first[4 * x + 3] = 255;
    }
}

ALWAYS_INLINE void weave(void *restrict out, const void *const in[4], int count, int rows, int size)
{
    for (int x = 0; x < count; x++) {
        for (int i = 0; i < rows; i++)
            put(out, x * rows + i, get(in[i], x, size == 2), size == 2);
    }
}

ALWAYS_INLINE void unweave(void *const out[4], const void *in, int count, int rows, int size)
{
    for (int i = 0; i < rows; i++) {
        void *restrict row = out[i];
        for (int x = 0; x < count; x++)
            put(row, x, get(in, x * rows + i, size == 2), size == 2);
    }
}

#define TARGET
#include "kernels/color/variants.h"

void advs_color_kernels_init(ColorKernels *kernels, CpuLevel level)
{
    fill_table(kernels);
#if ARCH_X86
    if (level >= CPU_AVX2)
        advs_color_kernels_avx2(kernels);
    if (level >= CPU_AVX512)
        advs_color_kernels_avx512(kernels);
#elif ARCH_ARM
    if (level >= CPU_NEON)
        advs_color_kernels_neon(kernels);
#else
    (void)level;
#endif
}
