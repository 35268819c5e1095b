#include "kernels/color/color.h"

#include <string.h>

enum { RUN = 256 }; /* pixels */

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

/* Multiplied, because compilers widen a shift by a variable to 32-bit lanes. */
ALWAYS_INLINE uint16_t get_wide(const void *row, int x, int up, bool words)
{
    return (uint16_t)(get(row, x, words) * (uint16_t)(1 << up));
}

ALWAYS_INLINE uint16_t round_down(uint16_t wide, int down)
{
    const uint16_t half = (uint16_t)(1 << down >> 1), most = UINT16_MAX - half;
    return (uint16_t)((wide < most ? wide : most) + half) >> down;
}

ALWAYS_INLINE uint16_t mean(uint16_t a, uint16_t b)
{
    return (uint16_t)((a + b + 1) >> 1);
}

ALWAYS_INLINE void shift(void *restrict out, const void *in, int up, int down, int count,
                         bool in_words, bool out_words)
{
    for (int x = 0; x < count; x++)
        put(out, x, round_down(get_wide(in, x, up, in_words), out_words ? down : 8), out_words);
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

ALWAYS_INLINE void apply_matrix(void *const out[3], const void *const in[3],
                                const RowMatrix *matrix, int count, bool general)
{
    const RowMatrix k = *matrix;
    const void *const rows[3] = {in[0], in[1], in[2]};
    for (int i = 0; i < 3; i++) {
        void *restrict row = out[i];
        for (int x = 0; x < count; x++) {
            uint32_t sum = (uint32_t)k.bias[i];
            for (int j = 0; j < 3; j++)
                sum += k.gain[i][j] *
                       (int16_t)(general ? get_wide(rows[j], x, k.up[j], true) ^ WIDE_MIDDLE
                                         : get(rows[j], x, true));
            put(row, x, clamp((int32_t)sum >> k.down, general ? k.low[i] : 0, k.high[i]), true);
        }
    }
}

ALWAYS_INLINE void blend(void *restrict out, const void *a, const void *b, int up, int weight,
                         int count, bool words)
{
    const uint16_t share = (uint16_t)(weight * (0x10000 / BLEND_STEPS));
    for (int x = 0; x < count; x++) {
        const uint32_t first = get_wide(a, x, up, words);
        const uint32_t second = get_wide(b, x, up, words);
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

static void blend_and_stretch(void *restrict out, const void *a, const void *b, int weight,
                              int count)
{
    const uint16_t first = (uint16_t)(BLEND_STEPS - weight), second = (uint16_t)weight;
    for (int x = 0; x < count; x++) {
        const uint16_t here = (uint16_t)(get(a, x, false) * first + get(b, x, false) * second);
        const uint16_t next =
            (uint16_t)(get(a, x + 1, false) * first + get(b, x + 1, false) * second);
        put(out, 2 * x, (uint16_t)(here + BLEND_STEPS / 2) / BLEND_STEPS, false);
        put(out, 2 * x + 1, (uint16_t)(here + next + BLEND_STEPS) / (2 * BLEND_STEPS), false);
    }
}

static void halve(void *restrict out, const void *in, bool filter, int count)
{
    for (int x = 0; x < count; x++) {
        const uint16_t sides = mean(get(in, 2 * x - filter, true), get(in, 2 * x + filter, true));
        put(out, x, mean(get(in, 2 * x, true), sides), true);
    }
}

ALWAYS_INLINE void weave(void *restrict out, const void *const in[4], int count, int rows, int size)
{
    const void *const from[4] = {in[0], in[1], in[2], in[3]};
    for (int x = 0; x < count; x++) {
        for (int i = 0; i < rows; i++)
            put(out, x * rows + i, get(from[i], x, size == 2), size == 2);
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

ALWAYS_INLINE int16_t chroma_term(const void *row, int x, bool wide, int16_t gain)
{
    const int16_t chroma = (int16_t)(get(row, x, wide) << (wide ? 0 : 8) ^ WIDE_MIDDLE);
    return (int16_t)((chroma * gain + 0x4000) >> 15);
}

ALWAYS_INLINE uint8_t mix(uint8_t luma, int16_t term, const RgbMatrix *k)
{
    const uint16_t grey = (uint16_t)((uint32_t)(uint16_t)(luma << 8) * k->luma >> 16);
    const int16_t color = (int16_t)((int16_t)(grey + k->bias + term) >> RGB_FRACTION);
    const int16_t raised = color < 0 ? 0 : color;
    return raised > 255 ? 255 : raised;
}

/* In short runs of simple loops, which compilers can vectorize. */
ALWAYS_INLINE void to_rgb(void *const out[3], const void *const in[3], const RgbMatrix *matrix,
                          int count, bool wide, bool packed)
{
    const RgbMatrix k = *matrix;
    int16_t terms[3][RUN] = {0};
    uint8_t colors[4][RUN];
    memset(colors[3], 255, RUN);
    for (int start = 0; start < count; start += RUN) {
        const int length = clamp(count - start, 0, RUN), shared = wide ? 1 : 2;
        for (int x = 0; x < length / shared; x++) {
            const int at = start / shared + x;
            const int16_t first = chroma_term(in[1], at, wide, k.own[0]);
            const int16_t second = chroma_term(in[2], at, wide, k.own[1]);
            const int16_t green = (int16_t)(chroma_term(in[1], at, wide, k.green[0]) +
                                            chroma_term(in[2], at, wide, k.green[1]));
            for (int i = x * shared; i < (x + 1) * shared; i++) {
                terms[0][i] = first;
                terms[1][i] = green;
                terms[2][i] = second;
            }
        }
        const uint8_t *luma = (const uint8_t *)in[0] + start;
        for (int i = 0; i < 3; i++) {
            uint8_t *restrict row = packed ? colors[i] : (uint8_t *)out[i] + start;
            for (int x = 0; x < length; x++)
                row[x] = mix(luma[x], terms[i][x], &k);
        }
        if (packed)
            weave((uint8_t *)out[0] + 4 * start,
                  (const void *[4]){colors[0], colors[1], colors[2], colors[3]}, length, 4, 1);
    }
}

static void pairs_to_rgb(void *out, const void *in, const uint8_t order[4], const RgbMatrix *matrix,
                         int count)
{
    uint8_t rows[4][RUN / 2] = {0}, luma[RUN] = {0};
    for (int start = 0; start < count; start += RUN) {
        const int pairs = clamp(count - start, 0, RUN) / 2;
        unweave((void *[4]){rows[0], rows[1], rows[2], rows[3]}, (const uint8_t *)in + 2 * start,
                pairs, 4, 1);
        weave(luma, (const void *[4]){rows[order[0]], rows[order[1]]}, pairs, 2, 1);
        to_rgb((void *[3]){(uint8_t *)out + 4 * start},
               (const void *[3]){luma, rows[order[2]], rows[order[3]]}, matrix, 2 * pairs, false,
               true);
    }
}

static void pack_tens(void *restrict out, const void *in, int count)
{
    for (int x = 0; x < count; x++) {
        uint32_t group = 0;
        for (int i = 0; i < 3; i++)
            group |= (uint32_t)(get(in, 3 * x + i, true) & TEN_BITS) << 10 * i;
        memcpy((uint8_t *)out + x * sizeof(group), &group, sizeof(group));
    }
}

static void unpack_tens(void *restrict out, const void *in, int count)
{
    for (int x = 0; x < count; x++) {
        uint32_t group;
        memcpy(&group, (const uint8_t *)in + x * sizeof(group), sizeof(group));
        for (int i = 0; i < 3; i++)
            put(out, 3 * x + i, group >> 10 * i & TEN_BITS, true);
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
